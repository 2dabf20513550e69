"""Finding a table's header and reading its rows by column."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import chain, islice, pairwise, zip_longest
from typing import IO, Any, NamedTuple

from django.utils.translation import gettext as _

from core.errors import RefusalError
from core.tables import source
from core.tables.cells import CellError, fold, plain

MAX_ROWS = source.MAX_ROWS
_HEADER_WITHIN = 30
_SAMPLE_ROWS = 200

# White space, and what cannot be seen: byte-order and direction marks, and the padding of fixed-width fields.
_BLANK = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\0\u200b\u200e\u200f\ufeff"
_NOTHING = frozenset(("", '=""', "NULL", "null", "--", "---", *"-－ー―—‐−ｰ"))

_REMARK = re.compile(r"[(\[【〔<](.*?)[)\]】〕>]")
# These make a heading another column: 指針（前回） is not the reading, nor 住所（カナ） the address.
_OTHER_COLUMN = re.compile(
    r"前[回月年々]|先月|次回|予定|旧|カナ|かな|フリガナ|ふりがな|prev|last|next|\bold|kana"
)
_PERIOD_HEADINGS = frozenset(("前回", "今回", "前月", "先月", "当月", "今月"))
_SPELLINGS = [
    (re.compile(spelling), usual)
    for spelling, usual in (
        ("客さま", "客様"),
        ("^[おご御]", ""),
        ("メーター", "メータ"),
        ("支払い", "支払"),
        ("(?<=.)年月日$", "日"),
        ("(?<=.)(number|no)$", "番号"),
    )
]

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

Namer = Callable[[str], str | None]  # from a heading to its column's name


@dataclass(frozen=True)
class Column:
    name: str
    parse: Callable[[str], Any]
    aliases: Sequence[str] = ()  # the usual Japanese name first
    required: bool = True
    or_else: str = ""  # a column that may stand in for this required one


class Problem(NamedTuple):
    row: int
    column: str
    value: str
    cause: str

    def __str__(self) -> str:
        shown = "".join(c if c.isprintable() or c == "　" else repr(c)[1:-1] for c in self.value[:80])
        return _("%(row)s行目 列「%(column)s」 値「%(value)s」: %(cause)s") % {
            **self._asdict(),
            "value": shown,
        }


class Row:
    """A row's parsed values, None where a cell is empty, and what is wrong with it."""

    __slots__ = ("_cells", "_places", "number", "problems", "values")

    def __init__(self, number: int, cells: list[str], places: Mapping[str, tuple[int, str]]) -> None:
        self.number, self._cells, self._places = number, cells, places
        self.values: dict[str, Any] = {}
        self.problems: list[Problem] = []

    def __getitem__(self, name: str) -> Any:
        return self.values.get(name)

    def text(self, name: str) -> str:
        """The cell as it stands in the file."""
        return self._cells[self._places[name][0]].strip(_BLANK) if name in self._places else ""

    def refuse(self, name: str, cause: object) -> None:
        heading = self._places[name][1] if name in self._places else name
        self.problems.append(Problem(self.number, heading, self.text(name), str(cause)))


def typed_row(number: int, values: Mapping[str, Any]) -> Row:
    """A row from values that a form has already parsed, so that typing and importing share their checks."""
    row = Row(
        number,
        ["" if value is None else str(value) for value in values.values()],
        {name: (i, name) for i, name in enumerate(values)},
    )
    row.values = {name: value for name, value in values.items() if value != ""}
    return row


class _Header(NamedTuple):
    sheet: source.Sheet
    number: int  # of its last row
    cells: list[str]
    titles: list[list[str]]  # the rows that a printed report repeats on each page


def header_of(file: IO[bytes], columns: Sequence[Column]) -> list[str]:
    """Every cell of the header row that names the required `columns`, for tables whose columns vary."""
    return [cell.strip(_BLANK) for cell in _find_header(source.sheets(file), columns).cells]


def read_table(file: IO[bytes], columns: Sequence[Column]) -> Iterator[Row]:
    """The rows under the header. A fault of the whole file is refused; a row carries its own."""
    header = _find_header(source.sheets(file), columns)
    return _rows(header, _places(header.cells, columns), columns)


def _rows(header: _Header, places: dict[str, tuple[int, str]], columns: Sequence[Column]) -> Iterator[Row]:
    width, separator, column_of = len(header.cells), header.sheet.separator, _namer(columns)
    # Dates, plans and sizes repeat down a file, so each spelling is parsed once.
    readers = [(c, places[c.name][0], lru_cache(maxsize=2048)(c.parse)) for c in columns if c.name in places]
    rest = islice(header.sheet.rows(), header.number, None)
    sample = list(islice(rest, _SAMPLE_ROWS))
    # Some exporters end every row but the header with a separator.
    lengths = [
        len(cells)
        for _number, cells in sample
        if len(cells) >= width and not any(_is_split(cells, index) for index in range(width))
    ]
    usual_width = min(lengths, default=width)
    # Semicolons come from spreadsheets that may write 1234 as 1.234.
    doubt_points = separator == ";" and not _shows_decimal_point(sample)
    spills = [index for index, heading in enumerate(header.cells[1:]) if not heading.strip(_BLANK)]

    for number, cells in chain(sample, rest):
        if not "".join(cells).strip(_BLANK) or cells == header.cells:
            continue
        length = len(cells)
        cells += [""] * (width - length)
        row = Row(number, cells, places)
        for column, index, parse in readers:
            cell = cells[index].strip(_BLANK)
            if cell not in _NOTHING:
                try:
                    row.values[column.name] = parse(cell)
                except CellError as error:
                    row.refuse(column.name, error)
            elif column.required and row.text(column.or_else) in _NOTHING:
                row.refuse(column.name, _("値が必要です。"))
        if row.problems and (
            _is_furniture(cells, header, places, first=number == header.number + 1)
            or _repeats_header(number, cells, header, columns, column_of)
        ):
            continue
        if separator and length > width and (extra := "".join(cells[width:]).strip(_BLANK)):
            cause = _("見出しより列が多い行です。カンマを含む値は引用符で囲んでください。")
            row.problems.insert(0, Problem(number, str(width + 1), extra, cause))
        elif separator == ",":
            for index in range(width) if length > usual_width else spills:
                if _is_split(cells, index):
                    _refuse_split(row, places, index)
        if doubt_points:
            _refuse_points(row)
        yield row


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
    cells: list[str], header: _Header, places: Mapping[str, tuple[int, str]], *, first: bool
) -> bool:
    """Whether a row that cannot be data is a total, a note, a line of units or a repeated title."""
    filled = _filled(cells)
    if not filled or filled in header.titles:
        return True
    label, *others = filled
    if _TOTAL.fullmatch(fold(label)):
        return all(_FIGURE.fullmatch(other) or _TOTAL.fullmatch(fold(other)) for other in others)
    if not others and _NOTE.match(label):
        return True
    read = _filled([cells[index] for index, _heading in places.values()])
    if not read:  # a form's unused line, with only its serial number
        return not others and label.isdigit()
    return first and all(_UNIT.fullmatch(cell.lower()) for cell in read)


def _filled(cells: list[str]) -> list[str]:
    return [text for cell in cells if (text := plain(cell[:100]).strip(_BLANK))]


def _repeats_header(
    number: int, cells: list[str], header: _Header, columns: Sequence[Column], column_of: Namer
) -> bool:
    """Whether the row is the header again, as where files were joined or it is given in two languages."""
    if _lacking(cells, columns, column_of):
        return False
    if any(
        column_of(new) not in (None, column_of(old)) for new, old in zip(cells, header.cells, strict=False)
    ):
        raise RefusalError(
            _("%(row)s行目: 列の並びが違う見出しがあります。1 ファイルに 1 つの表にしてください。")
            % {"row": number}
        )
    return True


def _find_header(sheets: list[source.Sheet], columns: Sequence[Column]) -> _Header:
    """The first row, in any reading of the file, that names every required column."""
    column_of = _namer(columns)
    found: list[_Header] = []
    misses: list[tuple[list[Column], RefusalError | None]] = []
    for sheet in sheets:
        nearest, unreadable = _lacking([], columns, column_of), None
        above: list[str] = []
        titles: list[list[str]] = []
        try:
            for number, cells, below in _with_next(islice(sheet.rows(), _HEADER_WITHIN)):
                headings = _stacked(above, cells, columns, column_of)
                lacking = _lacking(headings, columns, column_of)
                if not lacking and not _divides_headings(below):
                    titles = [title for title in titles if len(title) == 1]
                    titles += [_filled(above), _filled(cells)] if headings != cells else []
                    found.append(_Header(sheet, number, headings, titles))
                    break
                nearest, above = min(nearest, lacking or nearest, key=len), cells
                titles.append(_filled(cells))
        except RefusalError as refusal:  # splitting at the wrong separator upsets the quotes
            unreadable = refusal
        if found and not sheet.name:
            break
        misses.append((nearest, unreadable))
    if len(found) > 1:
        raise RefusalError(
            _("同じ見出しのシートが複数あります（%(names)s）。1 ファイルに 1 シートにしてください。")
            % {"names": ", ".join(header.sheet.name for header in found)}
        )
    if found:
        return found[0]
    nearest, unreadable = min(misses, key=lambda miss: len(miss[0]), default=(list(columns), None))
    listed = ", ".join(f"{c.name}（{c.aliases[0]}）" if c.aliases else c.name for c in nearest)
    raise unreadable or RefusalError(_("見出し行に必要な列がありません: %(names)s") % {"names": listed})


def _with_next(rows: source.Rows) -> Iterator[tuple[int, list[str], list[str]]]:
    for (number, cells), (_number, below) in pairwise(chain(rows, [(0, [])])):
        yield number, cells, below


def _divides_headings(cells: list[str]) -> bool:
    """Whether the row splits a heading above it, as 前回 and 今回 do 指針."""
    filled = _filled(cells)
    return not _PERIOD_HEADINGS.isdisjoint(filled) and not re.search(r"\d\d", "".join(filled))


def _stacked(above: list[str], cells: list[str], columns: Sequence[Column], column_of: Namer) -> list[str]:
    """The row's headings, completed from the row above where the header takes two.

    A cell merged downwards leaves the lower one empty. One merged across, such as 今回 over 検針日 and 指針,
    holds until the next.
    """
    named = [name for cell in cells if (name := column_of(cell))]
    complete = len(named) == len(set(named)) and not _lacking(cells, columns, column_of)
    headings, group = [], ""
    for upper, lower in zip_longest(above, cells, fillvalue=""):
        if not lower.strip(_BLANK):
            group = ""
            headings.append(upper if column_of(upper) not in (None, *named) or not complete else lower)
            continue
        group = upper.strip(_BLANK) or group
        qualified = f"{lower.strip(_BLANK)}（{group}）" if group else lower
        headings.append(qualified if not complete and column_of(qualified) != column_of(lower) else lower)
    return headings if any(headings[len(cells) :]) else headings[: len(cells)]


def _lacking(cells: list[str], columns: Sequence[Column], column_of: Namer) -> list[Column]:
    present = set(map(column_of, cells))
    return [c for c in columns if c.required and c.name not in present and c.or_else not in present]


def _places(header: list[str], columns: Sequence[Column]) -> dict[str, tuple[int, str]]:
    column_of = _namer(columns)
    places: dict[str, tuple[int, str]] = {}
    for index, heading in enumerate(header):
        if (name := column_of(heading)) is None:
            continue
        if name in places:
            raise RefusalError(
                _("列「%(first)s」と「%(second)s」がどちらも %(name)s に当たります。片方を削除してください。")
                % {"first": places[name][1], "second": heading.strip(), "name": name}
            )
        places[name] = (index, " ".join(heading.split()))
    return places


def _namer(columns: Sequence[Column]) -> Namer:
    names = {_key(alias): column.name for column in columns for alias in (column.name, *column.aliases)}

    @lru_cache(maxsize=2048)
    def column_of(heading: str) -> str | None:
        # A heading may carry its unit or a remark in brackets: 指針（m³）, 検針日（前回）.
        bare, remarks = _REMARK.sub("", heading), _REMARK.findall(heading)
        telling = [remark for remark in remarks if _OTHER_COLUMN.search(remark.lower())]
        spellings = [heading, *(joined for r in telling or remarks for joined in (r + bare, bare + r))]
        if not telling:
            spellings.append(bare)
        return next((names[key] for key in map(_key, spellings) if key in names), None)

    return lambda heading: column_of(plain(heading[:100]))


def _key(heading: str) -> str:
    key = fold(heading)
    for spelling, usual in _SPELLINGS:
        key = spelling.sub(usual, key)
    return key
