"""Which band each half hour belongs to, and a part's usage band by band."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import groupby

from core.business_days import is_national_holiday
from core.dates import Period
from tariffs.rating.inputs import Part
from tariffs.rating.portions import apportion
from tariffs.rating.rounding import Usage
from tariffs.rating.tariff import HOLIDAY, WEEKDAYS, WORKING, Band, Tariff

SLOTS = 48


def slot_time(index: int) -> str:
    return f"{index // 2:02}:{index % 2 * 30:02}"


def within_hours(hours: Iterable[str], time: str) -> bool:
    """Whether the half hour that starts then is inside one: 21:00 is not in "09:00-21:00"."""
    for span in hours:
        start, end = span.split("-")
        if start <= time < end or (end <= start and not end <= time < start):
            return True
    return False


def within_dates(dates: Iterable[str], day: date) -> bool:
    """Each is a day or a span of days, of every year ("12-30..01-03") or of one ("2026-08-14")."""
    for span in dates:
        first, _, last = span.partition("..")
        last = last or first
        written = day.isoformat()[-len(first) :]
        if first <= written <= last or (last < first and not last < written < first):
            return True
    return False


def is_holiday(tariff: Tariff, day: date) -> bool:
    return (
        WEEKDAYS[day.weekday()] in tariff.holiday_weekdays
        or (tariff.national_holidays and is_national_holiday(day))
        or within_dates(tariff.extra_holidays, day)
    )


def fitting_bands(bands: Iterable[Band], day: date, kinds: set[str]) -> tuple[Band, ...]:
    """Those whose dates have the day, and whose days have one of its `kinds`, such as "sat" and "holiday"."""
    return tuple(
        band
        for band in bands
        if (not band.days or kinds & set(band.days)) and (not band.dates or within_dates(band.dates, day))
    )


def bands_on(tariff: Tariff, day: date) -> tuple[Band, ...]:
    kinds = {WEEKDAYS[day.weekday()], HOLIDAY if is_holiday(tariff, day) else WORKING}
    return fitting_bands(tariff.bands, day, kinds)


@lru_cache(maxsize=8192)
def day_runs(tariff: Tariff, day: date) -> tuple[tuple[str, slice], ...]:
    """The day's half hours as runs, each with its band's code, or with "" if it has none.

    A half hour goes by its own date, so a night that runs on into a holiday is the holiday's from 00:00.
    """
    return band_runs(bands_on(tariff, day))


@lru_cache(maxsize=512)
def band_runs(bands: tuple[Band, ...]) -> tuple[tuple[str, slice], ...]:
    def code_of(slot: int) -> str:
        for band in bands:
            if not band.hours or within_hours(band.hours, slot_time(slot)):
                return band.code
        return ""

    runs = []
    for code, run in groupby(range(SLOTS), code_of):
        slots = list(run)
        runs.append((code, slice(slots[0], slots[-1] + 1)))
    return tuple(runs)


def sum_by_band(tariff: Tariff, days: Iterable[tuple[date, Sequence[int]]]) -> dict[str, int]:
    """Adds up each day's 48 values. Only the bands that these days have are in the answer."""
    sums: dict[str, int] = {}
    for day, values in days:
        for code, run in day_runs(tariff, day):
            sums[code] = sums.get(code, 0) + sum(values[run])
    if "" in sums:
        raise ValueError(f"{tariff.label} leaves half hours without a band")
    return sums


def even_mix(tariff: Tariff, period: Period) -> dict[str, Decimal]:
    """The mix of someone who uses the same in every half hour. For seasons, it is a split by days."""
    days = [(period.start + timedelta(days=offset), [1] * SLOTS) for offset in range(period.days)]
    return {code: Decimal(count) for code, count in sum_by_band(tariff, days).items()}


def band_usage(part: Part, usage: Usage) -> dict[str, Usage]:
    """Always adds up to `usage`. The last band that has any takes what rounding the others leaves."""
    tariff, mix = part.tariff, part.bands
    if not usage:
        return {}
    if not (mix and any(mix.values())):
        if tariff.is_time_of_use and not mix:
            raise ValueError(f"{tariff.label} needs the usage of each band")
        mix = even_mix(tariff, part.period)
    exact = {band.code: mix[band.code] for band in tariff.bands if mix.get(band.code)}
    if strangers := [code for code in mix if mix[code] and code not in exact]:
        raise ValueError(f"{tariff.label} has no band {strangers[0]}")
    total = sum(exact.values(), Decimal(0))
    if abs(total - usage) >= 1:  # not a measurement of this usage, but a mix
        exact = {code: Decimal(share * usage) / total for code, share in exact.items()}
    return dict(zip(exact, apportion(usage, list(exact.values()), tariff.usage_places), strict=True))
