"""Date arithmetic. A month is the `date` of its first day."""

from calendar import monthrange
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

DAY = timedelta(days=1)


class Period(NamedTuple):
    """The days from `start` up to, but not including, `end`."""

    start: date
    end: date

    @property
    def days(self) -> int:
        return (self.end - self.start).days

    @property
    def last(self) -> date:
        return self.end - DAY

    def overlaps(self, other: "Period") -> bool:
        """Whether they share a day. 1 to 10 May and 11 to 20 May do not."""
        return self.start < other.end and other.start < self.end

    def shared_days(self, other: "Period") -> int:
        return max(0, (min(self.end, other.end) - max(self.start, other.start)).days)


def month_of(day: date) -> date:
    return date(day.year, day.month, 1)


def day_in_month(month: date, day: int) -> date:
    """That day of the month, or its last day if the month is shorter."""
    if day > 28:
        day = min(day, monthrange(month.year, month.month)[1])
    return date(month.year, month.month, day)


@lru_cache(maxsize=4096)
def add_months(day: date, months: int) -> date:
    """The same date some months away. A date that the month lacks becomes its last day."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return day_in_month(date(year, month + 1, 1), day.day)


def months_between(earlier: date, later: date) -> int:
    """How many times the month turns between two days."""
    return (later.year - earlier.year) * 12 + later.month - earlier.month


def months_spanned(period: Period) -> int:
    """The period's length by the calendar, a part of a month counting as a whole one."""
    return months_between(period.start, period.last) + (period.last.day >= period.start.day)
