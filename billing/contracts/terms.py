"""When a contract's term, and its two-year discount's, begin and end."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise

from billing.contracts.models import Contract
from core.dates import DAY, Period, add_months, day_in_month, month_of
from tariffs.models import Fuel
from tariffs.rating.electricity import whole_years

COOLING_OFF_DAYS = 8


def terms(contract: Contract, day: date) -> Iterator[Period]:
    """The terms of the plan in force on that day, from the first on, without end."""
    since = plan_since(contract, day)
    if contract.plan_on(day).plan.term_by_readings:
        month, last_day = add_months(month_of(since), 12), contract.reading_day
    else:
        month, last_day = date(since.year + (since.month > 3), 3, 1), 31
    while True:
        yield (term := Period(since, day_in_month(month, last_day) + DAY))
        since, month = term.end, add_months(month, 12)


def term_on(contract: Contract, day: date) -> Period:
    return next(term for term in terms(contract, day) if day < term.end)


def plan_since(contract: Contract, day: date) -> date:
    """When the plan of that day was chosen. A new size or the automatic move to a solo plan is no choice."""
    chosen = [
        row.effective_date
        for before, row in pairwise(contract.plans.all())
        if row.plan_id != before.plan_id and row.effective_date <= day and not row.at_next_reading
    ]
    return max([contract.start_date, *chosen])


def objection_deadline(term: Period) -> date:
    """The last day of the month's notice."""
    return add_months(term.end, -1) - DAY


def end_date_after(contract: Contract, term: Period) -> date:
    """The end date that supplies the whole term: gas is supplied on its end date, and electricity is not."""
    return term.last if contract.fuel == Fuel.GAS else term.end


def cooling_off_deadline(delivered: date) -> date:
    return delivered + timedelta(days=COOLING_OFF_DAYS - 1)


def two_year_term(contract: Contract, day: date) -> Period | None:
    """The two years that the day lies in, if the contract has the discount then or has joined for later."""
    since = contract.two_year_since
    if since is None or (contract.two_year_until or date.max) <= day:
        return None
    passed = whole_years(since, day) // 2 * 24
    return Period(add_months(since, passed), add_months(since, passed + 24))
