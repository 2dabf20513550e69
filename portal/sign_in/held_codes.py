"""A link code that was given before signing in waits here, by its row's id, until its owner confirms it."""

from typing import Any

from django.core.cache import cache

from billing.contracts import access
from billing.contracts.models import LinkCode

_NAME = "held_code"
_SECONDS = access.CODE_DAYS * 24 * 3600


def hold(request: Any, code: LinkCode) -> None:
    request.session[_NAME] = code.pk


def hand_to_new_login(request: Any, user: Any) -> None:
    """The mail that confirms its address is often opened in another browser."""
    if pk := request.session.get(_NAME):
        cache.set(_key(user), pk, _SECONDS)


def held(request: Any) -> LinkCode | None:
    pk = request.session.get(_NAME) or cache.get(_key(request.user))
    return access.live_codes().filter(pk=pk).first() if pk else None


def release(request: Any) -> None:
    request.session.pop(_NAME, None)
    cache.delete(_key(request.user))


def _key(user: Any) -> str:
    """It changes with the password, so that the owner of a mistyped address gains nothing by a reset."""
    return f"{_NAME}:{user.get_session_auth_hash()}"
