"""Roundings, each named for its mode and unit. To cut drops the rest; to round is half away from zero."""

from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal

_SEN = Decimal("0.01")
_ONE = Decimal(1)


def cut_to_yen(amount: Decimal) -> int:
    return int(amount)


def cut_to_sen(amount: Decimal) -> Decimal:
    return amount.quantize(_SEN, ROUND_DOWN)


def round_to_sen(amount: Decimal) -> Decimal:
    return amount.quantize(_SEN, ROUND_HALF_UP) + 0  # adding 0 turns −0.00 into 0.00


def round_to(unit: int, amount: Decimal | int) -> int:
    return int((Decimal(amount) / unit).quantize(_ONE, ROUND_HALF_UP)) * unit


def cut_to(unit: int, amount: Decimal | int) -> int:
    return int(Decimal(amount) / unit) * unit


def included_tax(total_incl_tax: int, percent: int) -> int:
    """The consumption tax inside a total, cut to the yen."""
    tax = abs(total_incl_tax) * percent // (100 + percent)
    return tax if total_incl_tax >= 0 else -tax
