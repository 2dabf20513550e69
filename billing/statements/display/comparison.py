"""Why one bill differs from an earlier one, in parts that add up to the difference exactly.

The earlier bill is turned into the later one a cause at a time, and rated again after each step.
"""

from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _
from msgspec.structs import replace

from billing.statements.document import Document
from core.dates import Period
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
    terms = old.parts[-1]
    old_prices, new_prices = old.basis.prices, new.basis.prices

    def charge(period: Period, facts: Facts, usage: int, prices: Prices) -> int:
        part = Part(period, terms.tariff, terms.size)
        return _charge(rate([part], replace(facts, usage=usage, meters=before.meters), prices))

    # 300 kWh in 30 days, then 352 in 32. At the old pace 32 days take 320: 20 are the days', 32 the usage's.
    same_pace = round_to(1, Decimal(before.usage * new.period.days) / old.period.days)
    at_first = charge(old.period, before, before.usage, old_prices)
    with_days = charge(new.period, after, same_pace, old_prices)
    with_usage = charge(new.period, after, after.usage, old_prices)
    fuels = {fuel: getattr(new_prices, fuel) for fuel in FUELS if getattr(new_prices, fuel)}
    prices = replace(old_prices, **fuels)
    with_fuel = charge(new.period, after, after.usage, prices)
    prices = replace(prices, subsidy=new_prices.subsidy)
    with_subsidy = charge(new.period, after, after.usage, prices)
    prices = replace(prices, surcharge=new_prices.surcharge)
    with_surcharge = charge(new.period, after, after.usage, prices)
    # What is left is the tariff, the size, and any split of either period.
    rates = (_charge(new.rating) - with_surcharge) + (at_first - _charge(old.rating))

    unit = unit_name(new.tariff.fuel)

    def per_unit(was: Decimal | int, now: Decimal | int) -> str:
        return _("1%(unit)s あたり %(old)s → %(new)s") % {"old": sen(was), "new": sen(now), "unit": unit}

    paces = {
        "old": _per_day(before.usage, old.period),
        "new": _per_day(after.usage, new.period),
        "unit": unit,
    }
    lengths = {"old": old.period.days, "new": new.period.days}
    fuel_detail = ""
    if before.usage and after.usage:
        fuel_detail = per_unit(_adjustment(old.rating), _adjustment(new.rating))
    subsidy_detail = per_unit(subsidy(old.tariff, old_prices), subsidy(new.tariff, new_prices))
    surcharge_detail = per_unit(old_prices.surcharge or 0, new_prices.surcharge or 0)
    return [
        Cause(
            "usage", _("ご使用量"), with_usage - with_days, _("1 日あたり %(old)s → %(new)s %(unit)s") % paces
        ),
        Cause("days", _("日数"), with_days - at_first, _("%(old)s日 → %(new)s日") % lengths),
        Cause("fuel", _("燃料価格"), with_fuel - with_usage, fuel_detail),
        Cause("subsidy", _("国の支援による値引き"), with_subsidy - with_fuel, subsidy_detail),
        Cause("surcharge", _("再エネ賦課金"), with_surcharge - with_subsidy, surcharge_detail),
        Cause("rates", _("料金表・契約内容"), rates),
        Cause("discounts", _("割引"), _sum(new.rating, _DISCOUNTS) - _sum(old.rating, _DISCOUNTS)),
        Cause("other", _("手数料・そのほか"), _sum(new.rating, _EXTRAS) - _sum(old.rating, _EXTRAS)),
    ]


def _per_day(usage: int, period: Period) -> str:
    return number(round(Decimal(usage) / period.days, 2))


def _sum(rating: Rating, codes: tuple[str, ...]) -> int:
    return int(sum(line.amount for line in rating.lines if line.code in codes))


def _charge(rating: Rating) -> int:
    return rating.total - _sum(rating, _DISCOUNTS + _EXTRAS)


def _adjustment(rating: Rating) -> Decimal:
    last = {line.code: Decimal(line.workings["unit"]) for line in rating.lines if "average" in line.workings}
    return sum(last.values(), Decimal(0))
