"""An adjustment is a whole formula, or a unit price that staff enter each month."""

from collections.abc import Iterator, Sequence

from tariffs.models.faults.fault import Fault, Values
from tariffs.models.plan import Fuel, Plan
from tariffs.rating.tariff import FUELS, RAW_MATERIAL

_NEEDED = {"base_price": "基準価格", "rate": "基準単価", "per": "基準単価に対応する変動額"}
_FORMULA = (
    *FUELS,
    *_NEEDED,
    "cap",
    "first_rate",
    "price_unit",
    "average_unit",
    "rounding",
    "monthly_average",
)


def adjustment_faults(plan: Plan, rows: Sequence[Values]) -> Iterator[Fault]:
    for index, row in enumerate(rows):
        is_for_gas = row["kind"] == RAW_MATERIAL
        if is_for_gas != (plan.fuel == Fuel.GAS):
            yield Fault(index, "kind", f"{plan.get_fuel_display()}のプランでは使えない調整です。")
        elif row["kind"] in [earlier["kind"] for earlier in rows[:index]]:
            yield Fault(index, "kind", "同じ種類の調整が 2 つあります。")
        if row.get("monthly_unit"):
            yield from _monthly_faults(index, row)
        else:
            yield from _formula_faults(index, row)


def _monthly_faults(index: int, row: Values) -> Iterator[Fault]:
    if given := [name for name in _FORMULA if row.get(name)]:
        yield Fault(index, given[0], "調整単価を毎月入力するときは、計算式の欄を空欄にしてください。")
    if row.get("monthly_first") == row["monthly_unit"]:
        yield Fault(
            index, "monthly_first", "最低料金の分の調整額には、調整単価とは別の名前を付けてください。"
        )


def _formula_faults(index: int, row: Values) -> Iterator[Fault]:
    has_weights = any(row.get(fuel) for fuel in FUELS)
    if not (has_weights or row.get("monthly_average")):
        message = "調整には、係数が 1 つ以上必要です。毎月入力するなら、平均価格か調整単価の名前を付けます。"
        yield Fault(index, "lng", message)
        return
    if has_weights and row.get("monthly_average"):
        yield Fault(index, "monthly_average", "係数と、毎月入力する平均価格は、どちらか一方にしてください。")
    needed = dict(_NEEDED)
    if has_weights:
        needed["average_unit"] = "平均価格を四捨五入する単位"
    for name, label in needed.items():
        if row.get(name) is None:
            yield Fault(index, name, f"調整の計算式には、{label}が必要です。")
    if row.get("cap") is not None and row["cap"] < (row.get("base_price") or 0):
        yield Fault(index, "cap", "平均価格の上限が基準価格を下回っています。")
    if row.get("monthly_first"):
        message = "最低料金の分の調整額を毎月入力できるのは、調整単価も毎月入力するときだけです。"
        yield Fault(index, "monthly_first", message)


def first_and_tax_faults(own: Values, rows: Sequence[Values]) -> Iterator[Fault]:
    """Where an adjustment does not fit the version's first charge or its tax basis."""
    for index, row in enumerate(rows):
        for name in ("first_rate", "monthly_first"):
            if row[name] not in (None, "") and own["first_charge"] is None:
                yield Fault(index, name, "最低料金のない料金表に、最低料金の分の調整は設定できません。")
        if row["rate_has_tax"] and own["tax_added"] and not row["monthly_unit"]:
            yield Fault(index, "rate_has_tax", "税抜の料金表では、基準単価も税抜で入力してください。")
