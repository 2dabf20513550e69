"""From a month's figures to unit prices. Results are cached and shared, so callers must not change them."""

from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from tariffs.rating.inputs import Prices
from tariffs.rating.rounding import ROUND_SEN, cut_to, cut_to_sen, round_to, rounded
from tariffs.rating.tariff import GAS, Adjustment, Tariff


class UnitAdjustment(NamedTuple):
    kind: str
    per_unit: Decimal  # leaves out the subsidy
    workings: dict[str, Any]
    for_first: Decimal | None = None  # for the usage that the first charge covers, as a whole


def missing_prices(tariff: Tariff, prices: Prices) -> list[str]:
    needed = {fuel: None for adjustment in tariff.adjustments for fuel in adjustment.weights}
    return [fuel for fuel in needed if getattr(prices, fuel) is None]


def rounded_prices(adjustment: Adjustment, prices: Prices) -> dict[str, int]:
    return {fuel: round_to(adjustment.price_unit, getattr(prices, fuel)) for fuel in adjustment.weights}


def subsidy(tariff: Tariff, prices: Prices) -> Decimal:
    return prices.subsidy if tariff.subsidised else Decimal(0)


def tax_factor(tariff: Tariff, adjustment: Adjustment) -> Decimal:
    """Gas terms give their rate before tax, and electricity terms with it."""
    if tariff.fuel == GAS and not (tariff.tax_added or adjustment.rate_has_tax):
        return Decimal(100 + tariff.tax_percent) / 100
    return Decimal(1)


@lru_cache(maxsize=4096)
def unit_adjustments(tariff: Tariff, table: int, prices: Prices) -> tuple[UnitAdjustment, ...]:
    """原料費調整, 燃料費調整 and 離島ユニバーサルサービス調整. `table` is 0 for a tariff of blocks."""
    found = []
    for adjustment in tariff.adjustments:
        if adjustment.monthly_unit:
            for_first = prices.named(adjustment.monthly_first) if adjustment.monthly_first else None
            found.append(
                UnitAdjustment(adjustment.kind, prices.named(adjustment.monthly_unit), {}, for_first)
            )
        else:
            found.append(_by_formula(tariff, adjustment, table, prices))
    return tuple(found)


def _by_formula(tariff: Tariff, adjustment: Adjustment, table: int, prices: Prices) -> UnitAdjustment:
    average, difference = _distance(adjustment, prices)
    workings: dict[str, Any] = {"average": average, "difference": difference}
    rounding = adjustment.rounding or ROUND_SEN

    def move(rate: Decimal) -> Decimal:
        return difference * rate * tax_factor(tariff, adjustment) / adjustment.per

    if tariff.fuel == GAS and not adjustment.rounding:
        # What is cut to the sen is the resulting unit price (調整単位料金), not the adjustment.
        base, relief = (tariff.tables or tariff.blocks)[table].unit_price, subsidy(tariff, prices)
        unit = cut_to_sen(base + move(adjustment.rate) - relief)
        workings |= {"base_unit": base, "adjusted_unit": unit}
        per_unit = unit - base + relief
    else:
        per_unit = rounded(move(adjustment.rate), rounding)
    for_first = None if adjustment.first_rate is None else rounded(move(adjustment.first_rate), rounding)
    return UnitAdjustment(adjustment.kind, per_unit, workings, for_first)


def _distance(adjustment: Adjustment, prices: Prices) -> tuple[int, int]:
    """The average price, and its signed distance from the base once capped."""
    if adjustment.monthly_average:
        exact = prices.named(adjustment.monthly_average)
    else:
        each = rounded_prices(adjustment, prices)
        exact = sum((each[fuel] * weight for fuel, weight in adjustment.weights.items()), Decimal(0))
    average = round_to(adjustment.average_unit, exact)
    capped = average if adjustment.cap is None else min(average, adjustment.cap)
    return average, cut_to(adjustment.difference_unit, capped - adjustment.base_price)
