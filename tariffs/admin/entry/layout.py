"""The order and the words of a version's form, which are those of a printed tariff."""

from typing import Any, NamedTuple

from tariffs.admin.entry.cells import SHOWN, SPARE, UNFIT, Cell
from tariffs.admin.entry.tables import KINDS, Table


class Section(NamedTuple):
    title: str
    parts: tuple[str, ...]  # fields and tables
    rare: tuple[str, ...] = ()  # folded away
    rare_title: str = ""


_ROUNDINGS = ("basic_rounding", "block_rounding", "adjustment_rounding", "usage_rounding")
SECTIONS = (
    Section(
        "この版", ("label", "effective_date", "tax_added", "source"), ("split_by_days",), "改定日の日割り"
    ),
    Section(
        "基本料金",
        (
            "basic_charge",
            "basic_per",
            "first_charge",
            "first_usage",
            "flow_charge",
            "calorific_value",
            "basic_steps",
            "zero_use_percent",
            "minimum_charge",
        ),
    ),
    Section(
        "使用量に応じた料金",
        (
            "tables",
            "blocks",
            "bands",
            "blocks_per_size",
            "holiday_weekdays",
            "national_holidays",
            "extra_holidays",
        ),
        ("season_first_month", "season_last_month", "off_season_plan"),
        "この料金を使う月を限る",
    ),
    Section("燃料費・原料費の調整", ("adjustments", "subsidised")),
    Section(
        "そのほかの料金",
        ("charges",),
        ("slip_fee", "usage_notice_fee", "debit_notice_fee"),
        "書面の発行手数料",
    ),
    Section("割引", ("discounts", "set_discount", "discount_rows"), ("two_year_discount",), "2年契約割引"),
    Section(
        "端数と消費税",
        ("tax_percent", "sum_rounding", "tax_rounding"),
        (*_ROUNDINGS, "surcharge_rounding", "total_rounding"),
        "そのほかの端数",
    ),
    Section(
        "支払条件",
        ("due_days", "late_percent", "interest_percent", "interest_grace_days"),
        ("due_on_business_day", "interest_on_total", "debit_day"),
        "休日の扱い・口座振替日など",
    ),
    Section(
        "日割りとメーター",
        (),
        (
            "month_days",
            "short_regular_days",
            "short_edge_days",
            "long_days",
            "longest_regular_days",
            "basic_per_meter",
        ),
        "日数の決まりなど",
    ),
    Section("計算例", ("examples",)),
)
FIELDS = tuple(name for each in SECTIONS for name in (*each.parts, *each.rare) if name not in KINDS)

LABELS = {
    "tax_added": "料金表の単価",
    "basic_charge": "基本料金（円/{basic_unit}・{tax}）",
    "basic_per": "基本料金の単位（{size} あたり）",
    "first_charge": "最低料金（円/月・{tax}）",
    "first_usage": "最低料金にふくまれる使用量（{unit}）",
    "minimum_charge": "最低月額料金（円/月・{tax}）",
    "flow_charge": "流量基本料金（円/m³・{tax}）",
    "two_year_discount": "2年契約割引（円/年・{tax}）",
    "slip_fee": "振込用紙（円・税込）",
    "usage_notice_fee": "使用量のお知らせ（円・税込）",
    "debit_notice_fee": "口座振替結果のお知らせ（円・税込）",
}
HELP = {
    "basic_per": "",
    "minimum_charge": "合計の下限です。なければ空欄",
    "first_charge": "使用量が少なくても全額かかります。",
    "tax_percent": "",
    "label": "明細に表示します。",
}


class Part(NamedTuple):
    state: str
    cell: Cell | None = None
    table: Table | None = None


class Shown(NamedTuple):
    """A section as one form shows it."""

    section: Section
    parts: list[Part]
    rare: list[Part]

    @property
    def state(self) -> str:
        return _most_visible(self.parts + self.rare)

    @property
    def rare_state(self) -> str:
        return _most_visible(self.rare)

    @property
    def is_unfolded(self) -> bool:
        return any(part.cell and part.cell.is_set for part in self.rare)


def sections(form: Any) -> list[Shown]:
    return [
        Shown(each, [_part(form, name) for name in each.parts], [_part(form, name) for name in each.rare])
        for each in SECTIONS
    ]


def _part(form: Any, name: str) -> Part:
    if table := form.tables.get(name):
        return Part(SHOWN if table.kept or table.errors else form.state(name), table=table)
    cell = form.cell(name)
    return Part(cell.state, cell=cell)


def _most_visible(parts: list[Part]) -> str:
    states = {part.state for part in parts}
    return next((state for state in (SHOWN, SPARE) if state in states), UNFIT)
