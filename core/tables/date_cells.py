"""Parsers for dates and months, eras included. A date that could be read two ways is refused."""

import contextlib
import re
from datetime import date, datetime, timedelta

from django.utils.translation import gettext as _

from core.clock import JAPAN
from core.tables.cells import CellError, plain

FIRST_YEAR, LAST_YEAR = 1926, 2199

_ERAS = {"令和": 2018, "令": 2018, "R": 2018, "平成": 1988, "平": 1988, "H": 1988, "昭和": 1925, "S": 1925}
_MONTH_NAMES = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]
_SPREADSHEET_EPOCH = date(1899, 12, 30)

_YEAR = rf"(?:(?P<year>\d{{4}})|(?P<era>{'|'.join(_ERAS)})\.?(?P<era_year>元|\d{{1,2}}))"
_NAME = r"(?P<name>[A-Z]{3})[A-Z]*"
_DAY_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR}[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)[日.]?",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<day>\d\d?)[-/.]?{_NAME}[-/.,]?(?P<year>\d{{4}})",
        rf"{_NAME}\.?(?P<day>\d\d?),(?P<year>\d{{4}})",
    )
]
_MONTH_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR}[-/年](?P<month>\d\d?)(月分?|月度)?",
        rf"{_YEAR}\.?(?P<month>\d\d)",
        rf"{_YEAR}\.(?P<month>[2-9])",  # 2024.1 may be what a spreadsheet left of 2024.10
        r"(?P<month>\d\d?)[-/.](?P<year>\d{4})",
        rf"{_NAME}[-/.,]?(?P<year>\d{{4}})",
        rf"{_NAME}-(?P<short_year>\d\d)",  # how Excel saves 2024-05
    )
]
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})")
_WEEKDAY_OR_TIME = re.compile(
    r"\s*\(\w{1,3}\)|[月火水木金土日]曜日?|[ T]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AP]M)?$"
)
_INSTANT = re.compile(r".*\d:\d\d.*(Z|[+-]\d\d:?\d\d)")


def day(cell: str) -> date:
    value = plain(cell).upper()
    if _INSTANT.fullmatch(value):
        with contextlib.suppress(ValueError, OverflowError):
            value = datetime.fromisoformat(value).astimezone(JAPAN).date().isoformat()
    value = _WEEKDAY_OR_TIME.sub("", value).replace(" ", "")
    if found := _match(_DAY_FORMS, value):
        return found
    if re.fullmatch(r"[3-6]\d{4}", value):  # a date cell that lost its format
        return _SPREADSHEET_EPOCH + timedelta(days=int(value))
    if match := _YEAR_LAST.fullmatch(value):
        low, high = sorted((int(match[1]), int(match[2])))
        if high > 12 or low == high:
            return _checked(int(match[3]), low, high)
        raise CellError(_("月と日の区別がつきません。2024-05-07 の形で書いてください。"))
    raise CellError(_("日付として読めません。2024-05-07 の形で書いてください。"))


def month(cell: str) -> date:
    if found := _match(_MONTH_FORMS, plain(cell).upper().replace(" ", "")):
        return found
    # A spreadsheet turns a typed month into its first day.
    with contextlib.suppress(CellError):
        if (found := day(cell)).day == 1:
            return found
    raise CellError(_("年月として読めません。2024-05 の形で書いてください。"))


def _match(forms: list[re.Pattern[str]], value: str) -> date | None:
    for form in forms:
        if not (match := form.fullmatch(value)):
            continue
        parts = match.groupdict()
        if "name" in parts and parts["name"] not in _MONTH_NAMES:
            continue
        if parts.get("era"):
            year = _ERAS[parts["era"]] + int(parts["era_year"].replace("元", "1"))
        else:
            year = int(parts.get("year") or "20" + parts["short_year"])
        number = _MONTH_NAMES.index(parts["name"]) + 1 if "name" in parts else int(parts["month"])
        return _checked(year, number, int(parts.get("day", 1)))
    return None


def _checked(year: int, month: int, day: int) -> date:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise CellError(
            _("年が %(first)s から %(last)s の範囲にありません。") % {"first": FIRST_YEAR, "last": LAST_YEAR}
        )
    try:
        return date(year, month, day)
    except ValueError:
        raise CellError(_("暦にない日付です。")) from None
