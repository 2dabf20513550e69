"""A draft beside what it replaces, and what its approver should be warned of."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from core import formats
from core.models import Publishable
from tariffs import likely_slips, monthly_review, price_checks, price_rises
from tariffs.draft_figures import Figure, figures, show
from tariffs.models import ImportPrice, MonthlyPrice, TariffVersion, TaxRate
from tariffs.rating.tariff import FUELS

__all__ = ["backdated_rise", "baseline", "figures", "raises_prices", "warnings"]

LARGE_MOVE = Decimal("0.2")


def baseline(row: Publishable) -> Any:
    """The published row that this one replaces or follows."""
    if row.supersedes:
        return row.supersedes
    if isinstance(row, TariffVersion):
        return row.predecessor(or_same_day=True)
    others: Any = type(row).objects.current().exclude(pk=row.pk)
    if isinstance(row, MonthlyPrice):
        others = others.filter(name=row.name)
    when = {ImportPrice: "month", TaxRate: "effective_date"}.get(type(row), "first_month")
    return others.filter(**{f"{when}__lte": getattr(row, when)}).order_by(when).last()


def warnings(row: Publishable, compared: list[Figure]) -> Iterator[str]:
    if isinstance(row, MonthlyPrice):  # often near 0, where any move is a large fraction
        yield from monthly_review.warnings(row, baseline(row))
        return
    for figure in compared:
        if figure.move is not None and abs(figure.move) > LARGE_MOVE:
            old, new, move = figure.shown
            yield f"{figure.label}が {old} から {new} へ、20% を超えて動きます（{move}）。"
    if isinstance(row, ImportPrice):
        yield from _doubted_prices(row)
    if isinstance(row, TariffVersion) and not row.figure_faults():
        tariff = row.as_tariff()
        yield from likely_slips.slips(row.plan, tariff)
        yield from likely_slips.unpublished_prices(tariff)


def backdated_rise(draft: TariffVersion, today: date) -> list[str]:
    """A warning, if it raises the prices of days that are past."""
    in_force = TariffVersion.objects.current().filter(
        plan=draft.plan, tax_percent=draft.tax_percent, effective_date__lte=draft.effective_date
    )
    old = in_force.order_by("effective_date").last()
    if old is None or today <= draft.effective_date or not raises_prices(old, draft):
        return []
    return [
        f"{formats.day(draft.effective_date)}にさかのぼる値上げです。"
        "お知らせする前のご使用分も高くなり、発行済みの請求を再計算すると追加の請求になります。"
    ]


def raises_prices(old: TariffVersion, new: TariffVersion) -> bool:
    return price_rises.is_dearer(new.plan, old.as_tariff(), new.as_tariff(), new.effective_date)


def _doubted_prices(row: ImportPrice) -> Iterator[str]:
    for fuel in FUELS:
        price = getattr(row, fuel)
        if price is not None and (doubt := price_checks.doubt(row.month, fuel, price)):
            label = getattr(ImportPrice, fuel).field.verbose_name
            yield f"{label}の {show(price)} は、{doubt}"
