"""Reading usage that is given band by band, and checking it against a tariff."""

import re
from collections.abc import Mapping
from decimal import Decimal

from django.utils.translation import gettext as _

from core.tables import cells
from core.tables.cells import CellError
from tariffs.rating import Tariff

MAX_USAGE = 999_999_999
parse_usage = cells.decimal(0, MAX_USAGE, 12)

_SEPARATOR = re.compile(r"[\s;、/|]+|,(?!\d)")  # 1,200 is one number


def parse_bands(cell: str) -> dict[str, Decimal]:
    """Such as `day=138 night=208`. A JSON object will do too."""
    bare = re.sub(r"""[{}"']""", "", cells.plain(cell))
    found = {}
    for item in filter(None, _SEPARATOR.split(re.sub(r"\s*[=:]\s*", "=", bare))):
        name, _equals, amount = item.partition("=")
        if not (name and amount) or name in found:
            raise CellError(_("時間帯ごとの使用量は day=138 night=208 の形で、1 回ずつ書いてください。"))
        found[name] = parse_usage(amount)
    return found


def fit_bands(tariff: Tariff, given: Mapping[str, Decimal]) -> dict[str, Decimal] | None:
    """By the tariff's codes, from codes or names. A tariff without bands needs only their sum."""
    if not tariff.bands:
        return None
    code_of = cells.choice(
        {band.code: [band.code, band.name, band.name_en or band.name] for band in tariff.bands}
    )
    codes = [band.code for band in tariff.bands]
    found: dict[str, Decimal] = {}
    for name, amount in given.items():
        if amount:
            code = name if name in codes else code_of(name)
            if code in found:
                raise CellError(_("時間帯 %(code)s の使用量が 2 回書かれています。") % {"code": code})
            found[code] = amount
    return found or None
