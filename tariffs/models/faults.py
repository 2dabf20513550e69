"""What makes a tariff version unfit to publish. Forms show each fault beside its field.

The checks take plain values, so they serve an unsaved form as well as a stored version.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from tariffs.models.plan import Fuel, Plan, SizeKind
from tariffs.rating.tariff import FUELS, RAW_MATERIAL

Values = Mapping[str, Any]


class Fault(NamedTuple):
    row: int | None  # None for the table as a whole
    field: str
    message: str


def version_faults(version: Any, rows: Mapping[str, Sequence[Any]]) -> Iterator[tuple[str, Fault]]:
    """Each fault with the name of its table, or with "" if it is in the version's own fields."""
    plan = version.plan
    values = {name: [vars(row) for row in rows.get(name, ())] for name in version.ROWS}
    own = {**vars(version), "off_season_plan": version.off_season_plan}
    tables = values["tables"]
    columns = len(tables) + len([table for table in tables if table["discount_split"] is not None])
    found = {
        "": field_faults(plan, own),
        "adjustments": adjustment_faults(plan, values["adjustments"]),
        "discount_rows": discount_faults(version.set_discount, values["discount_rows"], columns),
    }
    if tables:
        found["tables"] = table_faults(tables)
    elif not values["bands"]:
        found["blocks"] = limit_faults(
            values["blocks"], "従量料金" if plan.fuel == Fuel.GAS else "電力量料金"
        )
    for table, faults in found.items():
        for fault in faults:
            yield table, fault


def field_faults(plan: Plan, values: Values) -> Iterator[Fault]:
    yield from _basic_charge_faults(plan, values)
    yield from _season_faults(plan, values)
    yield from _payment_faults(values)


def _basic_charge_faults(plan: Plan, values: Values) -> Iterator[Fault]:
    if plan.fuel == Fuel.GAS:
        if values.get("flow_charge") and plan.size_kind != SizeKind.CAPACITY:
            yield Fault(None, "flow_charge", "流量基本料金は、契約使用可能量のあるプランにだけ設定できます。")
        if values.get("calorific_value") == 0:
            yield Fault(None, "calorific_value", "標準熱量は 0 より大きくしてください。")


def _season_faults(plan: Plan, values: Values) -> Iterator[Fault]:
    season = {
        name: values.get(name) for name in ("season_first_month", "season_last_month", "off_season_plan")
    }
    for name, value in season.items():
        if not value and any(season.values()):
            yield Fault(
                None, name, "季節を区切るには、最初の月・最後の月・それ以外の月のプランがすべて必要です。"
            )
    other = season["off_season_plan"]
    if other and (other == plan or other.fuel != plan.fuel or other.size_kind not in ("", plan.size_kind)):
        yield Fault(None, "off_season_plan", "それ以外の月には、同じ種別の別のプランを選んでください。")


def _payment_faults(values: Values) -> Iterator[Fault]:
    for name in ("late_percent", "interest_percent"):
        if values.get(name) and values.get("due_days") is None:
            yield Fault(None, name, "遅収料金や延滞利息を設定するには、支払期日が必要です。")
    if values.get("late_percent") and values.get("interest_percent"):
        yield Fault(None, "interest_percent", "遅収料金と延滞利息は、どちらか一方にしてください。")


def limit_faults(rows: Sequence[Values], what: str) -> Iterator[Fault]:
    """Each row begins where the one before it ends, so rising limits and an open last row leave no gap."""
    if not rows:
        yield Fault(None, "", f"{what}を 1 行以上入力してください。")
    previous = -1
    for index, row in enumerate(rows):
        limit = row["up_to"]
        is_last = index == len(rows) - 1
        if limit is None:
            if not is_last:
                yield Fault(
                    index, "up_to", "上限を空欄にできるのは最後の行だけです。次の行と範囲が重なります。"
                )
            continue
        if limit <= previous:
            yield Fault(index, "up_to", f"前の行（{previous} まで）と範囲が重なります。")
        elif is_last:
            yield Fault(
                index, "up_to", f"{limit} を超える使用量の料金がありません。最後の行の上限は空欄にします。"
            )
        previous = limit


def table_faults(rows: Sequence[Values]) -> Iterator[Fault]:
    yield from limit_faults(rows, "料金表")
    floor = -1
    for index, row in enumerate(rows):
        if row["label"] in [earlier["label"] for earlier in rows[:index]]:
            yield Fault(index, "label", f"料金表{row['label']}が 2 つあります。")
        split = row.get("discount_split")
        if split is not None and not _is_inside(split, floor, row["up_to"]):
            yield Fault(index, "discount_split", "割引を分ける使用量は、この料金表の範囲の中にしてください。")
        floor = row["up_to"] or 0


def _is_inside(split: int, floor: int, limit: int | None) -> bool:
    """A table for above 15 up to 30 m³ can be split at 16 to 29, which leaves usage on both sides."""
    if not limit:
        return floor < split
    return floor < split < limit


def adjustment_faults(plan: Plan, rows: Sequence[Values]) -> Iterator[Fault]:
    for index, row in enumerate(rows):
        is_for_gas = row["kind"] == RAW_MATERIAL
        if is_for_gas != (plan.fuel == Fuel.GAS):
            yield Fault(index, "kind", f"{plan.get_fuel_display()}のプランでは使えない調整です。")
        if row["monthly_unit"]:
            continue
        if not row["monthly_average"] and not any(row[fuel] for fuel in FUELS):
            yield Fault(index, "lng", "調整には、係数が 1 つ以上必要です。")
        if row["cap"] is not None and row["cap"] < (row["base_price"] or 0):
            yield Fault(index, "cap", "平均価格の上限が基準価格を下回っています。")


def discount_faults(set_discount: str, rows: Sequence[Values], columns: int) -> Iterator[Fault]:
    has_row_for_others = any(not row["unit"] for row in rows)
    if (set_discount and not has_row_for_others) or (rows and not set_discount):
        yield Fault(
            None, "", "セット契約割引があるときは「上記以外」の行が必要で、ないときは行を置けません。"
        )
    for index, row in enumerate(rows):
        low, high = row["smallest"], row["largest"]
        if len(row["amounts"]) != columns:
            yield Fault(index, "amounts", f"割引額を、料金表に合わせて {columns} 列すべて入力してください。")
        if not row["unit"] and (low or high):
            yield Fault(index, "smallest", "「上記以外」の行には大きさを入力しません。")
        elif row["unit"] and not (low and high and low <= high):
            yield Fault(index, "largest", "電気契約の大きさの範囲を、小さい順に入力してください。")
        elif any(_overlap(row, earlier) for earlier in rows[:index]):
            yield Fault(index, "smallest", "割引の別の行と範囲が重なります。")


def _overlap(one: Values, other: Values) -> bool:
    if one["unit"] != other["unit"]:
        return False
    low, high = one["smallest"] or 0, one["largest"] or 0
    other_low, other_high = other["smallest"] or 0, other["largest"] or 0
    return low <= other_high and other_low <= high
