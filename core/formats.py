"""Numbers and dates as people read them, in the active language."""

from datetime import date
from decimal import Decimal

from django.utils.dateformat import format as format_date
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from core.dates import Period

Number = Decimal | int | str


def number(value: Number, places: int = 0) -> str:
    """With thousands separators and at least `places` decimals. No digit is ever dropped."""
    exact = Decimal(value)
    needed = -int(exact.normalize().as_tuple().exponent)
    return ("−" if exact < 0 else "") + f"{abs(exact):,.{max(places, needed)}f}"


def yen(value: Number, places: int = 0) -> str:
    exact = Decimal(value)
    return ("−" if exact < 0 else "") + _("%(amount)s円") % {"amount": number(abs(exact), places)}


def signed_yen(value: Number, places: int = 0) -> str:
    return ("+" if Decimal(value) > 0 else "") + yen(value, places)


def sen(value: Number) -> str:
    """An amount of yen shown to the sen."""
    return yen(value, 2)


def day(value: date) -> str:
    return format_date(value, pgettext("date format", "Y年n月j日"))


def month(value: date) -> str:
    return format_date(value, pgettext("month format", "Y年n月"))


def billing_month(value: date) -> str:
    return _("%(month)s分") % {"month": month(value)}


def month_day(value: date) -> str:
    return format_date(value, pgettext("date format without year", "n月j日"))


def period(value: Period) -> str:
    last = day(value.last)
    if value.last.year == value.start.year:
        last = format_date(value.last, pgettext("last day of a period within one year", "n月j日"))
    return _("%(first)s〜%(last)s") % {"first": day(value.start), "last": last}


def stored(text: str) -> str:
    """Text kept in Japanese, such as a reason: translated if the program wrote it, else as it was typed."""
    # Django's own catalogue would turn some English words into Japanese.
    return text if text.isascii() else _(text)


def grouped(digits: str) -> str:
    """A long number in fours, counted from the right."""
    return " ".join(digits[max(0, end - 4) : end] for end in reversed(range(len(digits), 0, -4)))
