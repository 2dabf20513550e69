"""A tariff's roundings, such as "cut_yen", in words."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.formats import sen, yen

_PHRASES = {
    "cut_sen": gettext_lazy("1銭未満を切り捨て"),
    "round_sen": gettext_lazy("1銭未満を四捨五入"),
    "raise_sen": gettext_lazy("1銭未満を切り上げ"),
    "cut_yen": gettext_lazy("1円未満を切り捨て"),
    "round_yen": gettext_lazy("1円未満を四捨五入"),
    "raise_yen": gettext_lazy("1円未満を切り上げ"),
    "cut_ten": gettext_lazy("10円未満を切り捨て"),
    "round_ten": gettext_lazy("10円未満を四捨五入"),
    "raise_ten": gettext_lazy("10円未満を切り上げ"),
}
_UNITS = {"sen": gettext_lazy("1銭未満"), "yen": gettext_lazy("1円未満"), "ten": gettext_lazy("10円未満")}
_LABELS = {
    "cut": gettext_lazy("%(unit)sの切り捨て"),
    "round": gettext_lazy("%(unit)sの四捨五入"),
    "raise": gettext_lazy("%(unit)sの切り上げ"),
}


def phrase(rounding: str) -> str:
    """To stand in brackets after a sum."""
    return str(_PHRASES[rounding])


def verb(rounding: str) -> str:
    """To stand in a sentence, before て or ます."""
    if rounding.startswith("round"):
        return _("%(rounding)sし") % {"rounding": phrase(rounding)}
    return phrase(rounding)


def label(rounding: str) -> str:
    mode, unit = rounding.split("_")
    return _LABELS[mode] % {"unit": _UNITS[unit]}


def result(amount: Decimal, rounding: str) -> str:
    """An amount to the unit that it was rounded to."""
    return sen(amount) if rounding.endswith("sen") else yen(amount)


def steps(exact: Decimal, amount: Decimal, rounding: str) -> Iterator[str]:
    """Nothing if the rounding changed nothing."""
    if rounding and exact != amount:
        values = {"before": sen(exact), "rounded": verb(rounding), "after": result(amount, rounding)}
        yield _("%(before)s の %(rounded)sて、%(after)s にします。") % values
