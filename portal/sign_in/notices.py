"""Telling a login's owner that the way into it has changed."""

import uuid
from enum import StrEnum

from allauth.core import context
from django.conf import settings
from django.utils import timezone
from django.utils.translation import get_language

from billing.contracts import access
from core import outbox
from core.models import User


class Change(StrEnum):
    """`templates/mail/login_changed.txt` has the words for each."""

    PASSWORD = "password"
    ADDRESS = "address"
    FACTOR_ADDED = "factor_added"
    FACTOR_REMOVED = "factor_removed"
    FACTOR_RESET = "factor_reset"
    RECOVERY_CODES = "recovery_codes"
    RECOVERED = "recovered"


def tell(user: User, change: Change, *, at: str = "") -> None:
    """`at` is an address that the login no longer has."""
    values = {"change": change.value, "time": f"{timezone.localtime():%Y-%m-%d %H:%M}"}
    notice = outbox.Notice(f"login_changed:{uuid.uuid4()}", at or user.email, _language(user), values)
    outbox.send_at_once("login_changed", notice)


def _language(user: User) -> str:
    browsing_in = get_language() if context.request else None
    return access.language_of(user) or browsing_in or settings.LANGUAGE_CODE
