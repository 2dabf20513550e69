"""The kinds of figure that tariffs are made of."""

from decimal import Decimal
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from core.db.fields import ExactDecimalField, PriceField, UsageField

OPTIONAL: dict[str, Any] = {"null": True, "blank": True}
NAME_LENGTH = 60

_NOT_NEGATIVE = MinValueValidator(Decimal(0))
_UNITS = {"sen": "1銭", "yen": "1円", "ten": "10円"}
_MODES = {"cut": "切り捨て", "round": "四捨五入", "raise": "切り上げ"}


def amount(label: str, *, places: int = 2, **options: Any) -> Any:
    """A sum or a rate, which is never negative."""
    return ExactDecimalField(
        label, max_digits=8 + places, decimal_places=places, validators=[_NOT_NEGATIVE], **options
    )


def price(label: str, **options: Any) -> Any:
    """Some retailers print prices with tax to four decimals."""
    return PriceField(label, max_digits=12, decimal_places=4, validators=[_NOT_NEGATIVE], **options)


def usage(label: str, **options: Any) -> Any:
    return UsageField(label, validators=[_NOT_NEGATIVE, MaxValueValidator(10**9)], **options)


def bounded(label: str, low: int, high: int, **options: Any) -> Any:
    validators = [MinValueValidator(low), MaxValueValidator(high)]
    return models.PositiveIntegerField(label, validators=validators, **options)


def words(label: str, default: Any = list) -> Any:
    """A list of short strings."""
    return models.JSONField(label, default=default, blank=True)


def monthly_name(label: str) -> Any:
    """The name of a `MonthlyPrice`."""
    return models.CharField(label, max_length=NAME_LENGTH, blank=True)


def rounding(
    label: str,
    *,
    default: str = "",
    units: tuple[str, ...] = ("sen", "yen", "ten"),
    exact: bool = True,
    blank_label: str = "そのまま",
) -> Any:
    """One of `rating.rounding.ROUNDINGS`, or none if the amount may stay `exact`."""
    choices = [("", blank_label)] if exact else []
    for unit in units:
        choices += [(f"{mode}_{unit}", f"{_UNITS[unit]}未満を{name}") for mode, name in _MODES.items()]
    return models.CharField(label, max_length=9, choices=choices, default=default, blank=exact)
