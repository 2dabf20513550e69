"""Cutting a contract's days into periods at its readings."""

from collections.abc import Iterator
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from billing.contracts.models import Contract
from billing.statements.models import Bill
from billing.statements.periods.loading import LoadedContract, supply_on
from core.dates import DAY, Period, add_months, day_in_month, month_of, months_between
from tariffs.rating import Kind
from tariffs.rating.periods import billing_month, covered_days

# A period that skips a billing month and is longer than this has missed a reading.
_MISSED_AFTER_DAYS = 45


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
    days: dict[date, date | None] = {}  # with the billing month that a reading names
    end = contract.end_date
    for dial in contract.dials:
        for day, read in dial.reads.items():
            days[day] = read.month or days.get(day)
        if end and dial.removed_date == end:
            days.setdefault(end)
    if contract.anchor:
        from_date, previous, opening = contract.anchor.reading_date, contract.anchor.month, False
    else:
        from_date, opening = contract.opening_date or contract.start_date, True
        previous = month_of(from_date)

    if contract.smart_meter:
        _add_calendar_days(contract, days, from_date, previous, opening and not contract.opening_date)

    def span(to_date: date, read: bool) -> Span:
        starts = opening and not contract.opening_date
        by_date = supply_on(contract.supplies, to_date).plan.month_by_reading_date
        ends, named = to_date == end, days.get(to_date)
        return _span(contract.fuel, starts, ends, from_date, to_date, previous, named, by_date, opening, read)

    for to_date in sorted(days):
        # A gas contract may start and end on one day.
        if (from_date < to_date or (opening and from_date == to_date == end)) and to_date <= (end or to_date):
            yield (last := span(to_date, True))
            from_date, previous, opening = to_date, last.month, False
    if opening or not end or from_date < end:
        awaited = _next_reading_date(
            from_date, previous, contract.reading_day, opening and not contract.opening_date
        )
        yield span(min(awaited, end or awaited), False)


def _add_calendar_days(
    contract: LoadedContract, days: dict[date, date | None], after: date, previous: date, is_first: bool
) -> None:
    """A smart meter is read by the calendar, in each month that no reading and no issued bill has fixed."""
    billed = {b.reading_date: b for b in contract.bills if b.in_force and b.start_date}
    read_months = {named or month_of(day) for day, named in days.items() if day != contract.end_date}
    kept = {day: b.month for day, b in billed.items() if not b.is_final and b.month not in read_months}
    days |= {
        day: month
        for day, month in kept.items()
        if day not in days and contract.intervals and day > min(contract.intervals)
    }
    horizon = max([after, *days, *billed, *([max(contract.intervals) + DAY] if contract.intervals else [])])
    end = contract.end_date or date.max
    while after < end:
        day = min(_next_reading_date(after, previous, contract.reading_day, is_first), end)
        known = min((each for each in days if each > after), default=None)
        if known and (
            known <= day
            or known in billed
            or (known != end and (days[known] or month_of(known)) <= month_of(day))
        ):
            day = known
        elif day > horizon:
            return
        after, previous, is_first = day, days.setdefault(day, None) or month_of(day), False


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
    missed = period.days > _MISSED_AFTER_DAYS and months_between(previous, month) > 1
    return Span(
        kind, from_date, to_date, month, period, opening, read, add_months(previous, 1) if missed else None
    )


@lru_cache(maxsize=8192)
def _next_reading_date(after: date, previous: date, reading_day: int, is_first: bool) -> date:
    month = previous if is_first else add_months(previous, 1)
    while (day := day_in_month(month, reading_day)) <= after:
        month = add_months(month, 1)
    return day


def next_reading_date(contract: Contract, last: Bill | None, today: date) -> date | None:
    """When the meter is next due to be read, going by the calendar rather than by what has arrived."""
    after = max(today - DAY, contract.opening_date or contract.start_date)
    month = month_of(after)
    if last and last.period:
        after, month = max(after, last.reading_date), max(month, add_months(last.month, 1))
    day = _next_reading_date(after, month, contract.reading_day, True)
    return (
        day if not contract.end_date else min(day, contract.end_date) if contract.end_date > after else None
    )


def awaited_date(contract: LoadedContract, span: Span) -> date | None:
    """The day of the reading that this period lacks, at its end or inside it."""
    if not span.read:
        return span.to_date
    if span.missed_month:
        day, ruling = (
            day_in_month(span.missed_month, contract.reading_day),
            contract.rulings.get(span.to_date),
        )
        if span.from_date < day < span.to_date and not (ruling and ruling.allows_long):
            return day
    return None
