"""Gas: one table for all usage, the raw-material adjustment, and the set discount."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from tariffs.rating.adjustments import gas_adjustments, subsidy
from tariffs.rating.inputs import ENDING, KILOWATT, Facts, Kind, Part, Prices, Size
from tariffs.rating.periods import share_usage
from tariffs.rating.rounding import cut_to_sen
from tariffs.rating.sheet import Sheet
from tariffs.rating.tariff import DiscountRow, Table, Tariff

_MEGAJOULES_PER_KWH = Decimal("3.6")


def charge(sheet: Sheet, parts: Sequence[Part], facts: Facts, prices: Prices) -> None:
    days = (parts[-1].period.end - parts[0].period.start).days
    last = parts[-1].tariff
    short = last.short_regular_days if facts.kind is Kind.REGULAR else last.short_edge_days
    prorated = days <= short or (days >= last.long_days and not facts.long_by_retailer)
    month_days = last.month_days if prorated else days
    table_usage = facts.usage * month_days // days  # 1月換算使用量

    for number, (part, usage) in enumerate(zip(parts, share_usage(facts.usage, parts), strict=True)):
        sheet.part = number
        tariff = part.tariff
        index = table_index(tariff, table_usage)
        table = tariff.tables[index]
        workings: dict[str, Any] = {"table": index, "table_usage": table_usage}
        basic = table.basic_charge * (facts.meters if tariff.basic_per_meter else 1)
        if tariff.flow_charge:
            workings["capacity"] = capacity(part.size, tariff)
            basic += tariff.flow_charge * workings["capacity"]
        if part.period.days != month_days:
            workings |= {"monthly": basic, "days": part.period.days, "of_days": month_days}
            basic = cut_to_sen(basic * part.period.days / month_days)
        sheet.add("gas_basic", basic, **workings)
        sheet.add("volume", usage * table.unit_price, usage=usage, unit=table.unit_price, table=index)
        sheet.adjust(usage, gas_adjustments(tariff, index, prices), subsidy(tariff, prices))

    whole = sheet.cut_to_yen()
    if facts.kind not in ENDING and (row := _discount_row(last, facts)):
        column = discount_column(last.tables, index, facts.usage)
        listed = row.amounts[column]
        sheet.add("set_discount", -min(listed, max(whole, 0)), column=column, listed=listed)


def table_index(tariff: Tariff, usage: int) -> int:
    for index, table in enumerate(tariff.tables):
        if table.up_to is None or usage <= table.up_to:
            return index
    raise ValueError(f"{tariff.label} has no table for {usage}")


def capacity(size: Size | None, tariff: Tariff) -> int:
    """契約使用可能量, in whole m³ and at least 1."""
    if size is None:
        raise ValueError(f"{tariff.label} needs a size")
    if size.unit == KILOWATT:
        return max(1, int(size.value * _MEGAJOULES_PER_KWH / tariff.calorific_value))
    return max(1, int(size.value))


def discount_column(tables: Sequence[Table], index: int, actual_usage: int) -> int:
    """Each table has a column, or two if it is split. With table A split at 5 m³, B's is column 2."""
    column = 0
    for earlier in tables[:index]:
        column += 1 if earlier.discount_split is None else 2
    split = tables[index].discount_split
    if split is not None and actual_usage > split:
        column += 1
    return column


def _discount_row(tariff: Tariff, facts: Facts) -> DiscountRow | None:
    if not tariff.set_discount or (tariff.set_discount == "bulk" and not facts.bulk_electricity):
        return None
    return discount_row(tariff, facts.electricity if tariff.set_discount == "paired" else None)


def discount_row(tariff: Tariff, size: Size | None) -> DiscountRow | None:
    others = None
    for row in tariff.discount_rows:
        if not row.unit:
            others = row
        elif size and row.unit == size.unit and (row.smallest or 0) <= size.value <= (row.largest or 0):
            return row
    return others
