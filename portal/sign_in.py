"""Signing in, on top of django-allauth."""

import uuid
from collections.abc import Callable
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.models import EmailAddress
from allauth.mfa.utils import is_mfa_enabled
from django.conf import settings
from django.contrib import messages
from django.core.mail import EmailMessage
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from core import outbox

_OPEN_WITHOUT_SECOND_FACTOR = ("/accounts/", "/language/", "/static/")


class AccountAdapter(DefaultAccountAdapter):
    def authenticate(self, request: HttpRequest, **credentials: Any) -> Any:
        user = super().authenticate(request, **credentials)
        # Signing up always leaves an address to verify. A login without one was made by staff or by
        # `createsuperuser`, who vouch for it, and who may have no mail server yet.
        if user and not EmailAddress.objects.filter(user=user).exists():
            EmailAddress.objects.create(user=user, email=user.email, verified=True, primary=True)
        return user

    def get_login_redirect_url(self, request: HttpRequest) -> str:
        return "/admin/" if request.user.is_staff else "/"

    def render_mail(
        self, template_prefix: str, email: str, context: dict[str, Any], headers: Any = None
    ) -> Any:
        context["current_site"] = {"name": settings.SITE_NAME, "domain": settings.SITE_URL}
        message = super().render_mail(template_prefix, email, context, headers)
        return _QueuedIfNeedBe(message.subject, message.body, message.from_email, message.to)


class _QueuedIfNeedBe(EmailMessage):
    """Someone is waiting for this mail, so it goes at once; if the server is down, through the outbox."""

    def send(self, *args: Any, **kwargs: Any) -> int:
        try:
            return super().send()
        except OSError:
            context = {"subject": self.subject, "secret": self.body}
            outbox.queue("account", [outbox.Notice(f"account:{uuid.uuid4()}", self.to[0], "ja", context)])
            return 0


class StaffSecondFactorMiddleware:
    """Until staff have set up a second factor, they can do nothing else."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        exempt = not settings.STAFF_SECOND_FACTOR or request.path_info.startswith(_OPEN_WITHOUT_SECOND_FACTOR)
        if exempt or not request.user.is_staff or is_mfa_enabled(request.user):
            return self.get_response(request)
        cause = _("担当者のアカウントには、2 段階認証の設定が必要です。")
        if request.path_info.startswith("/api/"):
            return JsonResponse({"detail": cause}, status=403)
        messages.warning(request, cause)
        return redirect("mfa_activate_totp")
