"""Who may open a staff page, and who may post to it."""

from collections.abc import Callable
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.urls import get_script_prefix, resolve

# A permission, or several of which any one will do.
Needed = str | tuple[str, ...]
# Where it depends on the row, a function of the route's arguments.
Rule = Needed | Callable[..., Needed]


class Access(NamedTuple):
    """What a page declares."""

    to_open: Rule
    to_post: Rule | None

    def needed_to_open(self, arguments: dict[str, Any]) -> Needed:
        return self.to_open(**arguments) if callable(self.to_open) else self.to_open

    def needed_to_post(self, arguments: dict[str, Any]) -> Needed | None:
        """None if the page only reads: a permission to view allows a POST only where the page says so."""
        if self.to_post is not None:
            return self.to_post(**arguments) if callable(self.to_post) else self.to_post
        needed = self.needed_to_open(arguments)
        return None if any(".view_" in permission for permission in _each(needed)) else needed


def may(request: HttpRequest, needed: Needed) -> bool:
    return any(request.user.has_perm(permission) for permission in _each(needed))


def require(request: HttpRequest, needed: Needed) -> None:
    if not may(request, needed):
        raise PermissionDenied


def may_open(request: HttpRequest, url: str) -> bool:
    """Whether a link to this admin page would work for whoever asks."""
    match = resolve("/" + unquote(urlsplit(url).path).removeprefix(get_script_prefix()))
    if access := getattr(match.func, "access", None):
        return may(request, access.needed_to_open(match.kwargs))
    model_admin = getattr(match.func, "model_admin", None)
    if model_admin is None:
        return True
    if str(match.url_name).endswith("_add"):
        return model_admin.has_add_permission(request)
    return model_admin.has_view_permission(request)


def _each(needed: Needed) -> tuple[str, ...]:
    return (needed,) if isinstance(needed, str) else needed
