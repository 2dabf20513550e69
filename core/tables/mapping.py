"""Remembering what a file's own headings mean, and finding that again for a later file."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import IO

from django.db import transaction

from core import audit
from core.errors import RefusalError
from core.models import ColumnMapping
from core.tables import source
from core.tables.cells import plain
from core.tables.header import (
    BLANK,
    HEADER_WITHIN,
    Column,
    Header,
    filled_cells,
    find_header,
    several_sheets,
)

IGNORED = "使わない"


def headings_of(header: Header) -> list[str]:
    """A distinct name for each column, even where a heading is repeated or missing."""
    texts = [" ".join(cell.strip(BLANK).replace("\0", "")[:100].split()) for cell in header.cells]
    while texts and not texts[-1]:
        texts.pop()
    seen: Counter[str] = Counter()
    headings = []
    for number, text in enumerate(texts, 1):
        seen[plain(text)] += 1
        if not text:
            headings.append(f"見出しのない {number} 列目")
        elif seen[plain(text)] > 1:
            headings.append(f"{text}（{seen[plain(text)]} つ目）")
        else:
            headings.append(text)
    return headings


def signature(headings: Sequence[str]) -> str:
    """The same for the same headings in any order and width."""
    return hashlib.sha256(json.dumps(sorted(map(plain, headings))).encode()).hexdigest()


def possible_headers(file: IO[bytes], columns: Sequence[Column]) -> Iterator[Header]:
    """The header that the usual names reveal, if any, and then each of the first rows."""
    sheets = source.sheets(file)
    with suppress(RefusalError):
        yield find_header(sheets, columns)
    for sheet in sheets:
        titles: list[list[str]] = []
        with suppress(RefusalError):  # splitting at the wrong separator upsets the quotes
            for number, cells in islice(sheet.rows(), HEADER_WITHIN):
                filled = filled_cells(cells)
                if len(filled) > 1:
                    yield Header(sheet, number, cells, list(titles))
                else:
                    titles.append(filled)


def remembered(kind: str, file: IO[bytes], columns: Sequence[Column]) -> Header | None:
    """The file's header as staff have mapped it, if they have."""
    stored = dict(ColumnMapping.objects.filter(kind=kind).values_list("signature", "choices"))
    if not stored:
        return None
    by_sheet: dict[str, Header] = {}
    for header in possible_headers(file, columns):
        headings = headings_of(header)
        if choices := stored.get(signature(headings)):
            names = {plain(heading): name for heading, name in choices}
            # A heading with no choice is one that the importer reads by its own text.
            meant = [names.get(plain(heading), heading) for heading in headings]
            meant += [""] * (len(header.cells) - len(meant))
            by_sheet.setdefault(header.sheet.name, header._replace(mapped=meant))
    if len(by_sheet) > 1:
        raise several_sheets(list(by_sheet.values()))
    return next(iter(by_sheet.values()), None)


def stored_choices(kind: str, headings: Sequence[str]) -> dict[str, str]:
    """By heading, as it is spelled in `headings`."""
    stored = ColumnMapping.objects.filter(kind=kind, signature=signature(headings)).first()
    names = {plain(heading): name for heading, name in stored.choices} if stored else {}
    return {heading: names[plain(heading)] for heading in headings if plain(heading) in names}


def check(choices: Mapping[str, str], columns: Sequence[Column]) -> None:
    faults = []
    for column in columns:
        chosen = [f"「{heading}」" for heading, name in choices.items() if name == column.name]
        if len(chosen) > 1:
            faults.append(f"{''.join(chosen)}がどれも「{column.label}」になっています。1 つにしてください。")
        elif column.required and {column.name, *column.stand_ins}.isdisjoint(choices.values()):
            faults.append(f"「{column.label}」に当たる列を選んでください。")
    if faults:
        raise RefusalError("".join(faults))


@transaction.atomic
def remember(
    kind: str,
    of_headings: str,
    choices: Mapping[str, str],
    *,
    columns: Sequence[Column],
    title: str,
    actor: audit.Actor,
) -> None:
    """`of_headings` is their signature."""
    check(choices, columns)
    stored, _is_new = ColumnMapping.objects.get_or_create(
        kind=kind, signature=of_headings, defaults={"choices": []}
    )
    before = described(stored, columns)
    stored.choices = list(choices.items())
    if changes := audit.differences(before, described(stored, columns)):
        stored.save()
        audit.record(actor, f"{title}の列の対応の保存", stored, changes)


@transaction.atomic
def forget(stored: ColumnMapping, *, columns: Sequence[Column], title: str, actor: audit.Actor) -> None:
    audit.record(actor, f"{title}の列の対応の削除", stored, audit.differences(described(stored, columns), {}))
    stored.delete()


def described(stored: ColumnMapping, columns: Sequence[Column]) -> dict[str, str]:
    """What each heading means, in the screen's words."""
    labels = {column.name: column.label for column in columns}
    return {heading: labels.get(name, IGNORED) for heading, name in stored.choices}
