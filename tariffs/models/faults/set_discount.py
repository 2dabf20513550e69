"""The set discount's grid, which has a column for each gas table."""

from collections.abc import Iterator, Sequence

from tariffs.models.faults.fault import Fault, Tables, Values


def set_discount_faults(own: Values, tables: Tables) -> Iterator[Fault]:
    rows = tables["discount_rows"]
    if own["set_discount"] and tables["blocks"]:
        yield Fault(
            None, "", "セット契約割引は、ガスの料金表があるときだけ使えます。「割引」で入力してください。"
        )
        return
    columns = sum(1 if table["discount_split"] is None else 2 for table in tables["tables"])
    malformed = [index for index, row in enumerate(rows) if not _are_yen(row["amounts"])]
    for index in malformed:
        yield Fault(index, "amounts", "割引額は、0 以上の整数を並べてください。")
    if not malformed:
        yield from discount_faults(own["set_discount"], rows, columns)


def _are_yen(amounts: object) -> bool:
    return isinstance(amounts, list | tuple) and all(type(each) is int and each >= 0 for each in amounts)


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
