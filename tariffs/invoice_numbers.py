"""The registration number of an issuer of qualified invoices: T, a check digit, and twelve digits."""

import re

from django.utils.translation import gettext as _

from core.tables.cells import plain


def normalise(typed: str) -> str:
    """Numbers are often printed in groups, and typed in full-width characters."""
    return re.sub(r"[\sー-]", "", plain(typed)).upper()


def fault_of(number: str) -> str:
    """Why this cannot be anyone's number. It is empty for one that can, and for no number at all."""
    if not number:
        return ""
    if not re.fullmatch(r"T[0-9]{13}", number):
        return _("登録番号は、T に続く 13 桁の数字です。")
    if int(number[1]) != _check_digit(number[2:]):
        return _(
            "登録番号の検査用数字（最初の 1 桁）が、残りの桁と合いません。登録の通知書と見比べてください。"
        )
    return ""


def _check_digit(digits: str) -> int:
    """That of a corporate number. From the right, the digits count once and twice in turn."""
    once, twice = digits[::-2], digits[-2::-2]
    return 9 - (sum(map(int, once)) + 2 * sum(map(int, twice))) % 9
