"""Where Kenshin departs from allauth's defaults."""

import time
import uuid
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.authentication import get_authentication_records
from allauth.account.models import EmailAddress
from allauth.mfa.adapter import DefaultMFAAdapter
from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from core import branding, outbox
from portal.sign_in import addresses, held_codes, second_factor

_JUST_SIGNED_IN_SECONDS = 300


class AccountAdapter(DefaultAccountAdapter):
    def authenticate(self, request: HttpRequest, **credentials: Any) -> Any:
        user = super().authenticate(request, **credentials)
        # Signing up always leaves an address to verify. A login without one was made by staff or by
        # `createsuperuser`, who vouch for it, and who may have no mail server yet.
        if user and not EmailAddress.objects.filter(user=user).exists():
            EmailAddress.objects.create(user=user, email=user.email, verified=True, primary=True)
        return user

    def get_login_redirect_url(self, request: HttpRequest) -> str:
        if request.user.is_staff:
            return "/admin/"
        return reverse("link") if held_codes.held(request) else "/"

    def save_user(self, request: HttpRequest, user: Any, form: Any, commit: bool = True) -> Any:
        user = super().save_user(request, user, form, commit)
        held_codes.hand_to_new_login(request, user)
        return user

    def get_reauthentication_methods(self, user: Any) -> list[dict[str, Any]]:
        """Staff confirm with their factor, or a borrowed session and a password could replace it."""
        methods = super().get_reauthentication_methods(user)
        if second_factor.is_required_of(user) and second_factor.factors(user).exists():
            return [method for method in methods if method["id"].startswith("mfa_")]
        return methods

    def is_reauthentication_required(self, *, app: str, **kwargs: Any) -> bool:
        """Someone who has only just signed in need not prove themselves again to change their address."""
        records = get_authentication_records(self.request, self.request.user)
        if app == "allauth.account" and records and time.time() - records[-1]["at"] < _JUST_SIGNED_IN_SECONDS:
            return False
        return super().is_reauthentication_required(app=app, **kwargs)

    @transaction.atomic
    def confirm_email(self, request: HttpRequest, email_address: EmailAddress) -> bool:
        if addresses.is_taken(email_address.email, by_other_than=email_address.user):
            messages.error(request, _("このメールアドレスは、ほかのアカウントで使われています。"))
            return False
        return super().confirm_email(request, email_address)

    def format_email_subject(self, subject: str) -> str:
        return f"[{branding.current().name}] {subject}"

    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        site = {"name": branding.current().name, "domain": settings.SITE_URL}
        message = self.render_mail(
            template_prefix, email, {"request": self.request, "email": email, **context, "current_site": site}
        )
        values = {"subject": message.subject, "secret": message.body}
        if "code" in context:
            values["expires_at"] = timezone.now() + settings.MAILED_CODE_LIFE
        outbox.send_at_once(
            "account", outbox.Notice(f"account:{uuid.uuid4()}", email, get_language() or "ja", values)
        )


class FactorAdapter(DefaultMFAAdapter):
    def get_public_key_credential_rp_entity(self) -> dict[str, str]:
        return {**super().get_public_key_credential_rp_entity(), "name": branding.current().name}

    def get_totp_issuer(self) -> str:
        return branding.current().name

    def generate_authenticator_name(self, user: Any, type: str) -> str:
        return _("パスキー %(number)s") % {"number": user.authenticator_set.filter(type=type).count() + 1}
