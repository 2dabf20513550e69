"""The columns of a readings file."""

from billing.contracts.lookup import KEY_COLUMNS
from billing.workflows.imports import contract_columns
from core.tables import cells, date_cells
from core.tables.reader import Column

REMOVED, INSTALLED = "removed", "installed"

_KINDS = {
    REMOVED: (REMOVED, "取外", "取外し", "取り外し", "撤去", "取りはずし"),
    INSTALLED: (INSTALLED, "取付", "取付け", "取り付け", "設置"),
    "": (
        "regular",
        "final",
        "定例",
        "通常",
        "定期",
        "定例検針",
        "通常検針",
        "定期検針",
        "解約",
        "最終",
        "閉栓",
    ),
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

READING_COLUMNS = (
    *KEY_COLUMNS,
    Column("date", date_cells.day, _DATE_NAMES),
    Column("value", contract_columns.dial_value, _VALUE_NAMES),
    Column("meter_number", cells.identifier, contract_columns.METER_NAMES, required=False),
    Column("kind", cells.choice(_KINDS), ("区分", "検針区分", "種別", "種類"), required=False),
    Column("month", date_cells.month, _MONTH_NAMES, required=False),
    Column("meter_digits", contract_columns.meter_digits, contract_columns.DIGITS_NAMES, required=False),
    Column("multiplier", contract_columns.multiplier, ("乗率", "倍率"), required=False),
)
