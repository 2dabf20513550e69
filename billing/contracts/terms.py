"""When a contract's term, and its two-year discount's, begin and end."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise

from billing.contracts.models import Contract
from core.dates import DAY, Period, add_months, day_in_month, month_of
from tariffs.contract_rules import (
    COOLING_OFF_DAYS,
    FISCAL_YEAR_LAST_MONTH,
    OBJECTION_MONTHS,
    REAPPLY_AFTER_MONTHS,
    TERM_MONTHS,
)
from tariffs.models import Fuel
from tariffs.rating.electricity import whole_years


def terms(contract: Contract, day: date) -> Iterator[Period]:
    """The terms since the last change before that day, without end.

    A term by readings counts its months from the day of the change, which is the last day of the old type.
    One that begins on 1 October after a change on 30 September ends with next September's reading.
    """
    if contract.plan_on(day).plan.term_by_readings:
        since = plan_since(contract, day)
        counted_from = since if since == contract.start_date else since - DAY
        month, last_day = add_months(month_of(counted_from), TERM_MONTHS), contract.reading_day
    else:
        since = max(plan_since(contract, day), _size_since(contract, day))
        year = since.year + (since.month > FISCAL_YEAR_LAST_MONTH)
        month, last_day = date(year, FISCAL_YEAR_LAST_MONTH, 1), 31
    while True:
        yield (term := Period(since, day_in_month(month, last_day) + DAY))
        since, month = term.end, add_months(month, TERM_MONTHS)


def term_on(contract: Contract, day: date) -> Period:
    return next(term for term in terms(contract, day) if day < term.end)


def plan_since(contract: Contract, day: date) -> date:
    """When the plan of that day was chosen. A new size or an automatic move to another plan is no choice."""
    chosen = [
        row.effective_date
        for before, row in pairwise(contract.plans.all())
        if row.plan_id != before.plan_id and row.effective_date <= day and not row.at_next_reading
    ]
    return max([contract.start_date, *chosen])


def _size_since(contract: Contract, day: date) -> date:
    changed = [
        row.effective_date
        for before, row in pairwise(contract.plans.all())
        if row.size != before.size and row.effective_date <= day
    ]
    return max([contract.start_date, *changed])


def objection_deadline(contract: Contract, term: Period) -> date | None:
    """The last day of the notice. A term by readings needs none: one may object until it ends."""
    if contract.plan_on(term.start).plan.term_by_readings:
        return None
    return add_months(term.end, -OBJECTION_MONTHS) - DAY


def left_early(contract: Contract, day: date) -> date | None:
    """When it last left a term by readings before its end, if that is too recent to return on that day.

    It leaves by ending, or by changing to a plan that has no such term.
    """
    last_days = [
        row.effective_date - DAY
        for before, row in pairwise(contract.plans.all())
        if before.plan.term_by_readings and not row.plan.term_by_readings and row.effective_date < day
    ]
    if contract.end_date and contract.ending != Contract.Ending.COOLING_OFF:
        last_days.append(contract.end_date)
    early = [
        last
        for last in last_days
        if contract.plan_on(last).plan.term_by_readings
        and last < term_on(contract, last).last
        and day < add_months(last, REAPPLY_AFTER_MONTHS)
    ]
    return max(early, default=None)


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
