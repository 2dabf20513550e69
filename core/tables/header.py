"""Finding a table's header, and which column each of its headings names."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, islice, pairwise, zip_longest
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from core.errors import RefusalError
from core.tables import source
from core.tables.cells import fold, plain

HEADER_WITHIN = 30

# White space, and what cannot be seen: byte-order and direction marks, and the padding of fixed-width fields.
BLANK = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\0\u200b\u200e\u200f\ufeff"

_REMARK = re.compile(r"[(\[【〔<](.*?)[)\]】〕>]")
# These make a heading another column: 指針（前回） is not the reading, nor 住所（カナ） the address.
OTHER_COLUMN = re.compile(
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


Namer = Callable[[str], str | None]  # from a heading to its column's name


@dataclass(frozen=True)
class Column:
    name: str
    parse: Callable[[str], Any]
    aliases: Sequence[str] = ()  # the usual Japanese name first
    required: bool = True
    or_else: str = ""  # a column that may stand in for this required one
    dispensable: bool = False  # if two headings may mean it, neither is used
    or_also: Sequence[str] = ()  # further columns that may stand in

    @property
    def label(self) -> str:
        return self.aliases[0] if self.aliases else self.name

    @property
    def stand_ins(self) -> list[str]:
        return [name for name in (self.or_else, *self.or_also) if name]


class Header(NamedTuple):
    sheet: source.Sheet
    number: int  # of its last row
    cells: list[str]
    titles: list[list[str]]  # the rows that a printed report repeats on each page
    mapped: Sequence[str] = ()  # for each cell, the heading that staff have said it stands for

    @property
    def meant(self) -> Sequence[str]:
        return self.mapped or self.cells


class MissingColumnsError(RefusalError):
    def __init__(self, columns: Sequence[Column]) -> None:
        listed = ", ".join(f"{c.name}（{c.label}）" if c.aliases else c.name for c in columns)
        super().__init__(_("見出し行に必要な列がありません: %(names)s") % {"names": listed})
        self.labels = [column.label for column in columns]


_mapped: ContextVar[Header | None] = ContextVar("mapped_header", default=None)


@contextmanager
def using(header: Header | None) -> Iterator[None]:
    """Inside it, `find_header` gives this header, so that no importer need know of mappings."""
    token = _mapped.set(header)
    try:
        yield
    finally:
        _mapped.reset(token)


def filled_cells(cells: list[str]) -> list[str]:
    return [text for cell in cells if (text := plain(cell[:100]).strip(BLANK))]


def repeats_header(
    number: int, cells: list[str], header: Header, columns: Sequence[Column], column_of: Namer
) -> bool:
    """Whether the row is the header again, as where files were joined or it is given in two languages."""
    if _lacking(cells, columns, column_of):
        return False
    if any(
        column_of(new) not in (None, column_of(old)) for new, old in zip(cells, header.meant, strict=False)
    ):
        raise RefusalError(
            _("%(row)s行目: 列の並びが違う見出しがあります。1 ファイルに 1 つの表にしてください。")
            % {"row": number}
        )
    return True


def find_header(sheets: list[source.Sheet], columns: Sequence[Column]) -> Header:
    """The first row, in any reading of the file, that names every required column."""
    column_of = namer(columns)
    if mapped := _mapped.get():
        if lacking := _lacking(mapped.meant, columns, column_of):
            raise MissingColumnsError(lacking)
        return mapped
    found: list[Header] = []
    misses: list[tuple[list[Column], RefusalError | None]] = []
    for sheet in sheets:
        nearest, unreadable = _lacking([], columns, column_of), None
        above: list[str] = []
        titles: list[list[str]] = []
        try:
            for number, cells, below in _with_next(islice(sheet.rows(), HEADER_WITHIN)):
                headings = _stacked(above, cells, columns, column_of)
                lacking = _lacking(headings, columns, column_of)
                if not lacking and not _divides_headings(below):
                    titles = [title for title in titles if len(title) == 1]
                    if headings != cells:  # the header takes two rows
                        titles += [filled_cells(above), filled_cells(cells)]
                    found.append(Header(sheet, number, headings, titles))
                    break
                nearest, above = min(nearest, lacking or nearest, key=len), cells
                titles.append(filled_cells(cells))
        except RefusalError as refusal:  # splitting at the wrong separator upsets the quotes
            unreadable = refusal
        if found and not sheet.name:
            break
        misses.append((nearest, unreadable))
    if len(found) > 1:
        raise several_sheets(found)
    if found:
        return found[0]
    nearest, unreadable = min(misses, key=lambda miss: len(miss[0]), default=(list(columns), None))
    raise unreadable or MissingColumnsError(nearest)


def several_sheets(headers: Sequence[Header]) -> RefusalError:
    return RefusalError(
        _("同じ見出しのシートが複数あります（%(names)s）。1 ファイルに 1 シートにしてください。")
        % {"names": ", ".join(header.sheet.name for header in headers)}
    )


def _with_next(rows: source.Rows) -> Iterator[tuple[int, list[str], list[str]]]:
    for (number, cells), (_number, below) in pairwise(chain(rows, [(0, [])])):
        yield number, cells, below


def _divides_headings(cells: list[str]) -> bool:
    """Whether the row splits a heading above it, as 前回 and 今回 do 指針."""
    filled = filled_cells(cells)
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
        if not lower.strip(BLANK):
            group = ""
            headings.append(upper if column_of(upper) not in (None, *named) or not complete else lower)
            continue
        group = upper.strip(BLANK) or group
        qualified = f"{lower.strip(BLANK)}（{group}）" if group else lower
        headings.append(qualified if not complete and column_of(qualified) != column_of(lower) else lower)
    return headings if any(headings[len(cells) :]) else headings[: len(cells)]


def _lacking(cells: Sequence[str], columns: Sequence[Column], column_of: Namer) -> list[Column]:
    present = set(map(column_of, cells))
    return [c for c in columns if c.required and present.isdisjoint((c.name, *c.stand_ins))]


def column_places(header: Header, columns: Sequence[Column]) -> dict[str, tuple[int, str]]:
    column_of = namer(columns)
    names = [column_of(heading) for heading in header.meant]
    labels = {column.name: column.label for column in columns}
    unclear = {column.name for column in columns if column.dispensable and names.count(column.name) > 1}
    places: dict[str, tuple[int, str]] = {}
    for index, (heading, name) in enumerate(zip(header.cells, names, strict=True)):
        if name is None or name in unclear:
            continue
        if name in places:
            raise RefusalError(
                _(
                    "列「%(first)s」と「%(second)s」がどちらも %(name)s に当たります。どちらが正しいかを確かめ、使わない方の見出しを変えてください。"
                )
                % {"first": places[name][1], "second": heading.strip(), "name": labels[name]}
            )
        places[name] = (index, " ".join(heading.split()) or labels[name])
    return places


def namer(columns: Sequence[Column]) -> Namer:
    names = {
        heading_key(alias): column.name for column in columns for alias in (column.name, *column.aliases)
    }

    @lru_cache(maxsize=2048)
    def column_of(heading: str) -> str | None:
        # A heading may carry its unit or a remark in brackets: 指針（m³）, 検針日（前回）.
        bare, remarks = _REMARK.sub("", heading), _REMARK.findall(heading)
        telling = [remark for remark in remarks if OTHER_COLUMN.search(remark.lower())]
        spellings = [heading, *(joined for r in telling or remarks for joined in (r + bare, bare + r))]
        if not telling:
            spellings.append(bare)
        return next((names[key] for key in map(heading_key, spellings) if key in names), None)

    return lambda heading: column_of(plain(heading[:100]))


def heading_key(heading: str) -> str:
    key = fold(heading)
    for spelling, usual in _SPELLINGS:
        key = spelling.sub(usual, key)
    return key
