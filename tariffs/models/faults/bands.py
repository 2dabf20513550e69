"""Time bands and seasons: how they are written, and that each half hour of the year has one."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from tariffs.models.faults.fault import Fault, Tables, Values, is_word_list, word_faults
from tariffs.models.plan import Fuel, Plan
from tariffs.rating import Band
from tariffs.rating.bands import band_runs, fitting_bands, slot_time, within_dates
from tariffs.rating.modifiers import GROUP_NAMES
from tariffs.rating.tariff import HOLIDAY, WEEKDAY_NAMES, WEEKDAYS, WORKING

_TIME = r"(?:[01]\d|2[0-3]):[03]0"
_HOURS = re.compile(rf"({_TIME})-({_TIME}|24:00)", re.ASCII)
_YEARLY = re.compile(r"\d\d-\d\d(\.\.\d\d-\d\d)?", re.ASCII)
_ONCE = re.compile(r"2\d{3}-\d\d-\d\d(\.\.2\d{3}-\d\d-\d\d)?", re.ASCII)
_ANY_YEAR = 1996  # it has a 29 February, and no span can name it


def holiday_faults(own: Values, bands: Sequence[Values]) -> Iterator[Fault]:
    yield from word_faults(None, "holiday_weekdays", own["holiday_weekdays"], WEEKDAYS)
    yield from _date_faults(None, "extra_holidays", own["extra_holidays"])
    days = [day for band in bands if is_word_list(band["days"]) for day in band["days"]]
    if own["extra_holidays"] and HOLIDAY not in days and WORKING not in days:
        yield Fault(None, "extra_holidays", "平日か休日かで決まる時間帯がないため、休日は使われません。")


def band_faults(plan: Plan, own: Values, tables: Tables) -> Iterator[Fault]:
    rows = tables["bands"]
    if not rows:
        return
    if plan.fuel != Fuel.ELECTRICITY:
        yield Fault(None, "", "時間帯・季節は、電気のプランにだけ設定できます。")
        return
    miswritten = [fault for index in range(len(rows)) for fault in _row_faults(rows, index)]
    yield from miswritten
    priced = {block["band"] for block in tables["blocks"]}
    for index, row in enumerate(rows):
        if row["code"] not in priced:
            yield Fault(
                index, "code", f"「{row['name']}」の単価がありません。段階を 1 行以上入力してください。"
            )
    if not miswritten and not any(holiday_faults(own, rows)):
        yield from _calendar_faults(own, tuple(map(_as_band, rows)))


def _as_band(row: Values) -> Band:
    return Band(row["code"], row["name"], "", tuple(row["hours"]), tuple(row["days"]), tuple(row["dates"]))


def _row_faults(rows: Sequence[Values], index: int) -> Iterator[Fault]:
    row = rows[index]
    if row["code"] in GROUP_NAMES:
        yield Fault(index, "code", f"{row['code']} は、率をかける料金を指す名前なので使えません。")
    elif row["code"] in [earlier["code"] for earlier in rows[:index]]:
        yield Fault(index, "code", f"コード {row['code']} が 2 つあります。")
    yield from _hour_faults(index, row["hours"])
    yield from word_faults(index, "days", row["days"], (WORKING, HOLIDAY, *WEEKDAYS))
    yield from _date_faults(index, "dates", row["dates"])


def _hour_faults(index: int, hours: object) -> Iterator[Fault]:
    how = "09:00-21:00 の形で、30 分単位で入力してください。"
    if not is_word_list(hours):
        yield Fault(index, "hours", f"時間は、{how}")
        return
    for span in hours:
        if not (match := _HOURS.fullmatch(span)):
            yield Fault(index, "hours", f"時間「{span}」は、{how}")
        elif match[1] == match[2]:
            yield Fault(index, "hours", f"時間「{span}」は、始まりと終わりが同じです。終日なら空欄にします。")


def _date_faults(index: int | None, field: str, dates: object) -> Iterator[Fault]:
    how = "01-02、07-01..09-30、2026-08-14 のどれかの形で、実在する日付を入力してください。"
    if not is_word_list(dates):
        yield Fault(index, field, f"日付は、{how}")
        return
    for span in dates:
        if not _is_span(span):
            yield Fault(index, field, f"日付「{span}」は、{how}")


def _is_span(span: str) -> bool:
    ends = span.split("..")
    if _YEARLY.fullmatch(span):
        return all(_is_date(f"{_ANY_YEAR}-{end}") for end in ends)
    return bool(_ONCE.fullmatch(span)) and all(map(_is_date, ends)) and ends[0] <= ends[-1]


def _is_date(written: str) -> bool:
    try:
        date.fromisoformat(written)
    except ValueError:
        return False
    return True


def _calendar_faults(own: Values, bands: tuple[Band, ...]) -> Iterator[Fault]:
    gaps, reached = [], set()
    for day, weekday, kind in _kinds_of_day(own, bands):
        for code, run in band_runs(fitting_bands(bands, day, {weekday, kind})):
            reached.add(code)
            if not code:
                name = f"{WEEKDAY_NAMES[weekday]}曜日の{'休日' if kind == HOLIDAY else '平日'}"
                gaps.append(
                    f"{day.month}月{day.day}日（{name}）の {slot_time(run.start)}〜{slot_time(run.stop)}"
                )
    if gaps:
        message = (
            f"{gaps[0]} が、どの時間帯にも入りません。最後の行の条件を空欄にすると、残りがすべて入ります。"
        )
        yield Fault(None, "", message)
    for index, band in enumerate(bands):
        if band.code not in reached:
            message = (
                f"「{band.name}」に入る時間がありません。上の行が優先されるので、条件の狭いものを先にします。"
            )
            yield Fault(index, "code", message)


def _kinds_of_day(own: Values, bands: tuple[Band, ...]) -> Iterator[tuple[date, str, str]]:
    """Over the years a date falls on every weekday, and the law may make any a national holiday."""
    for day in _unlike_dates([own["extra_holidays"], *(band.dates for band in bands)]):
        for weekday in WEEKDAYS:
            always_off = weekday in own["holiday_weekdays"] or within_dates(own["extra_holidays"], day)
            if not always_off:
                yield day, weekday, WORKING
            if always_off or own["national_holidays"]:
                yield day, weekday, HOLIDAY


def _unlike_dates(lists: Sequence[Sequence[str]]) -> list[date]:
    """One date for each way of being inside some of the lists of spans, and outside the others."""
    years = {_ANY_YEAR}
    for spans in lists:
        for span in filter(_ONCE.fullmatch, spans):
            years |= {int(end[:4]) for end in span.split("..")}
    found: dict[tuple[bool, ...], date] = {}
    for year in sorted(years):
        for offset in range(366):
            day = date(year, 1, 1) + timedelta(days=offset)
            found.setdefault(tuple(within_dates(spans, day) for spans in lists), day)
    return list(found.values())
