"""Making, checking and revoking API tokens."""

import hashlib
import secrets
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from core import audit, outbox
from core.models import User
from portal.models import ApiToken
from portal.sign_in import second_factor

_WARNING = timedelta(days=14)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def live() -> QuerySet[ApiToken]:
    return ApiToken.objects.filter(Q(expires_at=None) | Q(expires_at__gt=timezone.now()), revoked_at=None)


@transaction.atomic
def create_token(*, user: User, name: str) -> str:
    """Returns the token, which cannot be shown again. Staff reach this only once they gave their factor."""
    secret = f"ks_{secrets.token_urlsafe(32)}"
    token = ApiToken.objects.create(
        user=user,
        name=name,
        digest=_digest(secret),
        expires_at=timezone.now() + settings.STAFF_TOKEN_LIFE if user.is_staff else None,
        with_second_factor=second_factor.is_required_of(user),
    )
    audit.record(audit.Actor.of(user), "トークンの作成", token)
    return secret


def find_token(secret: str) -> ApiToken | None:
    token = live().filter(user__is_active=True, digest=_digest(secret)).select_related("user").first()
    if token and token.user.is_staff and not _is_fit_for_staff(token):
        return None
    return token


def _is_fit_for_staff(token: ApiToken) -> bool:
    """Holds even where the login was promoted, or lost its factor, straight in the database."""
    if token.expires_at is None:
        return False
    if not second_factor.is_required_of(token.user):
        return True
    return token.with_second_factor and second_factor.factors(token.user).exists()


@transaction.atomic
def revoke_token(token: ApiToken, *, actor: audit.Actor, reason: str = "") -> None:
    if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit.record(actor, "トークンの無効化", token, reason=reason)


def revoke_all(user: Any, *, actor: audit.Actor, reason: str) -> None:
    for token in live().filter(user=user):
        revoke_token(token, actor=actor, reason=reason)


def warn_of_expiry() -> None:
    """Once for each token, so that no nightly program stops without warning."""
    ending = live().filter(expires_at__lt=timezone.now() + _WARNING, warned=False)
    for token in ending.select_related("user"):
        with transaction.atomic():
            if ending.filter(pk=token.pk).update(warned=True):
                context = {"name": token.name, "date": timezone.localdate(token.expires_at)}
                notice = outbox.Notice(f"token_expiry:{token.pk}", token.user.email, "ja", context)
                outbox.queue("token_expiry", [notice])
