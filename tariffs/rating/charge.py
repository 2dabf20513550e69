"""The order of a period's charge, which is the same for every tariff. A step that one lacks adds nothing."""

from collections.abc import Sequence

from tariffs.rating import electricity, gas
from tariffs.rating.basic import add_basic_charges
from tariffs.rating.inputs import Facts, Part, Prices
from tariffs.rating.modifiers import add_modifiers
from tariffs.rating.portions import Portion, portions, whole_period
from tariffs.rating.rounding import CUT_YEN, rounded
from tariffs.rating.sheet import Sheet
from tariffs.rating.tariff import AFTER_SUM, ELECTRICITY, IN_SUM, LAST
from tariffs.rating.usage import usage_charge


def charge_period(sheet: Sheet, parts: Sequence[Part], facts: Facts, prices: Prices) -> int:
    """Adds the lines of the parts at one tax rate. Returns the discount left for the next statement."""
    each = portions(parts, facts)
    for number, portion in enumerate(each):
        sheet.extend(_charge_part(number, portion, facts, prices))

    whole, tariff = whole_period(each, facts), parts[-1].tariff
    sheet.round("rounding", tariff.sum_rounding)
    gas.add_set_discount(sheet, tariff, facts, whole.table_usage)
    left = 0
    if tariff.fuel == ELECTRICITY and (facts.two_year_since or facts.carried_discount):
        left = electricity.add_two_year_discount(sheet, parts, facts)
    add_modifiers(sheet, AFTER_SUM, whole, facts, prices)
    if tariff.tax_added:
        tax = rounded(sheet.total * tariff.tax_percent / 100, tariff.tax_rounding)
        sheet.add("tax", tax, before=sheet.total)
    if tariff.fuel == ELECTRICITY:
        electricity.add_surcharge(sheet, tariff, whole.billed_usage, prices)
    add_modifiers(sheet, LAST, whole, facts, prices)
    sheet.round("total_rounding", tariff.total_rounding or CUT_YEN)
    return left


def _charge_part(number: int, portion: Portion, facts: Facts, prices: Prices) -> Sheet:
    sheet = Sheet(number)
    add_basic_charges(sheet, portion, facts)
    sheet.extend(usage_charge(number, portion, prices))
    add_modifiers(sheet, IN_SUM, portion, facts, prices)
    if listed := portion.part.tariff.minimum_charge:
        minimum = portion.of_month.money(listed)
        if sheet.total < minimum:
            shortfall = minimum - sheet.total
            sheet.add("minimum", shortfall, minimum=minimum, before=sheet.total, **portion.of_month.workings)
    return sheet
