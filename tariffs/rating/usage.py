"""What a part pays for its usage: a table or blocks, then the adjustments and the subsidy."""

from typing import Any

from tariffs.rating import gas
from tariffs.rating.adjustments import subsidy, unit_adjustments
from tariffs.rating.bands import band_usage
from tariffs.rating.inputs import Prices
from tariffs.rating.portions import Portion
from tariffs.rating.rounding import Usage, as_usage, round_usage, rounded
from tariffs.rating.sheet import Sheet
from tariffs.rating.tariff import GAS


def usage_charge(number: int, portion: Portion, prices: Prices) -> Sheet:
    sheet, tariff = Sheet(number), portion.part.tariff
    index = 0
    if tariff.tables:
        index = gas.table_index(tariff, portion.table_usage)
        price = tariff.tables[index].unit_price
        amount = rounded(portion.usage * price, tariff.block_rounding)
        sheet.add("volume", amount, usage=portion.usage, unit=price, table=index)
    elif tariff.bands:
        for band, usage in band_usage(portion.part, portion.usage).items():
            _add_blocks(sheet, portion, band, usage)
    else:
        _add_blocks(sheet, portion, "", portion.usage)
    if portion.billed_usage or tariff.fuel == GAS:
        _add_adjustments(sheet, portion, index, prices)
    sheet.round("usage_rounding", tariff.usage_rounding)
    return sheet


def _add_blocks(sheet: Sheet, portion: Portion, band: str, usage: Usage) -> None:
    """Each block's width is prorated: in 15 days of 30, limits of 120 and 300 kWh become 60 and 150."""
    tariff = portion.part.tariff
    listed_floor, floor = tariff.first_usage, portion.covered
    for index, block in enumerate(tariff.blocks):
        if block.band != band:
            continue
        workings: dict[str, Any] = {"block": index, "above": floor}
        ceiling = usage
        if block.up_to is not None:
            ceiling = as_usage(floor + _width(portion, block.up_to - listed_floor, usage))
            workings["up_to"], listed_floor = ceiling, block.up_to
        if band:
            workings["band"] = band
        if (inside := as_usage(min(usage, ceiling) - floor)) > 0:
            amount = rounded(inside * block.unit_price, tariff.block_rounding)
            sheet.add("block", amount, usage=inside, unit=block.unit_price, **workings)
        floor = ceiling


def _width(portion: Portion, listed: Usage, usage: Usage) -> Usage:
    """A width that goes by size is the contract's, so two seasons in one period share it by their usage."""
    tariff, size = portion.part.tariff, portion.part.size
    if tariff.blocks_per_size and size:
        width = listed * size.value
        if portion.usage and not tariff.is_time_of_use:
            width = width * usage / portion.usage
        listed = round_usage(width, tariff.usage_places)
    return portion.of_month.usage(listed, tariff.usage_places)


def _add_adjustments(sheet: Sheet, portion: Portion, table: int, prices: Prices) -> None:
    tariff, of_month, billed = portion.part.tariff, portion.of_month, portion.billed_usage
    for kind, per_unit, workings, for_first in unit_adjustments(tariff, table, prices):
        usage = billed
        if for_first is not None:
            amount = rounded(of_month.money(for_first), tariff.adjustment_rounding)
            sheet.add(
                kind, amount, covered=portion.covered, monthly=for_first, **workings, **of_month.workings
            )
            usage = as_usage(max(usage - portion.covered, 0))
        if usage or for_first is None:
            amount = rounded(usage * per_unit, tariff.adjustment_rounding)
            sheet.add(kind, amount, usage=usage, unit=per_unit, **workings)
    if relief := subsidy(tariff, prices):
        sheet.add("subsidy", 0 - billed * relief, usage=billed, unit=-relief)
