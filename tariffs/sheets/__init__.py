"""A tariff as it is printed. Public pages and disclosures draw it from here, so they match the bill."""

from tariffs.sheets.adjustments import formulas
from tariffs.sheets.modifiers import discounts
from tariffs.sheets.prices import rates
from tariffs.sheets.terms import fees, payment, proration, roundings, with_payment_terms

__all__ = [
    "discounts",
    "fees",
    "formulas",
    "payment",
    "proration",
    "rates",
    "roundings",
    "with_payment_terms",
]
