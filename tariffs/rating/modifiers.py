"""Further charges and discounts, which follow one rule and differ in their sign."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from tariffs.rating.inputs import Facts, Prices
from tariffs.rating.portions import Portion
from tariffs.rating.result import Line
from tariffs.rating.rounding import rounded
from tariffs.rating.sheet import Sheet
from tariffs.rating.tariff import PER_SIZE, PER_USAGE, Modifier

# What a percentage can be of, beside a band's code and an earlier modifier's name: the codes of those lines.
TOTAL = "total"  # every line so far
GROUPS = {
    "basic": ("gas_basic", "electricity_basic", "first_charge"),
    "usage": ("volume", "block"),
    "adjustment": ("raw_material", "fuel", "island"),
    "subsidy": ("subsidy",),
    "surcharge": ("surcharge",),
}
GROUP_NAMES = (*GROUPS, TOTAL)


def add_modifiers(sheet: Sheet, stage: str, portion: Portion, facts: Facts, prices: Prices) -> None:
    """The stage's charges, then its discounts, which stop where the sheet's total reaches 0."""
    tariff = portion.part.tariff
    if not (tariff.charges or tariff.discounts):
        return
    for index, charge in enumerate(tariff.charges):
        if charge.stage == stage and applies(charge, facts, unused=portion.unused):
            amount, workings = _amount(charge, sheet.lines, portion, prices)
            sheet.add("charge", amount, index=index, **workings)
    for index, discount in enumerate(tariff.discounts):
        if discount.stage == stage and applies(discount, facts, unused=portion.unused):
            amount, workings = _amount(discount, sheet.lines, portion, prices)
            taken = min(amount, max(sheet.total, Decimal(0)))
            sheet.add("discount", 0 - taken, index=index, listed=amount, **workings)


def applies(modifier: Modifier, facts: Facts, *, unused: bool) -> bool:
    if modifier.payment_methods and facts.payment_method not in modifier.payment_methods:
        return False
    if modifier.option and modifier.option not in facts.options:
        return False
    return not (modifier.needs_usage and unused)


def _amount(
    modifier: Modifier, lines: Sequence[Line], portion: Portion, prices: Prices
) -> tuple[Decimal, dict[str, Any]]:
    # What is not prorated is still due only once, so the parts of a split period share it.
    days = portion.of_month if modifier.prorated else portion.of_period
    workings: dict[str, Any] = {"name": modifier.name}
    price = prices.named(modifier.monthly) if modifier.monthly else modifier.amount or Decimal(0)
    if modifier.percent is not None:
        base = sum((line.amount for line in lines if _is_among(line, modifier.of)), Decimal(0))
        exact = max(base, Decimal(0)) * modifier.percent / 100
        workings["base"] = base
    elif modifier.per == PER_USAGE:
        exact = portion.usage * price
        workings |= {"usage": portion.usage, "unit": price}
    else:
        size = portion.part.size
        monthly = price * size.in_kilowatts if modifier.per == PER_SIZE and size else price
        exact = days.money(monthly)
        workings |= {"price": price, "monthly": monthly, **days.workings}
    amount = rounded(exact, modifier.rounding)
    if amount != exact:
        workings["exact"] = exact
    if modifier.cap is not None and amount > (cap := days.money(modifier.cap)):
        workings["uncapped"], workings["cap"] = amount, cap
        amount = cap
    return amount, workings


def _is_among(line: Line, names: Sequence[str]) -> bool:
    return any(
        name in (TOTAL, line.workings.get("band"), line.workings.get("name"))
        or line.code in GROUPS.get(name, ())
        for name in names
    )
