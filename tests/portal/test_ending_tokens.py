from datetime import UTC, datetime

import pytest
from django.test import Client
from django.utils import timezone

from core.models import AuditEntry, OutboxMessage, User
from portal import roles, tokens
from portal.models import ApiToken
from tests.world import ACTOR


@pytest.mark.parametrize("is_staff", [False, True])
def test_a_disabled_logins_token_is_refused_even_if_nothing_revoked_it(world, is_staff):
    user = world.staff("clerk", roles.OPERATOR) if is_staff else world.customer()
    program = Client(headers={"Authorization": f"Bearer {tokens.create_token(user=user, name='t')}"})
    assert program.get("/api/v1/contracts/").status_code == 200
    User.objects.update(is_active=False)
    assert ApiToken.objects.get().revoked_at is None
    assert program.get("/api/v1/contracts/").status_code == 401


def test_revoking_a_token_leaves_the_others_and_is_audited_once(world):
    user = world.customer()
    secrets = [tokens.create_token(user=user, name=name) for name in ("lost", "kept")]
    for _ in range(2):
        tokens.revoke_token(ApiToken.objects.get(name="lost"), actor=ACTOR, reason="紛失")
    assert [bool(tokens.find_token(secret)) for secret in secrets] == [False, True]
    assert AuditEntry.objects.get(action="トークンの無効化").reason == "紛失"


def test_revoking_all_of_a_logins_tokens_leaves_other_logins(world):
    users = [world.customer(f"{name}@example.com") for name in ("leaver", "other")]
    secrets = [tokens.create_token(user=user, name="t") for user in users]
    tokens.revoke_all(users[0], actor=ACTOR, reason="退職")
    assert [bool(tokens.find_token(secret)) for secret in secrets] == [False, True]
    assert AuditEntry.objects.get(action="トークンの無効化").reason == "退職"


def test_the_warning_gives_the_japanese_day_on_which_the_token_ends(world, monkeypatch):
    tokens.create_token(user=world.staff("clerk", roles.OPERATOR), name="t")
    ApiToken.objects.update(expires_at=datetime(2030, 3, 31, 16, tzinfo=UTC))
    monkeypatch.setattr(timezone, "now", lambda: datetime(2030, 3, 20, tzinfo=UTC))
    tokens.warn_of_expiry()
    assert OutboxMessage.objects.get(template="token_expiry").context["date"] == "2030-04-01"
