"""What 0.1.0 left in its logins and tokens, put through the migration that closes it."""

import importlib
from datetime import timedelta

from allauth.mfa.models import Authenticator
from django.apps import apps
from django.utils import timezone

from core import audit
from core.models import AuditEntry, User
from portal import roles, tokens
from portal.models import ApiToken
from tests.sign_in.people import Browser, api_status
from tests.world import ACTOR


def migrate():
    for operation in importlib.import_module("portal.migrations.0003_close_ways_round").Migration.operations:
        operation.code(apps, None)


def test_only_a_token_that_staff_made_with_their_factor_lives_on_and_it_has_ninety_days(
    world, hanako, enrolled
):
    made = {"customer": tokens.create_token(user=hanako, name="t")}
    made["without a factor"] = tokens.create_token(user=world.staff("lax", roles.OPERATOR), name="t")
    promoted = enrolled("promoted", roles.OPERATOR)
    made["before promotion"] = promoted.browser.make_token()
    audit.record(ACTOR, audit.CHANGED, promoted.user, {"管理画面を使える": ("いいえ", "はい")})
    late = enrolled("late", roles.OPERATOR)
    made["before enrolling"] = late.browser.make_token()
    Authenticator.objects.filter(user=late.user).update(created_at=timezone.now())
    made["sound"] = enrolled("sound", roles.OPERATOR).browser.make_token()
    ApiToken.objects.update(expires_at=None, with_second_factor=False)
    User.objects.update(had_second_factor=False)

    migrate()
    assert [name for name, token in made.items() if api_status(token) == 200] == ["customer", "sound"]
    assert AuditEntry.objects.filter(action="トークンの無効化").count() == 3
    token = ApiToken.objects.get(user__email="sound@example.com")
    assert (token.expires_at - token.created_at) // timedelta(days=1) == 90
    assert User.objects.filter(had_second_factor=True).count() == 3


def test_the_old_mailbox_of_a_login_whose_address_staff_changed_loses_its_way_in(hanako):
    User.objects.filter(pk=hanako.pk).update(email="new@example.com")
    assert Browser().ask_for_reset("hanako@example.com")
    migrate()
    assert Browser().ask_for_reset("hanako@example.com") is None
    assert Browser().sign_in("new@example.com").is_signed_in
