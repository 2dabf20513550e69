"""The whole bill: the fuel's charge at each tax rate, then fees and items, then tax."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby

from tariffs.rating.charge import charge_period
from tariffs.rating.inputs import Facts, Item, Part, Prices
from tariffs.rating.result import Line, Rating, Tax
from tariffs.rating.rounding import CUT_YEN, cut_to_yen, included_tax
from tariffs.rating.sheet import Sheet


def rate(parts: Sequence[Part], facts: Facts, prices: Prices) -> Rating:
    """Price one period. `parts` stand in order of tax rate, then of date."""
    lines: list[Line] = []
    taxable: dict[int, int] = {}
    carried = first = 0
    for percent, group in groupby(parts, lambda part: part.tariff.tax_percent):
        same_rate, sheet = list(group), Sheet()
        carried = charge_period(sheet, same_rate, facts, prices)
        months, of_months = same_rate[0].share
        if months != of_months:
            share = cut_to_yen(sheet.total * months / of_months)
            sheet.add("tax_share", share - sheet.total, before=sheet.total, share=share)
        if first:
            for line in sheet.lines:
                line.part += first
        first += len(same_rate)
        lines += sheet.lines
        taxable[percent] = int(sheet.total)
    charge = sum(taxable.values())

    tariff, last = parts[-1].tariff, len(parts) - 1
    for paper in facts.paper:
        if fee := getattr(tariff, f"{paper}_fee"):
            lines.append(Line(f"{paper}_fee", Decimal(fee), part=last))
            taxable[tariff.tax_percent] += fee
    rating = _finish(lines, taxable, facts.items, tariff.tax_percent, tariff.tax_rounding)
    rating.carried_discount = carried

    if tariff.late_percent:
        # Only this period's own charge is raised, not the fees or earlier late charges beside it.
        extra = cut_to_yen(charge * (100 + tariff.late_percent) / 100) - charge
        taxable[tariff.tax_percent] += extra
        rating.late_total = rating.total + extra
        rating.late_tax = sum(
            included_tax(total, percent, tariff.tax_rounding) for percent, total in taxable.items()
        )
    return rating


def rate_items(items: Sequence[Item], tax_percent: int) -> Rating:
    """Price a statement that has items and no period."""
    return _finish([], {}, items, tax_percent, CUT_YEN)


def _finish(
    lines: list[Line], taxable: dict[int, int], items: Sequence[Item], percent: int, rounding: str
) -> Rating:
    untaxed = 0
    for index, item in enumerate(items):
        lines.append(Line("item", Decimal(item.amount), {"item": index}))
        if item.taxable:
            taxable[percent] = taxable.get(percent, 0) + item.amount
        else:
            untaxed += item.amount
    taxes = [Tax(rate, total, included_tax(total, rate, rounding)) for rate, total in taxable.items()]
    return Rating(lines, sum(taxable.values()) + untaxed, taxes)
