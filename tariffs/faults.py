"""What makes a tariff version unfit to publish. Forms show each fault beside its field."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from tariffs.models import Adjustment, Fuel, Plan, SizeKind, TariffVersion
from tariffs.rating.tariff import FUELS

Values = Mapping[str, Any]


class Fault(NamedTuple):
    row: int | None  # None for the table as a whole
    field: str
    message: str


def version_faults(version: TariffVersion) -> list[str]:
    rows = {name: [vars(row) for row in getattr(version, name).all()] for name in version.ROWS}
    found = [*field_faults(version.plan, {**vars(version), "off_season_plan": version.off_season_plan})]
    found += adjustment_faults(version.plan, rows["adjustments"])
    if version.plan.fuel == Fuel.GAS:
        found += table_faults(rows["tables"])
        columns = len(rows["tables"]) + sum(t["discount_split"] is not None for t in rows["tables"])
        found += discount_faults(version.set_discount, rows["discount_rows"], columns)
    else:
        found += limit_faults(rows["blocks"], "電力量料金")
    messages = [fault.message for fault in found]
    if version.supersedes and version.supersedes.plan_id != version.plan_id:
        messages.append("訂正の対象には、同じプランの版を指定してください。")
    return messages


def field_faults(plan: Plan, values: Values) -> Iterator[Fault]:
    if plan.fuel == Fuel.ELECTRICITY:
        if values.get("basic_charge") is None:
            yield Fault(None, "basic_charge", "基本料金を入力してください。")
    else:
        if values.get("flow_charge") and plan.size_kind != SizeKind.CAPACITY:
            yield Fault(None, "flow_charge", "流量基本料金は、契約使用可能量のあるプランにだけ設定できます。")
        if values.get("calorific_value") == 0:
            yield Fault(None, "calorific_value", "標準熱量は 0 より大きくしてください。")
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
        limit, last = row["up_to"], index == len(rows) - 1
        if limit is None and not last:
            yield Fault(index, "up_to", "上限を空欄にできるのは最後の行だけです。次の行と範囲が重なります。")
        elif limit is not None and limit <= previous:
            yield Fault(index, "up_to", f"前の行（{previous} まで）と範囲が重なります。")
        elif limit is not None and last:
            yield Fault(
                index, "up_to", f"{limit} を超える使用量の料金がありません。最後の行の上限は空欄にします。"
            )
        previous = previous if limit is None else limit


def table_faults(rows: Sequence[Values]) -> Iterator[Fault]:
    yield from limit_faults(rows, "料金表")
    for index, row in enumerate(rows):
        if row["label"] in [earlier["label"] for earlier in rows[:index]]:
            yield Fault(index, "label", f"料金表{row['label']}が 2 つあります。")
        split, floor = row.get("discount_split"), rows[index - 1]["up_to"] if index else -1
        if split is not None and not (floor or 0) < split < (row["up_to"] or split + 1):
            yield Fault(index, "discount_split", "割引を分ける使用量は、この料金表の範囲の中にしてください。")


def adjustment_faults(plan: Plan, rows: Sequence[Values]) -> Iterator[Fault]:
    for index, row in enumerate(rows):
        if (row["kind"] == Adjustment.Kind.RAW_MATERIAL) != (plan.fuel == Fuel.GAS):
            yield Fault(index, "kind", f"{plan.get_fuel_display()}のプランでは使えない調整です。")
        if not any(row[fuel] for fuel in FUELS):
            yield Fault(index, "lng", "調整には、係数が 1 つ以上必要です。")
        if row["cap"] is not None and row["cap"] < row["base_price"]:
            yield Fault(index, "cap", "平均価格の上限が基準価格を下回っています。")


def discount_faults(set_discount: str, rows: Sequence[Values], columns: int) -> Iterator[Fault]:
    if bool(set_discount) != any(not row["unit"] for row in rows) or (rows and not set_discount):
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
    (low, high), (other_low, other_high) = ((r["smallest"] or 0, r["largest"] or 0) for r in (one, other))
    return one["unit"] == other["unit"] and low <= other_high and other_low <= high
