"""Which options a plan has, and what they are called."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, TypeVar

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from core.tables import cells
from core.tables.cells import CellError
from tariffs.rating import Tariff

T = TypeVar("T")
OPTION_NAMES = (
    "オプション",
    "契約オプション",
    "割引オプション",
    "オプションコード",
    "オプション名",
    "option",
)
_NONE = frozenset(("none", *map(cells.fold, cells.NO)))  # folded


class Option(NamedTuple):
    code: str
    name: str
    name_en: str

    @property
    def title(self) -> str:
        """Its name in the active language."""
        return self.name_en if get_language() == "en" and self.name_en else self.name


def options_of(tariffs: Iterable[Tariff]) -> dict[str, Option]:
    """By code. Each is named by the first discount, or else charge, that depends on it."""
    found: dict[str, Option] = {}
    for tariff in tariffs:
        for modifier in tariff.discounts + tariff.charges:
            if modifier.option:
                found.setdefault(modifier.option, Option(modifier.option, modifier.name, modifier.name_en))
    return found


def option_code(name: str, options: Mapping[str, Option]) -> str:
    """Reads an option by its code or either of its names."""
    if name in options:
        return name
    if not options:
        raise CellError(_("このプランにオプションはありません。"))
    names = {code: [f"{code}（{each.name}）", *filter(None, each)] for code, each in options.items()}
    return cells.choice(names)(name)


def parse_list(cell: str, parse: Callable[[str], T]) -> list[T]:
    """Items between commas, semicolons or spaces. An English name may itself have spaces."""
    if cells.fold(cell) in _NONE:
        return []
    items = []
    for piece in re.split(r"[,;、|\n]", cells.plain(cell)):
        try:
            items.append(parse(piece.strip()))
        except CellError:
            items += map(parse, piece.split())
    return items
