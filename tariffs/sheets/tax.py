"""A price that is shown to the public includes tax (総額表示), whichever way its tariff lists it."""

from decimal import Decimal

from django.utils.translation import gettext as _

from core.formats import sen
from tariffs.rating import Modifier, Tariff
from tariffs.rating.tariff import LAST


def is_before_tax(tariff: Tariff, modifier: Modifier | None = None) -> bool:
    return tariff.tax_added and not (modifier and modifier.stage == LAST)


def with_tax(tariff: Tariff, price: Decimal, modifier: Modifier | None = None) -> Decimal:
    """Exact, since tax is rounded once, on the bill's sum."""
    return price * (100 + tariff.tax_percent) / 100 if is_before_tax(tariff, modifier) else price


def price_text(tariff: Tariff, price: Decimal, modifier: Modifier | None = None) -> str:
    if not is_before_tax(tariff, modifier):
        return sen(price)
    return _("%(gross)s（税抜 %(net)s）") % {"gross": sen(with_tax(tariff, price)), "net": sen(price)}
