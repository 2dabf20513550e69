"""The Japanese banking calendar."""

from datetime import date
from functools import lru_cache

import jpholiday

from core.dates import DAY

_YEAR_END = {(12, 31), (1, 1), (1, 2), (1, 3)}


@lru_cache(maxsize=8192)
def is_national_holiday(day: date) -> bool:
    return bool(jpholiday.is_holiday(day))


def is_business_day(day: date) -> bool:
    return day.weekday() < 5 and (day.month, day.day) not in _YEAR_END and not is_national_holiday(day)


@lru_cache(maxsize=4096)
def business_day_from(day: date) -> date:
    """The day itself if it is a business day, or else the next one."""
    while not is_business_day(day):
        day += DAY
    return day
