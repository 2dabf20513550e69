"""From import prices to unit prices. Results are cached and shared, so callers must not change them."""

from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from tariffs.rating.inputs import Prices
from tariffs.rating.rounding import cut_to, cut_to_sen, round_to, round_to_sen
from tariffs.rating.tariff import Adjustment, Tariff


class UnitAdjustment(NamedTuple):
    kind: str
    per_unit: Decimal  # leaves out the subsidy
    workings: dict[str, Any]


def missing_prices(tariff: Tariff, prices: Prices) -> list[str]:
    needed = {fuel: None for adjustment in tariff.adjustments for fuel in adjustment.weights}
    return [fuel for fuel in needed if getattr(prices, fuel) is None]


def rounded_prices(adjustment: Adjustment, prices: Prices) -> dict[str, int]:
    return {fuel: round_to(adjustment.price_unit, getattr(prices, fuel)) for fuel in adjustment.weights}


def subsidy(tariff: Tariff, prices: Prices) -> Decimal:
    return prices.subsidy if tariff.subsidised else Decimal(0)


@lru_cache(maxsize=4096)
def gas_adjustments(tariff: Tariff, table: int, prices: Prices) -> tuple[UnitAdjustment, ...]:
    """原料費調整. What is cut to the sen is the resulting unit price, not the adjustment."""
    if not tariff.adjustments:
        return ()
    (adjustment,) = tariff.adjustments
    average, difference = _distance(adjustment, prices)
    base, relief = tariff.tables[table].unit_price, subsidy(tariff, prices)
    move = difference * adjustment.rate * (100 + tariff.tax_percent) / (adjustment.per * 100)
    unit = cut_to_sen(base + move - relief)  # 調整単位料金
    workings = {"average": average, "difference": difference, "base_unit": base, "adjusted_unit": unit}
    return (UnitAdjustment(adjustment.kind, unit - base + relief, workings),)


@lru_cache(maxsize=4096)
def electricity_adjustments(tariff: Tariff, prices: Prices) -> tuple[UnitAdjustment, ...]:
    """燃料費調整 and 離島ユニバーサルサービス調整, whose rates already include tax."""
    found = []
    for adjustment in tariff.adjustments:
        average, difference = _distance(adjustment, prices)
        per_unit = round_to_sen(difference * adjustment.rate / adjustment.per)
        found.append(
            UnitAdjustment(adjustment.kind, per_unit, {"average": average, "difference": difference})
        )
    return tuple(found)


def _distance(adjustment: Adjustment, prices: Prices) -> tuple[int, int]:
    """The weighted average price, and its signed distance from the base once capped."""
    rounded = rounded_prices(adjustment, prices)
    average = round_to(adjustment.average_unit, sum(rounded[f] * w for f, w in adjustment.weights.items()))
    capped = average if adjustment.cap is None else min(average, adjustment.cap)
    return average, cut_to(adjustment.difference_unit, capped - adjustment.base_price)
