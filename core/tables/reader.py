"""Finding a table's header and reading its rows by column."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import IO, Any, NamedTuple

from django.utils.translation import gettext as _

from core.errors import RefusalError
from core.tables import source
from core.tables.cells import CellError, fold

MAX_ROWS = 100_000_000
_HEADER_WITHIN = 30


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
        return self._cells[self._places[name][0]].strip() if name in self._places else ""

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


def read_table(file: IO[bytes], columns: Sequence[Column]) -> Iterator[Row]:
    """The rows under the header. A fault of the whole file is refused; a row carries its own."""
    sheet, header_row, header = _find_header(source.sheets(file), columns)
    places = _places(header, columns)
    return _rows(sheet, header_row, header, places, [c for c in columns if c.name in places])


def _rows(
    sheet: source.Sheet,
    header_row: int,
    header: list[str],
    places: dict[str, tuple[int, str]],
    columns: list[Column],
) -> Iterator[Row]:
    width = len(header)
    # Dates, plans and sizes repeat down a file, so each spelling is parsed once.
    readers = [(c, places[c.name][0], lru_cache(maxsize=2048)(c.parse)) for c in columns]
    for number, cells in sheet.rows():
        if number <= header_row or cells == header or not "".join(cells).strip():
            continue
        if number > MAX_ROWS:
            raise RefusalError(_("行数が多すぎます（上限 %(limit)s 行）。") % {"limit": f"{MAX_ROWS:,}"})
        cells += [""] * (width - len(cells))
        row = Row(number, cells, places)
        if not sheet.name and (extra := "".join(cells[width:]).strip()):
            cause = _("見出しより列が多い行です。カンマを含む値は引用符で囲んでください。")
            row.problems.append(Problem(number, str(width + 1), extra, cause))
        for column, index, parse in readers:
            if cell := cells[index].strip():
                try:
                    row.values[column.name] = parse(cell)
                except CellError as error:
                    row.refuse(column.name, error)
            elif column.required and not row.text(column.or_else):
                row.refuse(column.name, _("値が必要です。"))
        yield row


def _find_header(
    sheets: list[source.Sheet], columns: Sequence[Column]
) -> tuple[source.Sheet, int, list[str]]:
    """The first row, in any reading of the file, that names every required column."""
    names = _names(columns)
    found, unreadable = [], None
    nearest = [column for column in columns if column.required]
    for sheet in sheets:
        try:
            for number, cells in islice(sheet.rows(), _HEADER_WITHIN):
                present = {_column_of(cell, names) for cell in cells}
                lacking = [c for c in columns if c.required and not {c.name, c.or_else} & present]
                if not lacking:
                    found.append((sheet, number, cells))
                    break
                nearest = min(nearest, lacking, key=len)
        except RefusalError as refusal:  # splitting at the wrong separator upsets the quotes
            unreadable = unreadable or (refusal if sheet is sheets[0] else None)
    if len(found) > 1 and found[0][0].name:
        raise RefusalError(
            _("同じ見出しのシートが複数あります（%(names)s）。1 ファイルに 1 シートにしてください。")
            % {"names": ", ".join(sheet.name for sheet, *_rest in found)}
        )
    if found:
        return found[0]
    listed = ", ".join(f"{c.name}（{c.aliases[0]}）" if c.aliases else c.name for c in nearest)
    raise unreadable or RefusalError(_("見出し行に必要な列がありません: %(names)s") % {"names": listed})


def _places(header: list[str], columns: Sequence[Column]) -> dict[str, tuple[int, str]]:
    names = _names(columns)
    places: dict[str, tuple[int, str]] = {}
    for index, heading in enumerate(header):
        if (name := _column_of(heading, names)) is None:
            continue
        if name in places:
            raise RefusalError(
                _("列「%(first)s」と「%(second)s」がどちらも %(name)s に当たります。片方を削除してください。")
                % {"first": places[name][1], "second": heading.strip(), "name": name}
            )
        places[name] = (index, heading.strip())
    return places


def _names(columns: Sequence[Column]) -> dict[str, str]:
    return {fold(alias): column.name for column in columns for alias in (column.name, *column.aliases)}


def _column_of(heading: str, names: Mapping[str, str]) -> str | None:
    # A heading may carry its unit or a remark in brackets: 指針（m³）.
    bare = re.sub(r"[(\[【].*?[)\]】]", "", unicodedata.normalize("NFKC", heading[:100]))
    return names.get(fold(heading[:100])) or names.get(fold(bare))
