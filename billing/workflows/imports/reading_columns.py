"""The columns of a readings file."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from billing.contracts.lookup import CUSTOMER_NAMES, KEY_COLUMNS
from billing.workflows.imports import contract_columns
from core.tables import cells, date_cells
from core.tables.reader import Column, Row

REMOVED, INSTALLED = "removed", "installed"
ESTIMATED, OPENING, FINAL = "estimated", "opening", "final"

_KINDS = {
    REMOVED: ("取外し", REMOVED, "取外", "取り外し", "撤去", "取りはずし"),
    INSTALLED: ("取付け", INSTALLED, "取付", "取り付け", "設置"),
    "": ("定例", "regular", "通常", "定期", "定例検針", "通常検針", "定期検針", "実測", "実検針", "検針"),
    ESTIMATED: ("推定", ESTIMATED, "推定検針", "推定値", "認定", "認定検針", "推計"),
    OPENING: ("開栓", OPENING, "開栓検針", "開始", "使用開始", "入居", "再点"),
    FINAL: ("閉栓", FINAL, "閉栓検針", "解約", "最終", "終了", "使用終了", "退去", "廃止", "精算"),
}
_DATE_NAMES = (
    "検針日",
    "日付",
    "検針年月日",
    "今回検針日",
    "計量日",
    "検針日時",
    "検針日付",
    "検針実施日",
    "当月検針日",
    "年月日",
    "reading date",
    "read date",
)
_VALUE_NAMES = (
    "指針",
    "指針値",
    "指示数",
    "指示値",
    "検針値",
    "今回指針",
    "今回指示数",
    "今回指針値",
    "今回指示値",
    "今回検針値",
    "当月指針",
    "今月指針",
    "当月指示数",
    "検針指針",
    "メーター値",
    "メーター指針",
    "メーター指示数",
    "meter reading",
    "current reading",
    "reading",
)
_MONTH_NAMES = ("請求月", "月分", "請求年月", "検針月", "対象月")
_PREVIOUS_NAMES = (
    "前回指針",
    "前回指針値",
    "前回指示数",
    "前回指示値",
    "前回検針値",
    "前回メーター指針",
    "前月指針",
    "前月指示数",
    "先月指針",
    "previous reading",
    "last reading",
)
_USAGE_NAMES = (
    "使用量",
    "今回使用量",
    "当月使用量",
    "今月使用量",
    "ガス使用量",
    "電気使用量",
    "使用電力量",
    "consumption",
)
_REMOVED_NAMES = (
    "取外指針",
    "取外し指針",
    "取り外し指針",
    "取外時指針",
    "取外し時指針",
    "取外時の指針",
    "取外指示数",
    "撤去指針",
    "旧メーター取外指針",
    "removed reading",
)
_INSTALLED_NAMES = (
    "取付指針",
    "取付け指針",
    "取り付け指針",
    "取付時指針",
    "取付け時指針",
    "取付時の指針",
    "取付指示数",
    "設置指針",
    "新メーター取付指針",
    "installed reading",
)

usage = cells.decimal(-(10**12), 10**12, 12)


def is_exchange(row: Row) -> bool:
    """Whether the row is one half of a meter exchange, and so no reading."""
    return row["kind"] in (REMOVED, INSTALLED)


def _figure(parse: Callable[[str], Decimal]) -> Callable[[str], Decimal | None]:
    """A word in place of the figure, such as 新設 or なし, says nothing."""
    return lambda cell: parse(cell) if any(character.isdigit() for character in cell) else None


_other_dial = _figure(contract_columns.dial_value)
_contract_number, _supply_point = KEY_COLUMNS

READING_COLUMNS = (
    replace(_contract_number, or_also=("customer_number", "meter_number")),
    _supply_point,
    Column("date", date_cells.day, _DATE_NAMES),
    Column("value", contract_columns.dial_value, _VALUE_NAMES),
    Column("meter_number", cells.identifier, contract_columns.METER_NAMES, required=False),
    Column("kind", cells.choice(_KINDS), ("区分", "検針区分", "種別", "種類"), required=False),
    Column("month", date_cells.month, _MONTH_NAMES, required=False),
    Column("meter_digits", contract_columns.meter_digits, contract_columns.DIGITS_NAMES, required=False),
    Column("multiplier", contract_columns.multiplier, ("乗率", "倍率"), required=False),
    Column("previous_value", _other_dial, _PREVIOUS_NAMES, required=False, dispensable=True),
    Column("usage", _figure(usage), _USAGE_NAMES, required=False, dispensable=True),
    Column("removed_value", _other_dial, _REMOVED_NAMES, required=False),
    Column("installed_value", _other_dial, _INSTALLED_NAMES, required=False),
    Column("customer_number", cells.unmarked, CUSTOMER_NAMES, required=False, dispensable=True),
)
