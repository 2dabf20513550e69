"""What only gas has: its rule for proration, one table for all usage, capacity and the set discount."""

from collections.abc import Sequence
from decimal import Decimal

from tariffs.rating.inputs import ENDING, KILOWATT, Facts, Kind, Size
from tariffs.rating.rounding import Usage
from tariffs.rating.sheet import Sheet
from tariffs.rating.tariff import DiscountRow, Table, Tariff

_MEGAJOULES_PER_KWH = Decimal("3.6")


def month_days(tariff: Tariff, facts: Facts, days: int) -> int:
    """The days that count as a whole month: the period's own, unless it is short or long."""
    short = tariff.short_regular_days if facts.kind is Kind.REGULAR else tariff.short_edge_days
    prorated = days <= short or (days >= tariff.long_days and not facts.long_by_retailer)
    return tariff.month_days if prorated else days


def add_set_discount(sheet: Sheet, tariff: Tariff, facts: Facts, table_usage: Usage) -> None:
    if facts.kind not in ENDING and (row := _discount_row(tariff, facts)):
        column = discount_column(tariff.tables, table_index(tariff, table_usage), facts.usage)
        listed = row.amounts[column]
        sheet.add("set_discount", -min(listed, max(int(sheet.total), 0)), column=column, listed=listed)


def table_index(tariff: Tariff, usage: Usage) -> int:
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


def discount_column(tables: Sequence[Table], index: int, actual_usage: Usage) -> int:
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
