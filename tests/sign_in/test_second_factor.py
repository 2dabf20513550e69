"""Nothing gets round the staff's second factor."""

import pytest
from allauth.mfa.models import Authenticator
from django.contrib import admin

from core.models import AuditEntry, User
from portal import roles
from tests.sign_in.people import ENROL, GIVE, Browser, code_of, subjects
from tests.world import PASSWORD


def test_staff_must_enrol_and_customers_need_not(world):
    User.objects.create_superuser("Root@example.com", PASSWORD)
    browser = Browser().sign_in("root@example.com")
    assert [browser.get(path).url for path in ("/admin/", "/settings/tokens/")] == [ENROL, ENROL]
    assert browser.get("/api/v1/runs/").status_code == 403
    browser.enrol()
    assert [browser.get(path).status_code for path in ("/admin/", "/api/v1/runs/")] == [200, 200]
    assert subjects("root@example.com") == ["ログインの方法が追加されました"]
    assert AuditEntry.objects.filter(action="2 段階認証の登録", actor="root@example.com").count() == 1
    assert Browser().sign_in(world.customer().email).get("/").status_code == 200


def test_a_password_alone_does_not_open_the_admin(clerk):
    assert Browser().sign_in(clerk.user.email).lands_on("/admin/") == "/accounts/2fa/authenticate/"
    assert Browser().sign_in(clerk.user.email, secret=clerk.secret).lands_on("/admin/") == "/admin/"


def test_recovery_codes_left_by_a_deleted_authenticator_open_nothing(clerk):
    old_code = clerk.browser.recovery_codes()[0]
    Authenticator.objects.filter(type="totp").delete()
    browser = Browser().sign_in(clerk.user.email)
    assert [each.get("/admin/").url for each in (browser, clerk.browser)] == [ENROL, ENROL]

    browser.enrol()
    assert clerk.browser.lands_on("/admin/") == GIVE
    clerk.browser.post(GIVE, {"code": old_code})
    assert clerk.browser.lands_on("/admin/") == GIVE


def test_a_session_opened_before_its_owner_enrols_elsewhere_must_give_the_factor(world):
    user = world.staff("clerk", roles.OPERATOR)
    early = Browser().sign_in(user.email)
    secret = Browser().sign_in(user.email).enrol()
    assert (early.get("/admin/").url, early.get("/api/v1/runs/").status_code) == (f"{GIVE}?next=/admin/", 403)
    early.post(GIVE, {"code": code_of(secret)})
    assert early.lands_on("/admin/") == "/admin/"


@pytest.mark.parametrize(
    "path",
    [
        "/accounts/reauthenticate/",
        "/accounts/reauthenticate/code/",
        "/accounts/2fa/recovery-codes/",
        "/accounts/2fa/recovery-codes/download/",
        "/accounts/2fa/recovery-codes/generate/",
        "/accounts/2fa/totp/deactivate/",
        "/accounts/2fa/webauthn/add/",
        "/accounts/email/",
        "/accounts/password/change/",
        "/accounts/sessions/",
        "/settings/tokens/",
    ],
)
def test_such_a_session_cannot_reach_what_would_give_it_a_factor(world, path):
    user = world.staff("clerk", roles.OPERATOR)
    early = Browser().sign_in(user.email)
    early.post("/accounts/reauthenticate/", {"password": PASSWORD})
    Browser().sign_in(user.email).enrol()
    assert [early.get(path).url, early.post(path).url] == [f"{GIVE}?next={path}"] * 2


def test_a_borrowed_session_and_the_password_cannot_remove_the_factor(clerk):
    browser = Browser().sign_in(clerk.user.email, secret=clerk.secret)
    browser.post("/accounts/reauthenticate/", {"password": PASSWORD})
    assert browser.post("/accounts/2fa/totp/deactivate/").url.startswith(GIVE)
    assert Authenticator.objects.filter(type="totp").exists()


def test_someone_who_lost_their_phone_replaces_it_with_a_recovery_code(clerk):
    first, second, *_ = clerk.browser.recovery_codes()
    browser = Browser().sign_in(clerk.user.email)
    browser.post("/accounts/2fa/authenticate/", {"code": first})
    assert browser.lands_on("/admin/") == "/admin/"
    browser.post(GIVE, {"code": second})
    browser.post("/accounts/2fa/recovery-codes/generate/")
    assert browser.lands_on("/admin/") == "/admin/"

    browser.post("/accounts/2fa/totp/deactivate/")
    assert browser.get("/admin/").url == ENROL
    browser.enrol()
    assert (browser.lands_on("/admin/"), clerk.browser.lands_on("/admin/")) == ("/admin/", GIVE)
    assert subjects(clerk.user.email)[1:] == [
        "リカバリーコードが作り直されました",
        "ログインの方法が削除されました",
        "ログインの方法が追加されました",
    ]


def test_a_mailed_code_or_a_new_password_still_needs_the_factor(clerk):
    by_code = Browser()
    assert by_code.enter_code(by_code.ask_for_code(clerk.user.email)).url == "/accounts/2fa/authenticate/"
    by_reset = Browser()
    assert by_reset.follow_reset(by_reset.ask_for_reset(clerk.user.email), "another passphrase")
    by_reset.sign_in(clerk.user.email, "another passphrase")
    assert by_reset.lands_on("/admin/") == "/accounts/2fa/authenticate/"


def test_a_promotion_ends_the_sessions_that_a_customer_had(hanako, root):
    before = Browser().sign_in(hanako.email)
    form = {"email": hanako.email, "is_active": "on", "is_staff": "on", "change_reason": "入社"}
    assert root.browser.post(f"/admin/core/user/{hanako.pk}/change/", form).status_code == 302
    assert not before.is_signed_in
    assert Browser().sign_in(hanako.email).get("/admin/").url == ENROL


def test_no_page_of_the_admin_shows_anothers_secret(clerk, root):
    assert not {"mfa", "account", "usersessions"} & {model._meta.app_label for model in admin.site._registry}
    pk = Authenticator.objects.get(user=clerk.user, type="totp").pk
    assert root.browser.get(f"/admin/mfa/authenticator/{pk}/change/").status_code == 404
    page = root.browser.get(f"/admin/core/user/{clerk.user.pk}/change/").text
    assert ("認証アプリ" in page, clerk.secret in page) == (True, False)
    assert clerk.secret not in str(list(AuditEntry.objects.values()))
