"""The unit prices that follow from a tariff and a month's figures."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs.explain import adjustment_steps, table_range, usage_range
from tariffs.rating import Line, Prices, Tariff
from tariffs.rating.adjustments import UnitAdjustment, subsidy, unit_adjustments
from tariffs.rating.tariff import GAS


class UnitPrice(NamedTuple):
    label: str
    usage: str
    base: Decimal
    adjustment: Decimal
    subsidy: Decimal  # negative, or zero
    surcharge: Decimal
    steps: list[str]

    @property
    def total(self) -> Decimal:
        return self.base + self.adjustment + self.subsidy + self.surcharge


def unit_prices(tariff: Tariff, prices: Prices, month: date) -> list[UnitPrice]:
    """One for each gas table or electricity block."""

    def priced(label: str, usage: str, base: Decimal, adjustments: tuple[UnitAdjustment, ...]) -> UnitPrice:
        lines = [
            Line(kind, Decimal(0), {"unit": unit, **workings}) for kind, unit, workings, _first in adjustments
        ]
        steps = [step for line in lines for step in adjustment_steps(tariff, line, prices, month)]
        moved = sum((adjustment.per_unit for adjustment in adjustments), Decimal(0))
        return UnitPrice(
            label, usage, base, moved, 0 - subsidy(tariff, prices), prices.surcharge or Decimal(0), steps
        )

    if tariff.fuel == GAS:
        return [
            priced(
                _("料金表%(label)s") % {"label": table.label},
                table_range(tariff.tables, index),
                table.unit_price,
                unit_adjustments(tariff, index, prices),
            )
            for index, table in enumerate(tariff.tables)
        ]
    floors = [None, *(block.up_to for block in tariff.blocks)]
    return [
        priced(
            _("第%(number)s段階") % {"number": index + 1},
            usage_range(floors[index], block.up_to, "kWh"),
            block.unit_price,
            unit_adjustments(tariff, 0, prices),
        )
        for index, block in enumerate(tariff.blocks)
    ]
