"""Electricity: marginal blocks, adjustments, the minimum, the two-year discount and the surcharge."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from core.dates import add_months, months_between
from tariffs.rating.adjustments import electricity_adjustments, subsidy
from tariffs.rating.inputs import Facts, Kind, Part, Prices
from tariffs.rating.periods import share_usage
from tariffs.rating.rounding import cut_to_sen, cut_to_yen, round_to
from tariffs.rating.sheet import Sheet
from tariffs.rating.tariff import Tariff


def charge(sheet: Sheet, parts: Sequence[Part], facts: Facts, prices: Prices) -> int:
    """Adds the lines, and returns the discount that is left for the next statement."""
    cycle = cycle_days(facts)
    for number, (part, usage) in enumerate(zip(parts, share_usage(facts.usage, parts), strict=True)):
        sheet.part = number
        _charge_part(sheet, part, usage, cycle, prices, unused=part.suspended or not facts.usage)
    whole = sheet.cut_to_yen()

    left = 0
    if facts.two_year_since or facts.carried_discount:
        left = _two_year_discount(sheet, parts, facts, whole)

    if prices.surcharge is None:
        raise ValueError("electricity needs the surcharge")
    sheet.add(
        "surcharge", cut_to_yen(facts.usage * prices.surcharge), usage=facts.usage, unit=prices.surcharge
    )
    return left


def _two_year_discount(sheet: Sheet, parts: Sequence[Part], facts: Facts, charge: int) -> int:
    earned = owed = 0
    if since := facts.two_year_since:
        yearly = _yearly_discount(parts)
        years = whole_years(since, facts.two_year_until or facts.to_date)
        earned = yearly * (years - whole_years(since, facts.from_date))
        # Leaving in year 2 or 4 repays the 777 yen that this term has earned. In year 1 or 3 it has none.
        if facts.two_year_until and not facts.two_year_waived and years % 2 == 1:
            owed = yearly
    available = earned + facts.carried_discount
    taken = min(available, max(charge, 0))
    unused = min(owed, available - taken)  # what was never taken off is not paid back
    left = available - taken - unused
    if available:
        sheet.add("two_year_discount", -taken, earned=earned, left=left)
    if owed > unused:
        sheet.add("two_year_repayment", owed - unused)
    return left


def _yearly_discount(parts: Sequence[Part]) -> int:
    """That of the last part whose tariff has one."""
    for part in reversed(parts):
        if part.tariff.two_year_discount:
            return part.tariff.two_year_discount
    return 0


def cycle_days(facts: Facts) -> int:
    """The days that count as a whole month for this period."""
    if facts.kind is Kind.REGULAR:
        return (facts.to_date - facts.from_date).days
    if facts.kind is Kind.FIRST:
        return (facts.to_date - add_months(facts.to_date, -1)).days
    return (add_months(facts.from_date, 1) - facts.from_date).days


def whole_years(since: date, day: date) -> int:
    """How many anniversaries of `since` fall on or before `day`."""
    years = months_between(since, day) // 12
    if add_months(since, 12 * years) > day:  # the anniversary is later in the same month
        years -= 1
    return max(0, years)


def _charge_part(sheet: Sheet, part: Part, usage: int, cycle: int, prices: Prices, *, unused: bool) -> None:
    tariff, days, before = part.tariff, part.period.days, sheet.total
    if tariff.basic_charge is None:
        raise ValueError(f"{tariff.label} has no basic charge")
    proration: dict[str, Any] = {} if days == cycle else {"days": days, "of_days": cycle}

    monthly = tariff.basic_charge * (part.size.value if part.size else 1) / tariff.basic_per
    if unused:
        monthly = monthly * tariff.zero_use_percent / 100
    basic = cut_to_sen(monthly * days / cycle) if proration else monthly
    sheet.add("electricity_basic", basic, monthly=monthly, unused=unused, **proration)

    _charge_blocks(sheet, tariff, usage, days, cycle)
    if usage:
        sheet.adjust(usage, electricity_adjustments(tariff, prices), subsidy(tariff, prices))
    if tariff.minimum_charge:
        minimum = cut_to_sen(tariff.minimum_charge * days / cycle)
        if (so_far := sheet.total - before) < minimum:
            sheet.add("minimum", minimum - so_far, minimum=minimum, before=so_far, **proration)


def _charge_blocks(sheet: Sheet, tariff: Tariff, usage: int, days: int, cycle: int) -> None:
    """Each block's width is prorated: in 15 days of 30, limits of 120 and 300 kWh become 60 and 150."""
    listed_floor = floor = 0
    for index, block in enumerate(tariff.blocks):
        ceiling = usage
        if block.up_to is not None:
            width, listed_floor = block.up_to - listed_floor, block.up_to
            ceiling = floor + (width if days == cycle else round_to(1, Decimal(width * days) / cycle))
        if (inside := min(usage, ceiling) - floor) > 0:
            limits = {"above": floor} if block.up_to is None else {"above": floor, "up_to": ceiling}
            price = block.unit_price
            sheet.add("block", inside * price, usage=inside, unit=price, block=index, **limits)
        floor = ceiling
