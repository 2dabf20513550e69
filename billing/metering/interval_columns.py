"""The two layouts of a file of 30-minute values."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import IO

from django.utils.translation import gettext as _

from billing.contracts.lookup import KEY_COLUMNS
from core.clock import JAPAN
from core.errors import RefusalError
from core.tables import cells, date_cells
from core.tables.cells import CellError
from core.tables.reader import Column, header_of
from tariffs.rating.bands import SLOTS, slot_time

_TIME = re.compile(
    r"(?<![\d:])(\d\d?)[:時](?:([0-5]\d|\d(?=分))分?)?(?::([0-5]\d(?:\.\d+)?))? ?([AP]M)?", re.IGNORECASE
)
_OTHER_UNIT = re.compile(r"(?<![a-z])m?wh(?![a-z])", re.IGNORECASE)
_EXPONENT = re.compile(r"\d(\.\d{1,18})?E[+-]?0{0,2}\d", re.IGNORECASE | re.ASCII)
_KWH = cells.decimal(0, 999_999, 3)
_DATE = ("日付", "年月日", "計量日", "対象日", "計測日", "取得年月日", "使用日")
_START = (
    "開始日時",
    "日時",
    "計量日時",
    "計測日時",
    "開始時刻",
    "開始時間",
    "時刻",
    "時間帯",
    "start time",
    "time",
    "datetime",
    "timestamp",
)
_VALUE = ("使用量", "電力量", "使用電力量", "30分値", "30分電力量", "usage", "value")


def watt_hours(cell: str) -> int | None:
    if (value := cells.plain(cell)) in ("-", "欠測"):
        return None
    # Programs write small numbers as 1.0E-3. That has lost nothing if its digits reach the watt-hour.
    if _EXPONENT.fullmatch(value) and int(Decimal(value).as_tuple().exponent) <= -3:
        value = f"{Decimal(value):f}"
    return int(_KWH(value) * 1000)


def start(cell: str) -> tuple[date | None, int]:
    """The day, if the cell has one, and the slot."""
    value = _clock_form(cell)
    if re.fullmatch(r"\d{12}(\d\d)?", value):
        value = f"{value[:8]} {value[8:10]}:{value[10:12]}:{value[12:] or '00'}"
    elif serial := re.fullmatch(r"([3-5]\d{4}|0)(\.\d+)", value):  # a time cell that lost its format
        hour, minute = divmod(round(float(serial[2]) * 24 * 60), 60)
        value = f"{serial[1].lstrip('0')} {hour}:{minute:02}"
    if re.search(r"\d[T ]\d\d:\d\d.*(Z|[+-]\d\d:?\d\d)$", value) and not re.search(
        r" \d\d:\d\d-\d\d:\d\d$", value
    ):
        try:
            value = f"{datetime.fromisoformat(value).astimezone(JAPAN):%Y-%m-%d %H:%M:%S}"
        except (ValueError, OverflowError):
            raise CellError(_("日時として読めません。2024-05-07 13:30 の形で書いてください。")) from None
    if not (match := _TIME.search(value)):
        return date_cells.day(value), 0  # a spreadsheet shows midnight as the date alone
    written = value[: match.start()].rstrip(" T")
    day = date_cells.day(written) if written else None
    slot = _slot(match)
    rest = value[match.end() :].strip()
    until = _TIME.fullmatch(rest.lstrip("-~〜 "))
    if (
        slot is None
        or slot >= SLOTS
        or (rest and not (until and _slot(until) in (slot + 1, (slot + 1) % SLOTS)))
    ):
        raise CellError(_("30 分の始まりの時刻（00:00〜23:30）にしてください。"))
    return day, slot


def _clock_form(cell: str) -> str:
    """The cell in plain capitals, with 午前 and 午後 as AM and PM."""
    value = cells.unmarked(cell[:100]).upper().removesuffix("JST").replace("時半", "時30分").strip()
    return re.sub(r"午([前後]) ?([\d:時分]+)", lambda m: f" {m[2]}{'AM' if m[1] == '前' else 'PM'}", value)


def _slot(match: re.Match[str]) -> int | None:
    hour = int(match[1])
    if match[4]:  # 12 AM is 0:00, and 12 PM is 12:00
        hour %= 12
        if match[4].upper() == "PM":
            hour += 12
    # A spreadsheet's sums of half hours may be a fraction of a second off.
    seconds = round(
        timedelta(hours=hour, minutes=int(match[2] or 0), seconds=float(match[3] or 0)).total_seconds()
    )
    return None if seconds % 1800 else seconds // 1800


def long_columns() -> list[Column]:
    return [
        *KEY_COLUMNS,
        Column("start", start, _START),
        Column("kwh", watt_hours, _VALUE, required=False),
        Column("date", date_cells.day, _DATE, required=False),
    ]


def wide_columns(headings: Sequence[str] = ()) -> list[Column]:
    names = headings or [slot_time(index) for index in range(SLOTS)]
    return [
        *KEY_COLUMNS,
        Column("date", date_cells.day, _DATE),
        *(Column(name, watt_hours, required=False) for name in names),
    ]


def layout(file: IO[bytes]) -> list[Column]:
    """The columns to read. In the wide layout, the last 48 are the slots in order of time."""
    header = [heading.strip() for heading in header_of(file, KEY_COLUMNS)]
    for heading in header:
        if _OTHER_UNIT.search(cells.plain(heading)):
            raise RefusalError(
                _("列「%(name)s」の単位が違います。見出しだけでなく、値も kWh に換算してください。")
                % {"name": heading}
            )
    numbered = _slot_headings(header)
    if len(numbered) < SLOTS // 4:
        without_units = {cells.fold(re.sub(r"[(\[].*", "", cells.plain(heading))) for heading in header}
        if not any(cells.fold(name) in without_units for name in ("kwh", *_VALUE)):
            raise RefusalError(_("見出し行には、start と kwh の列か、date と 48 個の列が必要です。"))
        return long_columns()
    ordered = sorted(numbered, key=numbered.__getitem__)
    if (
        ordered[0] == list(numbered)[-1]
        and numbered[ordered[0]] == 0
        and list(numbered)[:-1] == ordered[1:]
        and _TIME.search(_clock_form(ordered[0]))
    ):
        ordered = list(numbered)  # each is named for its end, and the last ends at 0:00
    places = sorted(numbered.values())
    if places != list(range(places[0], places[0] + SLOTS)) or places[0] > 1:
        raise RefusalError(
            _("30 分ごとの列が %(count)s 個あります。00:00 から 23:30 までの 48 個にしてください。")
            % {"count": len(numbered)}
        )
    return wide_columns(ordered)


def _slot_headings(header: Sequence[str]) -> dict[str, int]:
    """The largest family of headings that differ only in their numbers, so that 備考1 is not among them."""
    families: dict[str | None, dict[str, int]] = defaultdict(dict)
    for heading in header:
        if (place := _place(heading)) is not None:
            value = _clock_form(heading)
            is_time = _TIME.search(value) or value.startswith("1900-")
            families[None if is_time else re.sub(r"\d", "", cells.fold(value))][heading] = place
    return max(families.values(), key=len, default={})


def _place(heading: str) -> int | None:
    """The half hour that a heading names by its start, its end or its number."""
    value = _clock_form(heading)
    if re.match(r"1 DAY|1900-01-01", value):  # 24:00 in a spreadsheet
        return SLOTS
    if match := _TIME.search(value):
        return _slot(match)
    if match := re.fullmatch(r"\D{0,10}([0-2]\d)_?([03])0(\D\d{4})?\D{0,6}", value):
        hour, minute = int(match[1]), int(match[2]) * 10
        return hour * 2 + minute // 30
    match = re.fullmatch(r"\D{0,10}(\d\d?)\D{0,6}", value.removeprefix("30分"))
    return int(match[1]) if match else None
