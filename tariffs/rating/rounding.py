"""Roundings, each named for its mode and unit.

To cut drops the rest, to round is half away from zero, and to raise goes away from zero.
"""

from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Decimal

# Usage in m³ or kWh. It is an `int` whenever it is whole, so that 12 never shows as 12.0.
Usage = int | Decimal

_SEN = Decimal("0.01")
_ONE = Decimal(1)
_TEN = Decimal("1E+1")

# A tariff names each of its roundings as a mode and a unit, such as "cut_yen". "" leaves an amount exact.
_MODES = {"cut": ROUND_DOWN, "round": ROUND_HALF_UP, "raise": ROUND_UP}
_UNITS = {"sen": _SEN, "yen": _ONE, "ten": _TEN}
ROUNDINGS = {f"{mode}_{unit}": (_UNITS[unit], _MODES[mode]) for unit in _UNITS for mode in _MODES}
CUT_YEN, ROUND_SEN = "cut_yen", "round_sen"


def rounded(amount: Decimal, rounding: str) -> Decimal:
    """162.17 is 162 by "cut_yen", 163 by "raise_yen" and 160 by "round_ten"."""
    if not rounding:
        return +amount  # the plus turns −0.00 into 0.00
    return +amount.quantize(*ROUNDINGS[rounding])


def cut_to_yen(amount: Decimal) -> int:
    return int(amount)


def cut_to_sen(amount: Decimal) -> Decimal:
    return amount.quantize(_SEN, ROUND_DOWN)


def round_to(unit: int, amount: Decimal | int) -> int:
    return int((Decimal(amount) / unit).quantize(_ONE, ROUND_HALF_UP)) * unit


def cut_to(unit: int, amount: Decimal | int) -> int:
    return int(Decimal(amount) / unit) * unit


def as_usage(amount: Usage) -> Usage:
    whole = int(amount)
    return whole if whole == amount else Decimal(amount).normalize()


def cut_usage(amount: Usage, places: int) -> Usage:
    return as_usage(Decimal(amount).quantize(_ONE.scaleb(-places), ROUND_DOWN))


def round_usage(amount: Usage, places: int) -> Usage:
    return as_usage(Decimal(amount).quantize(_ONE.scaleb(-places), ROUND_HALF_UP))


def included_tax(total_incl_tax: int, percent: int, rounding: str = CUT_YEN) -> int:
    """The consumption tax inside a total, in whole yen.

    Tax that was added to whole yen is found again by the same rounding: 10,068 + 1,007 is 11,075, and
    11,075 ÷ 11 is 1,006.8, which rounds to 1,007.
    """
    return int(rounded(Decimal(total_incl_tax * percent) / (100 + percent), rounding or CUT_YEN))
