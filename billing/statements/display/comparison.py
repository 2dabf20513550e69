"""Why one bill differs from an earlier one, in parts that add up to the difference exactly.

The earlier bill is turned into the later one a cause at a time, and rated again after each step.
"""

from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from django.utils.translation import gettext as _
from msgspec.structs import replace

from billing.statements.document import Document
from core.formats import number, sen
from tariffs.explain import unit_name
from tariffs.rating import Facts, Part, Prices, Rating, rate
from tariffs.rating.adjustments import subsidy
from tariffs.rating.rounding import round_to
from tariffs.rating.tariff import FUELS

_DISCOUNTS = ("set_discount", "two_year_discount", "two_year_repayment")
_EXTRAS = ("slip_fee", "usage_notice_fee", "debit_notice_fee", "item")


class Cause(NamedTuple):
    code: str
    label: str
    amount: int
    detail: str = ""


def causes(old: Document, new: Document) -> list[Cause]:
    """Both must have a period."""
    before, after = old.inputs.facts, new.inputs.facts
    if not (before and after and old.period and new.period):
        raise ValueError("a statement without a period cannot be compared")
    terms, prices = old.parts[-1], old.basis.prices

    def charge(period_of: Document, facts: Facts, usage: int, prices: Prices) -> int:
        part = Part(period_of.period, terms.tariff, terms.size)  # type: ignore[arg-type]
        return _charge(rate([part], replace(facts, usage=usage, meters=before.meters), prices))

    same_pace = round_to(1, Decimal(before.usage * new.period.days) / old.period.days)
    fuels = {fuel: price for fuel in FUELS if (price := getattr(new.basis.prices, fuel))}
    steps = [charge(old, before, before.usage, prices), charge(new, after, same_pace, prices)]
    for change in (
        {},
        fuels,
        {"subsidy": new.basis.prices.subsidy},
        {"surcharge": new.basis.prices.surcharge},
    ):
        prices = replace(prices, **change)
        steps.append(charge(new, after, after.usage, prices))
    days, usage, fuel, relief, levy = (later - earlier for earlier, later in pairwise(steps))
    # What is left is the tariff, the size, and any split of either period.
    rates = (_charge(new.rating) - steps[-1]) + (steps[0] - _charge(old.rating))

    unit = unit_name(new.tariff.fuel)
    pace = [
        number(round(Decimal(f.usage) / p.days, 2)) for f, p in ((before, old.period), (after, new.period))
    ]
    reliefs = [sen(subsidy(each.tariff, each.basis.prices)) for each in (old, new)]
    levies = [sen(each.basis.prices.surcharge or 0) for each in (old, new)]
    adjusted = [sen(_adjustment(each.rating)) for each in (old, new)]

    def moved(pair: list[str], text: str) -> str:
        return text % {"old": pair[0], "new": pair[1], "unit": unit}

    per_unit = _("1%(unit)s あたり %(old)s → %(new)s")
    return [
        Cause("usage", _("ご使用量"), usage, moved(pace, _("1 日あたり %(old)s → %(new)s %(unit)s"))),
        Cause(
            "days",
            _("日数"),
            days,
            moved([str(old.period.days), str(new.period.days)], _("%(old)s日 → %(new)s日")),
        ),
        Cause("fuel", _("燃料価格"), fuel, moved(adjusted, per_unit) if before.usage and after.usage else ""),
        Cause("subsidy", _("国の支援による値引き"), relief, moved(reliefs, per_unit)),
        Cause("surcharge", _("再エネ賦課金"), levy, moved(levies, per_unit)),
        Cause("rates", _("料金表・契約内容"), rates),
        Cause("discounts", _("割引"), _sum(new.rating, _DISCOUNTS) - _sum(old.rating, _DISCOUNTS)),
        Cause("other", _("手数料・そのほか"), _sum(new.rating, _EXTRAS) - _sum(old.rating, _EXTRAS)),
    ]


def _sum(rating: Rating, codes: tuple[str, ...]) -> int:
    return int(sum(line.amount for line in rating.lines if line.code in codes))


def _charge(rating: Rating) -> int:
    return rating.total - _sum(rating, _DISCOUNTS + _EXTRAS)


def _adjustment(rating: Rating) -> Decimal:
    last = {line.code: Decimal(line.workings["unit"]) for line in rating.lines if "average" in line.workings}
    return sum(last.values(), Decimal(0))
