"""What only electricity has: its cycle for proration, the two-year discount and the surcharge."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from core.dates import add_months, months_between
from tariffs.rating.inputs import Facts, Kind, Part, Prices
from tariffs.rating.rounding import Usage, rounded
from tariffs.rating.sheet import Sheet
from tariffs.rating.tariff import Tariff


def add_surcharge(sheet: Sheet, tariff: Tariff, usage: Usage, prices: Prices) -> None:
    if prices.surcharge is None:
        raise ValueError("electricity needs the surcharge")
    amount = rounded(Decimal(usage) * prices.surcharge, tariff.surcharge_rounding)
    sheet.add("surcharge", amount, usage=usage, unit=prices.surcharge)


def add_two_year_discount(sheet: Sheet, parts: Sequence[Part], facts: Facts) -> int:
    """Returns the discount that is left for the next statement."""
    earned = owed = 0
    if since := facts.two_year_since:
        yearly = _yearly_discount(parts)
        years = whole_years(since, facts.two_year_until or facts.to_date)
        earned = yearly * (years - whole_years(since, facts.from_date))
        # Leaving in year 2 or 4 repays the 777 yen that this term has earned. In year 1 or 3 it has none.
        if facts.two_year_until and not facts.two_year_waived and years % 2 == 1:
            owed = yearly
    available = earned + facts.carried_discount
    taken = min(available, max(int(sheet.total), 0))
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
