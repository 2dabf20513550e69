"""Gives each line of a rating its words, and its place on the statement."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date

from core.formats import number, sen
from tariffs.explain import adjustments, basic, modifiers, totals, usage
from tariffs.explain.context import Context, Explained
from tariffs.explain.names import LABELS, unit_name
from tariffs.rating import Facts, Line, Part, Prices
from tariffs.rating.tariff import IN_SUM, PAPER_FEES

Steps = Callable[[Context], Iterator[str]]

# By a line's code, and by what the line belongs to.
_OF_PART: dict[str, Steps] = {
    "gas_basic": basic.gas_basic,
    "electricity_basic": basic.electricity_basic,
    "first_charge": basic.first_charge,
    "volume": usage.volume,
    "block": usage.block,
    "raw_material": adjustments.adjustment,
    "fuel": adjustments.adjustment,
    "island": adjustments.adjustment,
    "subsidy": adjustments.government_subsidy,
    "usage_rounding": totals.usage_rounding,
    "minimum": basic.minimum,
}
_OF_PERIOD: dict[str, Steps] = {
    "rounding": totals.sum_rounding,
    "set_discount": totals.set_discount,
    "two_year_discount": totals.two_year_discount,
    "two_year_repayment": totals.two_year_repayment,
    "tax": totals.tax,
    "surcharge": adjustments.surcharge,
    "total_rounding": totals.total_rounding,
    "tax_share": totals.tax_share,
}
_BY_STAGE: dict[str, Steps] = dict.fromkeys(("charge", "discount"), modifiers.charge_or_discount)
_OF_STATEMENT: dict[str, Steps] = dict.fromkeys(PAPER_FEES, totals.fee)
_STEPS = _OF_PART | _OF_PERIOD | _BY_STAGE | _OF_STATEMENT


class Explainer:
    """Explains the lines of one rating."""

    def __init__(self, parts: Sequence[Part], facts: Facts, prices: Prices, month: date) -> None:
        self.parts, self.facts, self.prices, self.month = parts, facts, prices, month
        self.unit = unit_name(parts[0].tariff.fuel)

    def __call__(self, line: Line) -> Explained:
        explained = Explained(line.code, str(LABELS[line.code]), line.amount)
        at = Context(line, explained, self.parts, self.facts, self.prices, self.month)
        if "unit" in at.workings:
            explained.calculation = f"{number(at.workings['usage'])}{self.unit} × {sen(at.workings['unit'])}"
        explained.steps = list(_STEPS[line.code](at))
        if self._stands_under_its_part(at):
            explained.part = line.part
        return explained

    def _stands_under_its_part(self, at: Context) -> bool:
        code = at.line.code
        if code in _OF_STATEMENT:
            return False
        if code in _OF_PART or (
            code in _BY_STAGE and modifiers.modifier_of(at.tariff, at.line).stage == IN_SUM
        ):
            return True
        # Where a tax change has the period rated twice, a part may be all of it at its rate.
        return len(at.parts) == 1 < len(self.parts)
