"""The `options` column of a contracts file, which lists all that a contract has."""

import re
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from billing.contracts.models import ContractOption
from billing.contracts.options import overlap, overlap_fault
from core.dates import DAY
from core.tables.cells import CellError
from core.tables.date_cells import day
from tariffs.options import Option, option_code, parse_list


class Listed(NamedTuple):
    """One item of the cell. A date that it leaves out is None, and contradicts nothing."""

    code: str
    since: date | None
    until: date | None

    def as_row(self, start_date: date) -> ContractOption:
        return ContractOption(code=self.code, since=self.since or start_date, until=self.until)

    def begins_like(self, row: ContractOption) -> bool:
        return row.code == self.code and self.since in (None, row.since)


class Listing(NamedTuple):
    items: list[Listed]
    offered: Collection[str]  # the codes of the row's plan, which are all that it speaks of


class OptionEdits(NamedTuple):
    added: list[ContractOption]
    removed: list[ContractOption]
    contradicts: bool  # an option or a last day where none was stored contradicts nothing


def parse(cell: str, options: Mapping[str, Option], start_date: date) -> list[Listed]:
    """Each is `name`, `name@first day` or `name@first day..last day`."""

    def parse_one(text: str) -> Listed:
        name, _at, dates = text.partition("@")
        first, _dots, last = re.sub("[~〜]", "..", dates).partition("..")
        since = day(first.strip()) if first else None
        until = day(last.strip()) + DAY if last else None
        if until and until <= (since or start_date):
            raise CellError(_("オプションの最後の日は、最初の日以降にしてください。"))
        return Listed(option_code(name.strip(), options), since, until)

    listed = list(dict.fromkeys(parse_list(cell, parse_one)))
    if fault := overlap_fault(each.as_row(start_date) for each in listed):
        raise CellError(fault)
    return listed


def compare(listing: Listing, stored: list[ContractOption], start_date: date, today: date) -> OptionEdits:
    """An option that has ended is history: a cell need not list it, and does not revive it without a date."""
    added, agreed, ended = [], [], []
    for item in listing.items:
        alike = [row for row in stored if item.begins_like(row)]
        if same := [row for row in alike if item.until in (None, row.until)]:
            agreed += same
        elif item.until and (running := [row for row in alike if not row.until and row.since < item.until]):
            ended += running
            added.append(item.as_row(running[0].since))
        else:
            added.append(item.as_row(start_date))
    removed = []
    for row in stored:
        is_unlisted = row.code in listing.offered and row not in agreed and today < (row.until or date.max)
        if is_unlisted or any(overlap(row, new) for new in added):
            removed.append(row)
    return OptionEdits(added, removed, contradicts=any(row not in ended for row in removed))


def as_cell(rows: Iterable[ContractOption]) -> str:
    return " ".join(f"{row.code}@{row.since}" + (f"..{row.until - DAY}" if row.until else "") for row in rows)
