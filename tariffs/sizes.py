"""Reading a contract's size, and checking it against its plan."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal

from django.utils.translation import gettext as _

from core.tables import cells
from core.tables.cells import CellError
from tariffs.models import Plan, SizeKind, SizeUnit
from tariffs.rating import Size
from tariffs.rating.rounding import as_usage

BULK = "bulk"  # in place of a size: the building operator's electricity
_UNITS = {
    "": "",
    "アンペア": "A",
    "立方メートル": "m3",
    "m3/h": "m3",
    "キロワット": "kW",
    **{unit.lower(): unit for unit in SizeUnit.values},
}
_AMOUNT = cells.decimal(Decimal("0.001"), 999_999, 3)


def parse_size(cell: str) -> Size:
    """A size such as 30A, 8kVA, 125kW or 10m3. A bare number has no unit until `fit_size` gives it one."""
    match = re.fullmatch(r"([\d.,]+) *(.*)", cells.plain(cell).lower())
    if not match or match[2] not in _UNITS:
        raise CellError(_("契約の大きさは 30A、8kVA、125kW、10m3 の形で書いてください。"))
    return Size(_AMOUNT(match[1]), _UNITS[match[2]])


def parse_electricity(cell: str) -> Size | str | None:
    name = cells.fold(cell)
    if name in (BULK, "一括", "一括受電", "高圧一括"):
        return BULK
    return None if name in ("none", "なし") else parse_size(cell)


def fit_size(plan: Plan, size: Size | None) -> Size | None:
    """The size as the plan takes it. Raises `CellError` if the plan does not offer it."""
    if not plan.size_kind:
        if size is None:
            return None
        raise CellError(_("%(plan)s に契約の大きさはありません。空欄にしてください。") % {"plan": plan.code})
    if plan.size_kind == SizeKind.CAPACITY:
        if size and size.unit == SizeUnit.KILOWATT:
            return size
        if size and size.unit == SizeUnit.CUBIC_METRE and size.value % 1 == 0:
            return size
        raise CellError(
            _("%(plan)s には、定格入力（125kW）か整数の使用可能量（10m3）が必要です。") % {"plan": plan.code}
        )
    if size and size.unit in ("", plan.size_kind) and size.value in plan.listed_sizes:
        return Size(Decimal(as_usage(size.value)), plan.size_kind)
    raise CellError(
        _("%(plan)s で選べる契約の大きさは %(sizes)s %(unit)s です。")
        % {"plan": plan.code, "sizes": plan.sizes, "unit": plan.size_kind}
    )


def in_kva(size: Size | None) -> Decimal:
    """For comparing sizes."""
    return size.in_kilowatts if size else Decimal(0)


def plan_parser(plans: Iterable[Plan]) -> Callable[[str], Plan]:
    """Reads a plan by its code or either of its names."""
    plans = list(plans)
    by_code = {plan.code: plan for plan in plans}
    by_name = cells.choice({plan: [plan.code, plan.name, plan.name_en or plan.name] for plan in plans})
    return lambda cell: by_code.get(cell) or by_name(cell)
