"""Parsers for dates and months, eras included. A date that could be read two ways is refused."""

import contextlib
import re
from datetime import date, datetime, timedelta

from django.utils.translation import gettext as _

from core.clock import JAPAN
from core.tables.cells import CellError, unmarked

FIRST_YEAR, LAST_YEAR = 1926, 2199

_ERAS = {
    "令和": 2018,
    "令": 2018,
    "R": 2018,
    "平成": 1988,
    "平": 1988,
    "H": 1988,
    "昭和": 1925,
    "昭": 1925,
    "S": 1925,
}
_MONTH_NAMES = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]
_SPREADSHEET_EPOCH = date(1899, 12, 30)
SERIAL = re.compile(r"[3-5]\d{4}(\.\d+)?")  # a date cell that lost its format

_YEAR = rf"(?:(?P<year>\d{{4}})|(?P<era>{'|'.join(_ERAS)})\.?(?P<era_year>元|0?[1-9]|[1-9]\d))"
_NAME = r"(?P<name>[A-Z]{3})[A-Z]*"
_DAY_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR}[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)[日.]?",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)([01]\d|2[0-3])([0-5]\d){1,2}",  # a handheld's time stamp
        rf"(?P<day>\d\d?)[-/.]?{_NAME}[-/.,]?(?P<year>\d{{4}})",
        rf"{_NAME}\.?(?P<day>\d\d?)[,/](?P<year>\d{{4}})",
        rf"(?P<day>\d\d?)-{_NAME}-(?P<short_year>[0-4]\d)",  # Excel's d-mmm-yy
    )
]
_MONTH_FORMS = [
    re.compile(form)
    for form in (
        rf"{_YEAR}[-/年](?P<month>\d\d?)(月度?(検針|請求)?分?)?",
        rf"{_YEAR}\.?(?P<month>\d\d)",
        rf"{_YEAR}\.(?P<month>[2-9])",  # 2024.1 may be what a spreadsheet left of 2024.10
        rf"(?=\D){_YEAR}\.(?P<month>1)",  # but R6.1 was never a number
        r"(?P<month>\d\d?)[-/.](?P<year>\d{4})",
        rf"{_NAME}[-/.,]?(?P<year>\d{{4}})",
        rf"{_NAME}-(?P<short_year>\d\d)",  # how Excel saves 2024-05
    )
]
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})")
_WEEKDAY_OR_TIME = re.compile(
    r"\s*\(\w{1,3}\)|[月火水木金土日]曜日?"
    r"|([ T]|(?<=[日)])) *(午[前後] ?)?\d\d?(:\d\d(:\d\d(\.\d+)?)?( ?[AP]M| JST)?|時(\d\d?分(\d\d?秒)?)?)$"
)
_KANJI_DIGITS = str.maketrans("〇一二三四五六七八九ー", "0123456789-")
_LONGEST = 60
_INSTANT = re.compile(r".*\d:\d\d.*(Z|[+-]\d\d:?\d\d)")


def day(cell: str) -> date:
    value = _spelling(cell)
    if _INSTANT.fullmatch(value):
        with contextlib.suppress(ValueError, OverflowError):
            value = datetime.fromisoformat(value).astimezone(JAPAN).date().isoformat()
    value = _unspaced(_WEEKDAY_OR_TIME.sub("", value))
    if found := _match(_DAY_FORMS, value):
        return found
    if SERIAL.fullmatch(value):
        return _SPREADSHEET_EPOCH + timedelta(days=int(value[:5]))
    if match := _YEAR_LAST.fullmatch(value):
        low, high = sorted((int(match[1]), int(match[2])))
        if high > 12 or low == high:
            return _checked(int(match[3]), low, high)
        raise CellError(_("月と日の区別がつきません。2024-05-07 の形で書いてください。"))
    if re.fullmatch(r"(\d\d?[-/.年])?\d\d?[-/.月]\d\d?日?", value):  # 06/05/07 may be 2006 or 令和6年
        raise CellError(_("年を特定できません。2024-05-07 か 令和6年5月7日 の形で書いてください。"))
    raise CellError(_("日付として読めません。2024-05-07 の形で書いてください。"))


def month(cell: str) -> date:
    if found := _match(_MONTH_FORMS, _unspaced(_spelling(cell))):
        return found
    # A spreadsheet turns a typed month into its first day.
    with contextlib.suppress(CellError):
        if (found := day(cell)).day == 1:
            return found
    raise CellError(_("年月として読めません。2024-05 の形で書いてください。"))


def _spelling(cell: str) -> str:
    """The cell in capitals and Arabic numerals, or nothing if it is too long for a date."""
    value = unmarked(cell).upper().translate(_KANJI_DIGITS) if len(cell) <= _LONGEST else ""
    return re.sub(r"(\d?)十(\d?)", lambda match: (match[1] or "1") + (match[2] or "0"), value)


def _unspaced(value: str) -> str:
    # Closing up two numbers would turn 2024/5/1 9 into the 19th.
    return re.sub(r"(?<=\d) +(?=\d)", "/", value).replace(" ", "")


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
