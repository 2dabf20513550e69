"""Three-month average import prices from the trade statistics."""

from datetime import date
from decimal import ROUND_DOWN, Decimal

from django.db import transaction

from core import audit, formats
from core.dates import add_months
from core.errors import RefusalError
from tariffs.models import ImportPrice, TradeStatistic
from tariffs.rating.tariff import FUELS


@transaction.atomic
def draft_prices(month: date, *, actor: audit.Actor) -> ImportPrice:
    """A draft of the billing month's prices: the three months' value divided by their quantity."""
    months = [add_months(month, back) for back in (-5, -4, -3)]
    rows = list(TradeStatistic.objects.filter(month__in=months))
    if missing := sorted(set(months) - {row.month for row in rows}):
        raise RefusalError(f"{'、'.join(map(formats.month, missing))}の貿易統計がまだ入力されていません。")
    prices = {}
    workings = [f"{formats.month(months[0])}〜{formats.month(months[-1])}の貿易統計から計算。"]
    for fuel in FUELS:
        quantities = [getattr(row, f"{fuel}_quantity") for row in rows]
        if all(quantities):
            value = sum(getattr(row, f"{fuel}_value") for row in rows) * 1000
            # Cutting, unlike rounding, cannot change how the price is later rounded: 94,614.9996 must
            # end as 94,610, but rounded here to 94,615.000 it would end as 94,620.
            prices[fuel] = (Decimal(value) / sum(quantities)).quantize(Decimal("0.001"), ROUND_DOWN)
            label = ImportPrice._meta.get_field(fuel).verbose_name  # type: ignore[union-attr]
            workings.append(f"{label}: {value:,} ÷ {sum(quantities):,} ＝ {formats.number(prices[fuel])}")
    draft = ImportPrice.objects.create(
        month=month,
        source="\n".join(workings),
        supersedes=ImportPrice.objects.current().filter(month=month).first(),
        author=actor.user,
        **prices,
    )
    audit.record(actor, audit.ADDED, draft, audit.differences({}, audit.snapshot(draft)))
    return draft
