"""Suggesting which row is a file's header and what its headings mean. Staff have the last word."""

import re
from collections.abc import Callable, Collection, Sequence
from difflib import SequenceMatcher
from itertools import islice
from typing import IO, NamedTuple

from core.tables import mapping
from core.tables.cells import CellError, plain
from core.tables.header import BLANK, OTHER_COLUMN, Column, Header, filled_cells, heading_key, namer

_HEADERS_OFFERED = 3
_ROWS_SHOWN = 3
_ALIKE = 0.6
_FIGURE = re.compile(r"[\d,.]{3,}|(\d{4}|[RH]\d\d?|令和.\d?)[-/.年]\d.*")
_SYNONYMS = [
    (re.compile(words), usual)
    for words, usual in (
        ("需要家|顧客|得意先|使用者|契約者", "客様"),
        ("(コード|cd|id)$", "番号"),
        ("計量器|計器|量器", "メータ"),
        ("指示数|指示値|指針値", "指針"),
        ("tel", "電話"),
        ("料金種別|メニュー|コース", "プラン"),
    )
]


class Layout(NamedTuple):
    """A row that may be the header, with all that the mapping page shows of it."""

    place: str
    headings: list[str]
    examples: dict[str, list[str]]  # by each heading that is open to choice
    remembered: dict[str, str]  # these three hold column names by heading
    usual: dict[str, str]
    guessed: dict[str, str]

    @property
    def suggested(self) -> dict[str, str]:
        return self.remembered or self.usual | self.guessed

    @property
    def has_unknown(self) -> bool:
        return not self.remembered and len(self.usual) < len(self.examples)


def layouts(
    kind: str,
    file: IO[bytes],
    columns: Sequence[Column],
    fixed_headings: Callable[[Sequence[str]], Collection[str]],
) -> list[Layout]:
    """The likeliest first. A row with dates or amounts is data, and never offered."""
    column_of = namer(columns)

    def open_headings(header: Header) -> list[str]:
        headings = mapping.headings_of(header)
        fixed = fixed_headings(headings)
        return [heading for heading in headings if heading not in fixed]

    def likelihood(header: Header) -> int:
        return len(filled_cells(header.cells)) + 2 * len(set(map(column_of, header.cells)) - {None})

    if mapped := mapping.remembered(kind, file, columns):
        headers = [mapped]
    else:
        by_place: dict[tuple[str, int], Header] = {}
        for header in sorted(mapping.possible_headers(file, columns), key=likelihood, reverse=True):
            if not any(_FIGURE.fullmatch(plain(heading)) for heading in open_headings(header)):
                by_place.setdefault((header.sheet.name, header.number), header)
        headers = list(by_place.values())[:_HEADERS_OFFERED]
    return [_layout(kind, header, open_headings(header), columns) for header in headers]


def _layout(kind: str, header: Header, open_headings: Sequence[str], columns: Sequence[Column]) -> Layout:
    headings = mapping.headings_of(header)
    below = (cells for _number, cells in islice(header.sheet.rows(), header.number, None) if any(cells))
    rows = list(islice(below, _ROWS_SHOWN))
    examples = {
        heading: [cells[index].strip(BLANK)[:100] if index < len(cells) else "" for cells in rows]
        for index, heading in enumerate(headings)
        if heading in open_headings
    }
    remembered = mapping.stored_choices(kind, headings)
    usual = _by_usual_names(open_headings, columns)
    known = remembered or usual
    unknown = {heading: values for heading, values in examples.items() if heading not in known}
    guessed = _guesses(unknown, [column for column in columns if column.name not in known.values()])
    place = f"{header.sheet.name} {header.number}行目".strip()
    return Layout(place, headings, examples, remembered, usual, guessed)


def _by_usual_names(headings: Sequence[str], columns: Sequence[Column]) -> dict[str, str]:
    column_of = namer(columns)
    names = [column_of(heading) for heading in headings]
    return {
        heading: name
        for heading, name in zip(headings, names, strict=True)
        if name and names.count(name) == 1
    }


def _guesses(examples: dict[str, list[str]], columns: Sequence[Column]) -> dict[str, str]:
    """The closest pairs first, so that each heading and each column is used once."""
    pairs = [
        (likeness, heading, column.name)
        for heading, values in examples.items()
        for column in columns
        if (likeness := _likeness(heading, column)) >= _ALIKE and (column.required or _reads(column, values))
    ]
    guessed: dict[str, str] = {}
    for _score, heading, name in sorted(pairs, key=lambda pair: pair[0], reverse=True):
        if heading not in guessed and name not in guessed.values():
            guessed[heading] = name
    return guessed


def _likeness(heading: str, column: Column) -> float:
    own, best = _gist(heading), 0.0
    for alias in map(_gist, (column.name, *column.aliases)):
        if bool(OTHER_COLUMN.search(own)) != bool(OTHER_COLUMN.search(alias)):
            continue
        # Two headings have nothing in common for ending in 番号 or 日.
        own_stem, stem = [re.sub("(番号|日)$", "", text) for text in (own, alias)]
        if SequenceMatcher(None, own_stem, stem).find_longest_match().size < 2:
            continue
        ratio = SequenceMatcher(None, own, alias).ratio()
        best = max(best, ratio, _ALIKE if own.endswith(alias) else 0)
    return best


def _gist(heading: str) -> str:
    key = heading_key(heading)
    for words, usual in _SYNONYMS:
        key = words.sub(usual, key)
    return key


def _reads(column: Column, values: Sequence[str]) -> bool:
    try:
        for value in filter(None, values):
            column.parse(value)
    except CellError:
        return False
    return True
