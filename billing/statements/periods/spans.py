"""Cutting a contract's days into periods at its readings."""

from collections.abc import Iterator
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from billing.contracts.models import Contract
from billing.metering.dials import NEAR
from billing.statements.models import Bill
from billing.statements.periods.loading import Billed, LoadedContract, supply_on
from core.dates import DAY, Period, add_months, day_in_month, month_of, months_between
from tariffs.rating import Kind
from tariffs.rating.periods import billing_month, covered_days

# A period that skips a billing month and is longer than this has missed a reading.
MISSED_AFTER_DAYS = 45

# The days on which periods end, each with the billing month that its reading names, if it names one.
ReadingDays = dict[date, date | None]


class Span(NamedTuple):
    """The stretch between two meter values."""

    kind: Kind
    from_date: date
    to_date: date
    month: date
    period: Period
    opening: bool  # it counts from the contract's opening reading
    read: bool  # False if the reading at its end is still awaited
    missed_month: date | None  # a billing month that has no reading of its own


def spans(contract: LoadedContract) -> Iterator[Span]:
    """The periods since the loaded history begins, then the one still awaited unless the contract is over."""
    end = contract.end_date
    days = reading_days(contract)
    if contract.anchor:
        from_date = contract.anchor.reading_date
        previous_month = contract.anchor.month
    else:
        from_date = contract.opening_date or contract.start_date
        previous_month = month_of(from_date)
    opening = contract.anchor is None
    # A contract taken over from another system has an opening reading, but its supply began earlier.
    starts = opening and not contract.opening_date

    if contract.smart_meter:
        _add_calendar_days(contract, days, from_date, previous_month, is_first=starts)

    def span_to(to_date: date, *, read: bool) -> Span:
        ends = to_date == end
        named = days.get(to_date)
        by_date = supply_on(contract.supplies, to_date).plan.month_by_reading_date
        return _span(
            contract.fuel, starts, ends, from_date, to_date, previous_month, named, by_date, opening, read
        )

    for to_date in sorted(days):
        if end and to_date > end:
            break
        # A gas contract may start and end on one day.
        if from_date < to_date or (opening and from_date == to_date == end):
            span = span_to(to_date, read=True)
            yield span
            from_date = to_date
            previous_month = span.month
            opening = starts = False
    if opening or not end or from_date < end:
        awaited = _next_reading_date(from_date, previous_month, contract.reading_day, starts)
        yield span_to(min(awaited, end or date.max), read=False)


def reading_days(contract: LoadedContract) -> ReadingDays:
    """A meter that is removed on the end date counts as read on that day."""
    days: ReadingDays = {}
    for dial in contract.dials:
        for day, read in dial.reads.items():
            days[day] = read.month or days.get(day)
        if contract.end_date and dial.removed_date == contract.end_date:
            days.setdefault(contract.end_date)
    if len(contract.dials) > 1 and not contract.smart_meter:
        _add_exchange_days(contract, days)
    return days


def _add_exchange_days(contract: LoadedContract, days: ReadingDays) -> None:
    """An exchange on the reading day is that month's reading, unless the month has another.

    An exchange on 10 June ends the period. If the new meter is read on the 12th, it ends then instead.
    """
    removed = {dial.removed_date for dial in contract.dials if dial.removed_date}
    installed = {dial.installed_date for dial in contract.dials if dial.installed_date}
    regular = {day: named for day, named in days.items() if day != contract.end_date}
    if contract.opening_date:
        regular[contract.opening_date] = None
    for day in removed & installed:
        month = month_of(day)
        if day != day_in_month(month, contract.reading_day):
            continue
        is_read = any(
            (named or month_of(other)) == month or abs(other - day) <= NEAR
            for other, named in regular.items()
        )
        is_inside_bill = any(bill.period.start < day < bill.reading_date for bill in contract.billed_periods)
        if not is_read and not is_inside_bill:
            days.setdefault(day)


def _add_calendar_days(
    contract: LoadedContract, days: ReadingDays, after: date, previous_month: date, *, is_first: bool
) -> None:
    """A smart meter is read by the calendar, in each month that no reading and no issued bill has fixed.

    The reading day is the 10th, there are values up to 20 August, and staff entered a reading on 12 July.
    The periods end on 10 June, 12 July and 10 August. 10 September is not added until the values reach it.
    """
    billed = {bill.reading_date: bill for bill in contract.billed_periods}
    horizon = max([after, *days, *billed])
    if contract.intervals:
        _keep_billed_days(contract, days, billed, first_value=min(contract.intervals))
        horizon = max(horizon, max(contract.intervals) + DAY)
    end = contract.end_date or date.max
    while after < end:
        day = min(_next_reading_date(after, previous_month, contract.reading_day, is_first), end)
        known = min((each for each in days if each > after), default=None)
        if known and (known <= day or known in billed):
            day = known
        elif known and known != end and (days[known] or month_of(known)) <= month_of(day):
            day = known  # that month was read late: 12 July stands for 10 July
        elif day > horizon:
            return
        days.setdefault(day)
        after = day
        previous_month = days[day] or month_of(day)
        is_first = False


def _keep_billed_days(
    contract: LoadedContract, days: ReadingDays, billed: dict[date, Billed], *, first_value: date
) -> None:
    """A bill up to 10 June keeps its date if the reading day becomes the 15th, unless June has a reading."""
    read_months = {named or month_of(day) for day, named in days.items() if day != contract.end_date}
    for day, bill in billed.items():
        if day > first_value and not bill.is_final and bill.month not in read_months:
            days.setdefault(day, bill.month)


# Contracts read on the same days share their calendar, so these two are worked out once for them all.
@lru_cache(maxsize=8192)
def _span(
    fuel: str,
    starts: bool,
    ends: bool,
    from_date: date,
    to_date: date,
    previous: date,
    named: date | None,
    by_date: bool,
    opening: bool,
    read: bool,
) -> Span:
    kind = Kind.of(starts=starts, ends=ends)
    month = billing_month(kind, to_date, previous=previous, named=named, by_reading_date=by_date)
    period = covered_days(fuel, kind, from_date, to_date)
    missed_month = None
    if period.days > MISSED_AFTER_DAYS and months_between(previous, month) > 1:
        missed_month = add_months(previous, 1)
    return Span(kind, from_date, to_date, month, period, opening, read, missed_month)


@lru_cache(maxsize=8192)
def _next_reading_date(after: date, previous: date, reading_day: int, is_first: bool) -> date:
    month = previous if is_first else add_months(previous, 1)
    while day_in_month(month, reading_day) <= after:
        month = add_months(month, 1)
    return day_in_month(month, reading_day)


def next_reading_date(contract: Contract, last: Bill | None, today: date) -> date | None:
    """When the meter is next due to be read, going by the calendar rather than by what has arrived."""
    after = max(today - DAY, contract.opening_date or contract.start_date)
    month = month_of(after)
    if last and last.period:
        after = max(after, last.reading_date)
        month = max(month, add_months(last.month, 1))
    if contract.end_date and contract.end_date <= after:
        return None
    day = _next_reading_date(after, month, contract.reading_day, is_first=True)
    return min(day, contract.end_date or date.max)


def awaited_date(contract: LoadedContract, span: Span) -> date | None:
    """The day of the reading that this period lacks, at its end or inside it."""
    if not span.read:
        return span.to_date
    if span.missed_month:
        day = day_in_month(span.missed_month, contract.reading_day)
        ruling = contract.rulings.get(span.to_date)
        if span.from_date < day < span.to_date and not (ruling and ruling.allows_long):
            return day
    return None
