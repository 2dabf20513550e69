"""Making, checking and revoking API tokens."""

import hashlib
import secrets

from django.db import transaction
from django.utils import timezone

from core import audit
from core.models import User
from portal.models import ApiToken


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


@transaction.atomic
def create_token(*, user: User, name: str) -> str:
    """Returns the token, which cannot be shown again."""
    secret = f"ks_{secrets.token_urlsafe(32)}"
    token = ApiToken.objects.create(user=user, name=name, digest=_digest(secret))
    audit.record(audit.Actor.of(user), "トークンの作成", token)
    return secret


def find_token(secret: str) -> ApiToken | None:
    live = ApiToken.objects.filter(revoked_at=None, user__is_active=True)
    return live.select_related("user").filter(digest=_digest(secret)).first()


@transaction.atomic
def revoke_token(token: ApiToken, *, actor: audit.Actor, reason: str = "") -> None:
    if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit.record(actor, "トークンの無効化", token, reason=reason)
