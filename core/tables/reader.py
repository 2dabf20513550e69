"""Reading a table's rows by column."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import chain, islice
from typing import IO, Any, NamedTuple

from django.utils.translation import gettext as _

from core.tables import date_cells, formulas, source
from core.tables.cells import CellError, UnknownNameError, fold
from core.tables.header import (
    BLANK,
    Column,
    Header,
    column_places,
    filled_cells,
    find_header,
    namer,
    repeats_header,
)

__all__ = ["Column", "Problem", "Row", "header_of", "printable", "read_table", "typed_row"]

MAX_ROWS = source.MAX_ROWS
_SAMPLE_ROWS = 200

_NOTHING = frozenset(("", '=""', "NULL", "null", "--", "---", *"-－ー―—‐−ｰ"))

_TOTAL = re.compile(
    r"(総?合計|[総小]?計|平均|総?件数|以上|以下余白|(grand|sub)?total|end|eof)(件数)?([\d,]+件?)?。?"
)
_FIGURE = re.compile(r"[-▲△]?[¥\\]?[\d,.]+ ?(件|円|m3|kWh)?|-")
_NOTE = re.compile(
    r"[※*]|\(?注[\d:)意記]|備考:|(出力|作成|印刷)(日|者)|(全 ?)?[\d,]+ ?件$|(\d+ ?/ ?)?\d+ ?(ページ|頁)$"
)
_UNIT = re.compile(
    r"[(\[]?(単位:?)?(-|m3|kwh|[円¥](/.{1,2})?|日|桁|年月日?|y+[-/]?mm([-/]?dd)?|必須|任意)?[)\]]?"
)

_POINT_OR_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_FRACTION = re.compile(r"\d+\.\d+")
_SPLIT_NUMBER = re.compile(r"[-¥\\]?[1-9]\d{0,2},\d{3}(\.\d+)?")


class Problem(NamedTuple):
    row: int
    column: str
    value: str
    cause: str

    def __str__(self) -> str:
        return _("%(row)s行目 列「%(column)s」 値「%(value)s」: %(cause)s") % {
            **self._asdict(),
            "value": printable(self.value),
        }


class Row:
    """A row's parsed values, None where a cell is empty, and what is wrong with it."""

    __slots__ = ("_cells", "_places", "number", "problems", "unknown", "unused", "values")

    def __init__(
        self, number: int, cells: list[str], places: Mapping[str, tuple[int, str]], unused: Sequence[str] = ()
    ) -> None:
        self.number, self._cells, self._places = number, cells, places
        self.unused = unused  # the headings of the table's other columns
        self.values: dict[str, Any] = {}
        self.problems: list[Problem] = []
        self.unknown: tuple[tuple[Problem, str], ...] = ()  # names, each with those that its column takes

    def __getitem__(self, name: str) -> Any:
        return self.values.get(name)

    def has(self, name: str) -> bool:
        """Whether the file has that column."""
        return name in self._places

    def text(self, name: str) -> str:
        """The cell as it stands in the file."""
        return self._cells[self._places[name][0]].strip(BLANK) if name in self._places else ""

    def heading(self, name: str) -> str:
        """What the file calls that column."""
        return self._places[name][1] if name in self._places else name

    def refuse(self, name: str, cause: object) -> None:
        problem = Problem(self.number, self.heading(name), self.text(name), str(cause))
        self.problems.append(problem)
        if isinstance(cause, UnknownNameError):
            self.unknown += ((problem, cause.accepted),)


def typed_row(number: int, values: Mapping[str, Any]) -> Row:
    """A row from values that a form has already parsed, so that typing and importing share their checks."""
    row = Row(
        number,
        ["" if value is None else str(value) for value in values.values()],
        {name: (i, name) for i, name in enumerate(values)},
    )
    row.values = {name: value for name, value in values.items() if value != ""}
    return row


def header_of(file: IO[bytes], columns: Sequence[Column]) -> list[str]:
    """Every cell of the header row that names the required `columns`, for tables whose columns vary."""
    return [cell.strip(BLANK) for cell in find_header(source.sheets(file), columns).meant]


def read_table(file: IO[bytes], columns: Sequence[Column]) -> Iterator[Row]:
    """The rows under the header. A fault of the whole file is refused; a row carries its own."""
    header = find_header(source.sheets(file), columns)
    return _rows(header, column_places(header, columns), columns)


def _rows(header: Header, places: dict[str, tuple[int, str]], columns: Sequence[Column]) -> Iterator[Row]:
    width, separator, column_of = len(header.cells), header.sheet.separator, namer(columns)
    readers = [(c, places[c.name][0], _parser(c, header.sheet)) for c in columns if c.name in places]
    # A required column that the file lacks is still needed of a row, through those that stand in for it.
    absent = [column for column in columns if column.required and column.name not in places]
    rest = islice(header.sheet.rows(), header.number, None)
    sample = list(islice(rest, _SAMPLE_ROWS))
    unused = _unused_headings(header, places, sample)
    # Some exporters end every row but the header with a separator.
    lengths = [
        len(cells)
        for _number, cells in sample
        if len(cells) >= width and not any(_is_split(cells, index) for index in range(width))
    ]
    usual_width = min(lengths, default=width)
    # Semicolons come from spreadsheets that may write 1234 as 1.234.
    doubt_points = separator == ";" and not _shows_decimal_point(sample)
    spills = [index for index, heading in enumerate(header.cells[1:]) if not heading.strip(BLANK)]

    for number, cells in chain(sample, rest):
        if not "".join(cells).strip(BLANK) or cells == header.cells:
            continue
        length = len(cells)
        cells += [""] * (width - length)
        row = Row(number, cells, places, unused)
        for column, index, parse in readers:
            cell = cells[index].strip(BLANK)
            if cell not in _NOTHING:
                try:
                    row.values[column.name] = parse(cell)
                except CellError as error:
                    row.refuse(column.name, error)
            elif column.required and _lacks_stand_in(row, column):
                row.refuse(column.name, _("値が必要です。"))
        for column in absent:
            if _lacks_stand_in(row, column):
                row.refuse(next(filter(row.has, column.stand_ins)), _("値が必要です。"))
        if row.problems and (
            _is_furniture(cells, header, places, first=number == header.number + 1)
            or repeats_header(number, cells, header, columns, column_of)
        ):
            continue
        extra = "".join(cells[width:]).strip(BLANK) if length > width else ""
        if separator and extra:
            cause = _("見出しより列が多い行です。カンマを含む値は引用符で囲んでください。")
            row.problems.insert(0, Problem(number, str(width + 1), extra, cause))
        elif separator == ",":
            suspects = range(width) if length > usual_width else spills
            for index in suspects:
                if _is_split(cells, index):
                    _refuse_split(row, places, index)
        if doubt_points:
            _refuse_points(row)
        yield row


def _lacks_stand_in(row: Row, column: Column) -> bool:
    return all(row.text(name) in _NOTHING for name in column.stand_ins)


def _parser(column: Column, sheet: source.Sheet) -> Callable[[str], Any]:
    # Dates, plans and sizes repeat down a file, so each spelling is parsed once.
    @lru_cache(maxsize=2048)
    def parse(cell: str) -> Any:
        formulas.refuse_error(cell)
        value = column.parse(cell)
        # 44,000 is 18 June 2020 or 19 June 2024, depending on the workbook that it was copied from.
        if sheet.counts_from_1904 and date_cells.SERIAL.fullmatch(cell) and _has_date(value):
            raise CellError(
                _(
                    "1904 年から数えるブックのため、数値だけでは日付を特定できません。2024-05-07 の形で書いてください。"
                )
            )
        return value

    return parse


def _has_date(value: object) -> bool:
    parts = value if isinstance(value, tuple) else (value,)
    return any(isinstance(part, date) for part in parts)


def _unused_headings(
    header: Header, places: Mapping[str, tuple[int, str]], sample: list[tuple[int, list[str]]]
) -> list[str]:
    """A column that has values but no heading goes by its number."""
    used = {index for index, _heading in places.values()}
    filled = {index for _number, cells in sample for index, cell in enumerate(cells) if cell.strip(BLANK)}
    headings = {index: " ".join(cell.strip(BLANK).split()) for index, cell in enumerate(header.cells)}
    unused = []
    for index in sorted((headings.keys() | filled) - used):
        if headings.get(index):
            unused.append(printable(headings[index]))
        elif index in filled:
            unused.append(_("見出しのない %(number)s 列目") % {"number": index + 1})
    return unused


def printable(text: str) -> str:
    return "".join(c if c.isprintable() or c == "　" else repr(c)[1:-1] for c in text[:80])


def _is_split(cells: list[str], index: int) -> bool:
    """Whether this cell and the next may be the halves of an unquoted 1,234."""
    return bool(_SPLIT_NUMBER.fullmatch(",".join(cells[index : index + 2]).strip()))


def _refuse_split(row: Row, places: Mapping[str, tuple[int, str]], index: int) -> None:
    for name, value in row.values.items():
        if places[name][0] == index and isinstance(value, Decimal | int):
            row.refuse(
                name, _("桁区切りのカンマで列が分かれたようです。カンマを含む値は引用符で囲んでください。")
            )


def _shows_decimal_point(rows: list[tuple[int, list[str]]]) -> bool:
    texts = (cell.strip() for _number, cells in rows for cell in cells)
    return any(_FRACTION.fullmatch(text) and not _POINT_OR_THOUSANDS.fullmatch(text) for text in texts)


def _refuse_points(row: Row) -> None:
    for name, value in row.values.items():
        if isinstance(value, Decimal | int) and _POINT_OR_THOUSANDS.fullmatch(row.text(name)):
            row.refuse(
                name,
                _("「.」が小数点か桁区切りか区別がつきません。カンマ区切りの CSV で保存し直してください。"),
            )


def _is_furniture(
    cells: list[str], header: Header, places: Mapping[str, tuple[int, str]], *, first: bool
) -> bool:
    """Whether a row that cannot be data is a total, a note, a line of units or a repeated title."""
    read = filled_cells([cells[index] for index, _heading in places.values()])
    filled = [cell for cell in filled_cells(cells) if not formulas.is_error(cell)]
    if not filled:
        return not read
    if filled in header.titles:
        return True
    label, *others = filled
    if _TOTAL.fullmatch(fold(label)):
        return all(_FIGURE.fullmatch(other) or _TOTAL.fullmatch(fold(other)) for other in others)
    if not others and _NOTE.match(label):
        return True
    if not read:  # a form's unused line, with only its serial number
        return not others and label.isdigit()
    return first and all(_UNIT.fullmatch(cell.lower()) for cell in read)
