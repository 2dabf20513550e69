"""The two layouts of a file of 30-minute values."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import compress
from typing import IO

from django.utils.translation import gettext as _

from billing.contracts.lookup import KEY_COLUMNS
from core.clock import JAPAN
from core.dates import DAY
from core.errors import RefusalError
from core.tables import cells, date_cells, source
from core.tables.cells import CellError
from core.tables.header import BLANK, Header, find_header, namer
from core.tables.reader import Column, read_table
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
_END = ("終了日時", "終了時刻", "終了時間", "end time")
_CODE = ("時刻コード", "時間帯コード", "コマ", "コマ番号", "時限", "time code")
TIMES = ("start", "end", "slot")  # the columns of the long layout, any of which gives a row's half hour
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
    day, boundary = _moment(cell)
    if boundary is None or boundary > SLOTS:
        raise CellError(_("30 分の始まりの時刻（00:00〜23:30）にしてください。"))
    if boundary == SLOTS:
        raise CellError(
            _(
                "24:00 は 30 分の始まりの時刻（00:00〜23:30）ではありません。どの行も終わりの時刻なら、この列を「終了日時」として取り込んでください。"
            )
        )
    return day, boundary


def end(cell: str) -> tuple[date | None, int]:
    """The day and slot that end then. 24:00 on the 7th and 0:00 on the 8th both end the 7th."""
    day, boundary = _moment(cell)
    if day and boundary == 0:
        return day - DAY, SLOTS - 1
    if not boundary or boundary > SLOTS or len(_TIME.findall(_clock_form(cell).split("+")[0])) > 1:
        raise CellError(_("30 分の終わりの時刻（00:30〜24:00）にしてください。"))
    return day, boundary - 1


def slot_code(cell: str) -> tuple[None, int]:
    """Code 1 is 0:00 to 0:30."""
    return None, cells.integer(1, SLOTS)(cell) - 1


def _moment(cell: str) -> tuple[date | None, int | None]:
    """The day, if the cell has one, and the half hours since midnight, if they are whole."""
    value = _clock_form(cell)
    if re.fullmatch(r"1 DAY, 0:00:00|1900-01-01", value):  # 24:00 in a spreadsheet
        return None, SLOTS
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
    if slot is None or (rest and not (until and _slot(until) in (slot + 1, (slot + 1) % SLOTS))):
        return day, None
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
        Column("start", start, _START, or_also=TIMES[1:]),
        Column("end", end, _END, required=False),
        Column("slot", slot_code, _CODE, required=False),
        Column("kwh", watt_hours, _VALUE, required=False),
        Column("date", date_cells.day, _DATE, required=False),
    ]


def mappable_columns() -> list[Column]:
    """Those of either layout, so only what both need is required."""
    return [column if column in KEY_COLUMNS else replace(column, required=False) for column in long_columns()]


def slot_headings(header: Sequence[str]) -> dict[str, int]:
    """Empty unless the layout is wide."""
    numbered = _largest_family(header)
    return numbered if len(numbered) >= SLOTS // 4 else {}


def _long_layout(file: IO[bytes], header: Header) -> list[Column]:
    """With the one column of `TIMES` that is read."""
    columns = long_columns()
    named = set(map(namer(columns), header.meant))
    if "kwh" not in named:
        raise RefusalError(_("見出し行には、開始日時と使用量の列か、日付と 48 個の列が必要です。"))
    name = next((name for name in TIMES if name in named), "start")
    time = replace(next(column for column in columns if column.name == name), required=True, or_also=())
    if name == "start" and _names_ends(file, time):
        time = replace(time, parse=end)
    return [time, *(column for column in columns if column.name not in TIMES)]


def _names_ends(file: IO[bytes], time: Column) -> bool:
    """Whether the times run from 0:30 to 24:00 with never a 0:00. One stray 24:00 shifts nothing."""
    seen = set()
    for row in read_table(file, [*KEY_COLUMNS, replace(time, parse=_moment)]):
        _day, boundary = row[time.name] or (None, None)
        if boundary == 0:
            return False
        seen.add(boundary)
    return seen.issuperset(range(1, SLOTS + 1))


def wide_columns(headings: Sequence[str] = ()) -> list[Column]:
    names = headings or [slot_time(index) for index in range(SLOTS)]
    return [
        *KEY_COLUMNS,
        Column("date", date_cells.day, _DATE),
        *(Column(name, watt_hours, required=False) for name in names),
    ]


def layout(file: IO[bytes]) -> list[Column]:
    """The columns to read. In the wide layout, the last 48 are the slots in order of time."""
    found = find_header(source.sheets(file), KEY_COLUMNS)
    header = [heading.strip(BLANK) for heading in found.meant]
    for heading in compress(found.cells, header):
        if _OTHER_UNIT.search(cells.plain(heading)):
            raise RefusalError(
                _("列「%(name)s」の単位が違います。見出しだけでなく、値も kWh に換算してください。")
                % {"name": heading}
            )
    numbered = slot_headings(header)
    if not numbered:
        return _long_layout(file, found)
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


def _largest_family(header: Sequence[str]) -> dict[str, int]:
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
