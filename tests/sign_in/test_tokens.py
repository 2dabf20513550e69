from datetime import timedelta

import pytest
from allauth.mfa.models import Authenticator
from django.contrib.auth.hashers import make_password
from django.utils import timezone

from core.models import AuditEntry, User
from portal import roles, tokens
from tests.sign_in.people import GIVE, Browser, api_status, code_of, subjects
from tests.world import PASSWORD

RECALCULATIONS = "/api/v1/recalculations/"


def let_pass(monkeypatch, **time):
    later = timezone.now() + timedelta(**time)
    monkeypatch.setattr(timezone, "now", lambda: later)


@pytest.mark.parametrize("change", [{"is_staff": True}, {"is_superuser": True}, {"is_active": False}])
def test_a_promotion_or_a_suspension_revokes_a_token_for_good(hanako, change):
    token = Browser().sign_in(hanako.email).make_token()
    assert api_status(token) == 200
    for values in (change, {name: not value for name, value in change.items()}):
        user = User.objects.get(pk=hanako.pk)
        vars(user).update(values)
        user.save()
        assert api_status(token) == 401
    assert AuditEntry.objects.filter(action="トークンの無効化").count() == 1


@pytest.mark.parametrize("second_factor", [True, False])
def test_a_customers_token_is_refused_after_a_promotion_made_in_the_database(hanako, settings, second_factor):
    settings.STAFF_SECOND_FACTOR = second_factor
    browser = Browser().sign_in(hanako.email)
    browser.enrol()
    token = browser.make_token()
    User.objects.filter(pk=hanako.pk).update(is_staff=True, is_superuser=True)
    assert api_status(token, RECALCULATIONS) == 401


def test_a_password_reset_revokes_a_token(clerk):
    token = clerk.browser.make_token()
    assert api_status(token, RECALCULATIONS) == 200
    browser = Browser()
    browser.follow_reset(browser.ask_for_reset(clerk.user.email), "another passphrase")
    assert api_status(token, RECALCULATIONS) == 401


def test_a_password_that_is_only_hashed_anew_revokes_nothing(hanako, settings):
    token = Browser().sign_in(hanako.email).make_token()
    User.objects.filter(pk=hanako.pk).update(password=make_password(PASSWORD, salt="short"))
    assert Browser().sign_in(hanako.email).is_signed_in
    assert "$short$" not in User.objects.get(pk=hanako.pk).password
    assert (api_status(token), subjects(hanako.email)) == (200, [])


def test_a_staff_token_ends_with_the_factor(clerk):
    token = clerk.browser.make_token()
    clerk.browser.post(GIVE, {"code": code_of(clerk.secret)})
    clerk.browser.post("/accounts/2fa/totp/deactivate/")
    clerk.browser.enrol()
    assert api_status(token) == 401


def test_a_staff_token_is_refused_once_the_factor_is_deleted_in_the_database(clerk):
    token = clerk.browser.make_token()
    Authenticator.objects.filter(type="totp").delete()
    assert api_status(token) == 401


def test_a_staff_token_made_while_no_factor_was_asked_for_stops_when_one_is(world, settings):
    settings.STAFF_SECOND_FACTOR = False
    browser = Browser().sign_in(world.staff("clerk", roles.OPERATOR).email)
    token = browser.make_token()
    assert api_status(token, RECALCULATIONS) == 200
    settings.STAFF_SECOND_FACTOR = True
    browser.enrol()
    assert api_status(token, RECALCULATIONS) == 401


def test_a_staff_token_lasts_ninety_days_with_one_warning_and_a_customers_does_not_end(
    clerk, hanako, monkeypatch
):
    staffs, customers = clerk.browser.make_token(), Browser().sign_in(hanako.email).make_token()
    seen = []
    for days in (75, 2, 12, 2):  # days 75, 77, 89 and 91
        let_pass(monkeypatch, days=days)
        tokens.warn_of_expiry()
        seen.append(
            (api_status(staffs), subjects(clerk.user.email).count("API トークンの期限が近づいています"))
        )
    assert seen == [(200, 0), (200, 1), (200, 1), (401, 1)]
    assert (api_status(customers), subjects(hanako.email)) == (200, [])
