"""The price of usage: a gas plan's tables, or blocks."""

from collections.abc import Iterator, Sequence

from tariffs.models.faults.fault import Fault, Tables, Values
from tariffs.models.plan import Fuel, Plan
from tariffs.rating.rounding import Usage


def rising_faults(rows: Sequence[Values]) -> Iterator[Fault]:
    previous = -1
    for index, row in enumerate(rows):
        limit = row["up_to"]
        if limit is None:
            if index < len(rows) - 1:
                message = "上限を空欄にできるのは最後の行だけです。次の行と範囲が重なります。"
                yield Fault(index, "up_to", message)
            continue
        if limit <= previous:
            yield Fault(index, "up_to", f"前の行（{previous} まで）と範囲が重なります。")
        previous = limit


def limit_faults(rows: Sequence[Values], what: str) -> Iterator[Fault]:
    """Each row begins where the one before it ends, so rising limits and an open last row leave no gap."""
    if not rows:
        yield Fault(None, "", f"{what}を 1 行以上入力してください。")
        return
    found = list(rising_faults(rows))
    yield from found
    last, limit = len(rows) - 1, rows[-1]["up_to"]
    if limit is not None and last not in [fault.row for fault in found]:
        yield Fault(
            last, "up_to", f"{limit} を超える使用量の料金がありません。最後の行の上限は空欄にします。"
        )


def whole_faults(plan: Plan, row: int | None, field: str, usage: Usage | None) -> Iterator[Fault]:
    if usage and usage % 1 and not plan.usage_places:
        yield Fault(row, field, f"このプランの使用量は整数です。{usage} は使えません。")


def tables_faults(plan: Plan, tables: Tables) -> Iterator[Fault]:
    rows = tables["tables"]
    if plan.fuel != Fuel.GAS:
        if rows:
            yield Fault(None, "", "電気のプランには、ガスの料金表ではなく段階を入力してください。")
        return
    if rows or not tables["blocks"]:
        yield from table_faults(rows)
    for index, row in enumerate(rows):
        yield from whole_faults(plan, index, "up_to", row["up_to"])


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


def block_faults(plan: Plan, own: Values, tables: Tables) -> Iterator[Fault]:
    rows = tables["blocks"]
    if plan.fuel == Fuel.GAS and (tables["tables"] or not rows):
        if rows:
            yield Fault(None, "", "従量料金は、料金表と段階のどちらか一方で入力してください。")
        return
    codes = [band["code"] for band in tables["bands"]]
    if not (rows or codes):
        yield from limit_faults(rows, "電力量料金")
    for index, row in enumerate(rows):
        yield from whole_faults(plan, index, "up_to", row["up_to"])
        if row["band"] and row["band"] not in codes:
            yield Fault(index, "band", f"時間帯・季節に {row['band']} はありません。")
        elif codes and not row["band"]:
            yield Fault(index, "band", "どの時間帯・季節の単価かを指定してください。")
        if own["first_usage"] and row["up_to"] is not None and row["up_to"] <= own["first_usage"]:
            message = (
                f"{own['first_usage']} までは最低料金にふくまれます。段階は、その次から入力してください。"
            )
            yield Fault(index, "up_to", message)
    for code in dict.fromkeys(row["band"] for row in rows):
        places = [index for index, row in enumerate(rows) if row["band"] == code]
        for fault in limit_faults([rows[index] for index in places], "段階"):
            yield fault._replace(row=places[fault.row or 0])
