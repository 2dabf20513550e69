"""When a band applies, and which days are holidays."""

from collections.abc import Sequence
from datetime import date, timedelta

from django.utils.dates import WEEKDAYS as WEEKDAY_NAMES
from django.utils.translation import gettext as _

from core import formats
from tariffs.explain.names import listing, local_name
from tariffs.rating import Band, Tariff
from tariffs.rating.bands import SLOTS, slot_time, within_dates, within_hours
from tariffs.rating.tariff import HOLIDAY, WEEKDAYS, WORKING

_LEAP_YEAR = [date(2000, 1, 1) + timedelta(days=offset) for offset in range(366)]


def band_of(tariff: Tariff, code: str) -> Band:
    return next(band for band in tariff.bands if band.code == code)


def band_times(tariff: Tariff, band: Band) -> str:
    """Such as 平日 09:00〜21:00（「夏の昼間」を除く）, since an earlier band takes what both fit."""
    earlier = tariff.bands[: tariff.bands.index(band)]
    conditions = [
        listing(map(_dates, band.dates)),
        listing(map(_day_name, band.days)),
        listing(_span(*hours.split("-")) for hours in band.hours),
    ]
    if not any(conditions):
        if not earlier:
            return _("終日")
        return _("ほかの時間帯に当たらない時間") if tariff.is_time_of_use else _("ほかの季節に当たらない日")
    if band.days and not band.hours:
        conditions.append(_("終日"))
    times = " ".join(filter(None, conditions))
    if taken := [local_name(other) for other in earlier if _may_overlap(band, other)]:
        return _("%(times)s（%(bands)sを除く）") % {"times": times, "bands": listing(taken)}
    return times


def goes_by_holidays(bands: Sequence[Band]) -> bool:
    return any(day in (WORKING, HOLIDAY) for band in bands for day in band.days)


def holidays(tariff: Tariff) -> str:
    days = [_day_name(day) for day in tariff.holiday_weekdays]
    if tariff.national_holidays:
        days.append(_("国民の祝日・休日"))
    days += map(_dates, tariff.extra_holidays)
    if not days:
        return _("休日として扱う日はありません。")
    return _("休日は%(days)sで、そのほかの日が平日です。") % {"days": listing(days)}


def _day_name(day: str) -> str:
    if day in WEEKDAYS:
        return str(WEEKDAY_NAMES[WEEKDAYS.index(day)])
    return _("平日") if day == WORKING else _("休日")


def _dates(span: str) -> str:
    days = [_date(written) for written in span.split("..")]
    return _span(*days) if len(days) > 1 else days[0]


def _date(written: str) -> str:
    if _has_year(written):
        return formats.day(date.fromisoformat(written))
    return formats.month_day(date.fromisoformat(f"{_LEAP_YEAR[0].year}-{written}"))


def _has_year(written: str) -> bool:
    return written[:4].isdigit()


def _span(first: str, last: str) -> str:
    return _("%(first)s〜%(last)s") % {"first": first, "last": last}


def _may_overlap(one: Band, other: Band) -> bool:
    return _share_hours(one, other) and _share_days(one, other) and _share_dates(one, other)


def _share_hours(one: Band, other: Band) -> bool:
    if not (one.hours and other.hours):
        return True
    times = map(slot_time, range(SLOTS))
    return any(within_hours(one.hours, time) and within_hours(other.hours, time) for time in times)


def _share_days(one: Band, other: Band) -> bool:
    if not (one.days and other.days) or set(one.days) & set(other.days):
        return True
    named = {*one.days, *other.days}
    # A day of the week may be a working day or a holiday.
    return bool(named & {WORKING, HOLIDAY} and named & set(WEEKDAYS))


def _share_dates(one: Band, other: Band) -> bool:
    if not (one.dates and other.dates) or any(map(_has_year, one.dates + other.dates)):
        return True
    return any(within_dates(one.dates, day) and within_dates(other.dates, day) for day in _LEAP_YEAR)
