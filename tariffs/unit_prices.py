"""The unit prices that follow from a tariff and a month's figures."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from core.formats import sen
from tariffs.explain import adjustment_steps, local_name, table_range
from tariffs.explain.names import block_name, blocks_in_order
from tariffs.rating import Line, Modifier, Prices, Tariff
from tariffs.rating.adjustments import UnitAdjustment, subsidy, unit_adjustments
from tariffs.rating.tariff import PER_USAGE
from tariffs.sheets.tax import with_tax


class UnitPrice(NamedTuple):
    label: str
    usage: str
    base: Decimal
    adjustment: Decimal
    subsidy: Decimal  # negative, or zero
    surcharge: Decimal
    steps: list[str]
    others: Decimal = Decimal(0)  # the charges less the discounts that everyone has on each kWh or m³
    tax: Decimal = Decimal(0)  # on those of the above that are before tax

    @property
    def total(self) -> Decimal:
        """With tax."""
        return self.base + self.adjustment + self.subsidy + self.surcharge + self.others + self.tax


def unit_prices(tariff: Tariff, prices: Prices, month: date) -> list[UnitPrice]:
    """One for each table or block."""
    relief = 0 - subsidy(tariff, prices)
    others = list(_on_each_unit(tariff, prices))
    of_others = sum((price for _modifier, price in others), Decimal(0))
    tax_of_others = sum((with_tax(tariff, price, modifier) - price for modifier, price in others), Decimal(0))

    def priced(label: str, usage: str, base: Decimal, table: int) -> UnitPrice:
        adjustments = unit_adjustments(tariff, table, prices)
        steps = [step for each in adjustments for step in _steps(tariff, each, prices, month)]
        for modifier, price in others:
            steps.append(_("%(name)s：%(text)s") % {"name": local_name(modifier), "text": sen(price)})
        moved = sum((adjustment.per_unit for adjustment in adjustments), Decimal(0))
        own = base + moved + relief
        tax = with_tax(tariff, own) - own + tax_of_others
        return UnitPrice(
            label, usage, base, moved, relief, prices.surcharge or Decimal(0), steps, of_others, tax
        )

    found = []
    for index, table in enumerate(tariff.tables):
        label = _("料金表%(label)s") % {"label": table.label}
        found.append(priced(label, table_range(tariff.tables, index), table.unit_price, index))
    for index in blocks_in_order(tariff):
        name = block_name(tariff, index)
        label = name if tariff.bands else _("第%(number)s段階") % {"number": index + 1}
        found.append(priced(label, name, tariff.blocks[index].unit_price, 0))
    return found


def _steps(tariff: Tariff, adjustment: UnitAdjustment, prices: Prices, month: date) -> list[str]:
    kind, unit, workings, for_first = adjustment
    lines = [Line(kind, Decimal(0), {"unit": unit, **workings})]
    if for_first is not None:
        lines.append(Line(kind, for_first, {"covered": tariff.first_usage, "monthly": for_first, **workings}))
    # The two lines share the steps that lead to the average.
    return list(
        dict.fromkeys(step for line in lines for step in adjustment_steps(tariff, line, prices, month))
    )


def _on_each_unit(tariff: Tariff, prices: Prices) -> Iterator[tuple[Modifier, Decimal]]:
    for sign, modifiers in ((1, tariff.charges), (-1, tariff.discounts)):
        for modifier in modifiers:
            is_for_all = not (modifier.option or modifier.payment_methods)
            if is_for_all and modifier.per == PER_USAGE and modifier.percent is None and modifier.cap is None:
                price = prices.named(modifier.monthly) if modifier.monthly else modifier.amount
                yield modifier, sign * (price or Decimal(0))
