"""Cutting a contract's days into periods at its readings."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from billing.statements.accounts import Account, supply_on
from core.dates import Period, add_months, day_in_month, month_of
from tariffs.rating import Kind
from tariffs.rating.periods import billing_month, covered_days


class Span(NamedTuple):
    """The stretch between two meter values."""

    kind: Kind
    from_date: date
    to_date: date
    month: date
    previous_month: date  # the billing month of the reading on `from_date`
    period: Period
    opening: bool  # it counts from the contract's opening reading
    read: bool = True  # False for the reading that is awaited


def spans(account: Account) -> Iterator[Span]:
    """The periods since the loaded history begins, then the one still awaited unless the contract is over."""
    named = {day: read.month for dial in account.dials for day, read in dial.reads.items() if read.month}
    days = {day for dial in account.dials for day in dial.reads}
    end = account.end_date
    if end and any(dial.removed_date == end for dial in account.dials):
        days.add(end)
    if account.anchor:
        from_date, previous, opening = account.anchor.reading_date, account.anchor.month, False
    else:
        from_date, opening = account.opening_date or account.start_date, True
        previous = month_of(from_date)

    def span(to_date: date, *, read: bool) -> Span:
        kind = Kind.of(starts=opening and not account.opening_date, ends=to_date == end)
        month = billing_month(
            kind,
            to_date,
            previous=previous,
            named=named.get(to_date),
            by_reading_date=supply_on(account.supplies, to_date).plan.month_by_reading_date,
        )
        period = covered_days(account.fuel, kind, from_date, to_date)
        return Span(kind, from_date, to_date, month, previous, period, opening, read)

    for to_date in sorted(days):
        # A gas contract may start and end on one day.
        if (from_date < to_date or (opening and from_date == to_date == end)) and to_date <= (end or to_date):
            yield (last := span(to_date, read=True))
            from_date, previous, opening = to_date, last.month, False
    if opening or not end or from_date < end:
        awaited = day_in_month(previous, account.reading_day)
        if not (opening and not account.opening_date and awaited > from_date):
            awaited = day_in_month(add_months(previous, 1), account.reading_day)
        while awaited <= from_date:
            awaited = day_in_month(add_months(awaited, 1), account.reading_day)
        yield span(min(awaited, end or awaited), read=False)
