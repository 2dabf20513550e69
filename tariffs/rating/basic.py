"""What a part pays whatever it uses: the basic charge, and the first charge (最低料金)."""

from decimal import Decimal
from typing import Any

from tariffs.rating import gas
from tariffs.rating.inputs import Facts, Size
from tariffs.rating.portions import Portion
from tariffs.rating.rounding import rounded
from tariffs.rating.sheet import Sheet
from tariffs.rating.tariff import GAS, Tariff


def add_basic_charges(sheet: Sheet, portion: Portion, facts: Facts) -> None:
    tariff, of_month = portion.part.tariff, portion.of_month
    if tariff.tables or tariff.basic_steps or tariff.basic_charge is not None:
        monthly, workings = _monthly_basic(portion, facts)
        amount = rounded(of_month.money(monthly), tariff.basic_rounding)
        sheet.add(f"{tariff.fuel}_basic", amount, monthly=monthly, **workings, **of_month.workings)
    if tariff.first_charge is not None:
        amount = rounded(of_month.money(tariff.first_charge), tariff.basic_rounding)
        sheet.add("first_charge", amount, covered=portion.covered, **of_month.workings)


def _monthly_basic(portion: Portion, facts: Facts) -> tuple[Decimal, dict[str, Any]]:
    tariff, size = portion.part.tariff, portion.part.size
    workings: dict[str, Any]
    if tariff.tables:
        index = gas.table_index(tariff, portion.table_usage)
        monthly = tariff.tables[index].basic_charge
        workings = {"table": index, "table_usage": portion.table_usage}
    else:
        # The size of a gas contract is its capacity, which has a charge of its own.
        monthly, workings = listed_basic(tariff, None if tariff.fuel == GAS else size)
    if tariff.basic_per_meter:
        monthly *= facts.meters
    if tariff.flow_charge:
        workings["capacity"] = gas.capacity(size, tariff)
        monthly += tariff.flow_charge * workings["capacity"]
    if tariff.fuel != GAS:
        workings["unused"] = portion.unused
        if portion.unused:
            monthly = monthly * tariff.zero_use_percent / 100
    return monthly, workings


def listed_basic(tariff: Tariff, size: Size | None) -> tuple[Decimal, dict[str, Any]]:
    """A month's basic charge by size. At 2,018.72 covering 10 kW and 480.37 above, 12 kW pay 2,979.46."""
    value = size.value if size else Decimal(1)
    if not tariff.basic_steps:
        return (tariff.basic_charge or Decimal(0)) * value / tariff.basic_per, {}
    for index, step in enumerate(tariff.basic_steps):
        if step.up_to is None or value <= step.up_to:
            above = max(value - step.covers, Decimal(0))
            return step.amount + (step.unit_price or 0) * above / tariff.basic_per, {"step": index}
    raise ValueError(f"{tariff.label} has no basic charge for {size}")


def has_basic_for(tariff: Tariff, size: Size | None) -> bool:
    """A plan may have come to offer larger sizes than an earlier version's steps reach."""
    return not (size and tariff.basic_steps) or size.value <= (tariff.basic_steps[-1].up_to or size.value)
