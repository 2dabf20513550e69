"""Staff do nothing until they have a second factor, and have given it in this very session."""

from collections.abc import Callable
from typing import Any

from allauth.account.adapter import get_adapter
from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

# Holds an authenticator's id, so that the proof goes when that authenticator does.
_GIVEN = "second_factor"

_ALWAYS_OPEN = ("/accounts/logout/", "/language/", "/static/", "/brand/")
_OPEN_TO_ENROL = (*_ALWAYS_OPEN, "/accounts/")
# The rest of /accounts/ would show the recovery codes, or add a factor of the visitor's own.
_OPEN_TO_GIVE = (*_ALWAYS_OPEN, "/accounts/2fa/reauthenticate/", "/accounts/2fa/webauthn/reauthenticate/")


def is_required_of(user: Any) -> bool:
    return settings.STAFF_SECOND_FACTOR and user.is_staff


def factors(user: Any) -> QuerySet[Authenticator]:
    """Recovery codes only stand in for one of these: allauth asks for nothing if they are all there is."""
    return Authenticator.objects.filter(user=user).exclude(type=Authenticator.Type.RECOVERY_CODES)


def is_between_factors(user: Any) -> bool:
    """Whoever signs in next may enrol, and a lost phone often holds the mailbox as well."""
    return is_required_of(user) and user.had_second_factor and not factors(user).exists()


def note_given(request: HttpRequest, authenticator: Authenticator) -> None:
    request.session[_GIVEN] = authenticator.pk


class StaffSecondFactorMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return _refusal(request) or self.get_response(request)


def _refusal(request: Any) -> HttpResponse | None:
    if request.path_info.startswith(_ALWAYS_OPEN) or not is_required_of(request.user):
        return None
    held = Authenticator.objects.filter(user=request.user)
    types = dict(held.values_list("pk", "type"))
    if set(types.values()) <= {Authenticator.Type.RECOVERY_CODES}:
        if types:
            held.filter(pk__in=types).delete()  # or they would work again beside the next factor
        return _ask_to_enrol(request)
    if request.session.get(_GIVEN) not in types:
        return _ask_to_give(request)
    return None


def _ask_to_enrol(request: HttpRequest) -> HttpResponse | None:
    if request.path_info.startswith(_OPEN_TO_ENROL):
        return None
    cause = _("担当者のアカウントには、2 段階認証の設定が必要です。")
    if request.path_info.startswith("/api/"):
        return JsonResponse({"detail": cause}, status=403)
    messages.warning(request, cause)
    return redirect("mfa_activate_totp")


def _ask_to_give(request: HttpRequest) -> HttpResponse | None:
    if request.path_info.startswith(_OPEN_TO_GIVE):
        return None
    if request.path_info.startswith("/api/"):
        return JsonResponse({"detail": _("続けるには、2 段階認証が必要です。")}, status=403)
    first_way = get_adapter().get_reauthentication_methods(request.user)[0]
    return redirect_to_login(request.get_full_path(), first_way["url"])
