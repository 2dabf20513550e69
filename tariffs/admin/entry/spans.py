"""Hours and dates, between how people write them and how a tariff stores them.

Whether they exist, and fall on the half hour, is for the version's faults to say.
"""

import re
from collections.abc import Iterable

from core.tables.cells import CellError, plain

_TO = r"(?:[~〜ー-]|\.\.|から)"
_TIME = r"(午前|午後)?(\d{1,2})(?::(\d\d)|時(?:(\d{1,2})分|(半))?)?"
_HOURS = re.compile(rf"{_TIME}{_TO}翌?日?{_TIME}(?:まで)?", re.ASCII)
_DAY = r"(?:(\d{4})[/年-])?(\d{1,2})[/月-](\d{1,2})日?"
_DATES = re.compile(rf"{_DAY}(?:{_TO}{_DAY}(?:まで)?)?", re.ASCII)


def read_hours(text: str) -> list[str]:
    """ "９：００〜２１：００、22時〜翌8時" is 09:00-21:00 and 22:00-08:00."""
    spans = []
    for item in _items(text):
        if not (match := _HOURS.fullmatch(item)):
            raise CellError(f"「{item}」を読めません。9:00〜21:00 の形で入力してください。")
        start, end = match.groups()[:5], match.groups()[5:]
        if start[0] and not end[0]:  # 午後1時〜4時 ends that afternoon, and 午後10時〜8時 the next morning
            raise CellError(f"「{item}」の終わりにも、午前か午後を付けてください。")
        spans.append(f"{_time(*start)}-{_time(*end)}")
    return spans


def read_dates(text: str) -> list[str]:
    """ "7/1〜9/30、1月2日" is 07-01..09-30 and 01-02."""
    spans = []
    for item in _items(text):
        if not (match := _DATES.fullmatch(item)):
            raise CellError(f"「{item}」を読めません。7/1〜9/30 や 1/2 の形で入力してください。")
        first, last = match.groups()[:3], match.groups()[3:]
        spans.append(f"{_day(*first)}..{_day(*last)}" if any(last) else _day(*first))
    return spans


def write_hours(spans: Iterable[str]) -> str:
    return "、".join(re.sub(r"\b0(?=\d:)", "", span).replace("-", "〜") for span in spans)


def write_dates(spans: Iterable[str]) -> str:
    return "、".join(re.sub(r"\b0(?=\d)", "", span).replace("-", "/").replace("..", "〜") for span in spans)


def _items(text: str) -> list[str]:
    joined = re.sub(rf"\s*({_TO})\s*", r"\1", plain(text))
    return [item for item in re.split(r"[\s,、;・]+", joined) if item]


def _time(half_day: str | None, hour: str, minute: str | None, in_words: str | None, half: str | None) -> str:
    hours = int(hour) + 12 if half_day == "午後" else int(hour)
    minutes = 30 if half else int(minute or in_words or 0)
    return f"{hours:02}:{minutes:02}"


def _day(year: str | None, month: str, day: str) -> str:
    every_year = f"{int(month):02}-{int(day):02}"
    return f"{year}-{every_year}" if year else every_year
