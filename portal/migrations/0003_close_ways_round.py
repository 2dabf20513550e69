"""Closes the ways round sign-in that earlier versions left in the data."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import migrations
from django.db.models import F
from django.utils import timezone

STAFF_TOKEN_LIFE = timedelta(days=90)


def note_who_had_a_factor(apps: Any, _editor: Any) -> None:
    owners = apps.get_model("mfa", "Authenticator").objects.values("user")
    apps.get_model("core", "User").objects.filter(pk__in=owners).update(had_second_factor=True)


def review_staff_tokens(apps: Any, _editor: Any) -> None:
    """One that its owner made as staff, with a factor, gets its full life from now. The rest are revoked."""
    now = timezone.now()
    factors = apps.get_model("mfa", "Authenticator").objects.exclude(type="recovery_codes")
    entries = apps.get_model("core", "AuditEntry").objects
    for token in apps.get_model("portal", "ApiToken").objects.filter(user__is_staff=True, revoked_at=None):
        since = entries.filter(
            subject_type="core.user", subject_id=str(token.user_id), recorded_at__gt=token.created_at
        )
        promoted_since = any("管理画面を使える" in entry.changes for entry in since)
        token.with_second_factor = factors.filter(
            user=token.user_id, created_at__lt=token.created_at
        ).exists()
        if promoted_since or (settings.STAFF_SECOND_FACTOR and not token.with_second_factor):
            token.revoked_at = now
            entries.create(
                actor="kenshin setup",
                action="トークンの無効化",
                subject_type="portal.apitoken",
                subject_id=str(token.pk),
                subject=f"{token.name} ({token.user.email})"[:300],
                reason="担当者として 2 段階認証をして作ったトークンではないため",
            )
        else:
            token.expires_at = now + STAFF_TOKEN_LIFE
        token.save()


def finish_changes_of_address(apps: Any, _editor: Any) -> None:
    """Where staff changed a login's address, allauth's own row still had the old one."""
    addresses = apps.get_model("account", "EmailAddress").objects
    for old in addresses.filter(primary=True).exclude(email=F("user__email")).select_related("user"):
        user = old.user
        old.delete()
        if not addresses.filter(email=user.email, verified=True).exclude(user=user).exists():
            addresses.update_or_create(
                user=user, email=user.email, defaults={"verified": True, "primary": True}
            )


class Migration(migrations.Migration):
    dependencies = [
        ("portal", "0002_logins"),
        ("core", "0003_logins"),
        ("account", "0009_emailaddress_unique_primary_email"),
        ("mfa", "0003_authenticator_type_uniq"),
    ]

    operations = [
        migrations.RunPython(note_who_had_a_factor, migrations.RunPython.noop),
        migrations.RunPython(review_staff_tokens, migrations.RunPython.noop),
        migrations.RunPython(finish_changes_of_address, migrations.RunPython.noop),
    ]
