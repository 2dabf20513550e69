"""A login has one mailbox, and its bills follow it."""

import time

import pytest

from billing.contracts import access
from billing.contracts.models import Customer
from core.models import AuditEntry, OutboxMessage, User
from tests.sign_in.people import Browser, api_status, last_link, mail_to, subjects
from tests.world import ACTOR, PASSWORD

OLD, NEW = "hanako@example.com", "new@example.com"


def notice_address():
    return Customer.objects.get().email


def change_in_admin(root, user, email):
    form = {"email": email, "is_active": "on", "change_reason": "お申し出"}
    return root.browser.post(f"/admin/core/user/{user.pk}/change/", form)


def test_once_staff_change_a_logins_address_only_the_new_mailbox_gets_in(hanako, root):
    signed_in, waiting = Browser().sign_in(OLD), Browser()
    token, link, code = signed_in.make_token(), Browser().ask_for_reset(OLD), waiting.ask_for_code(OLD)
    assert change_in_admin(root, hanako, "New@example.com").status_code == 302
    assert subjects(OLD)[-1] == "メールアドレスが変更されました"

    waiting.enter_code(code)
    assert (signed_in.is_signed_in, waiting.is_signed_in, api_status(token)) == (False, False, 401)
    assert not Browser().follow_reset(link, "another passphrase")
    assert (Browser().ask_for_reset(OLD), Browser().ask_for_code(OLD)) == (None, None)
    assert not Browser().sign_in(OLD).is_signed_in

    assert Browser().follow_reset(Browser().ask_for_reset(NEW), "another passphrase")
    assert Browser().sign_in(NEW, "another passphrase").get("/contracts/G1/").status_code == 200
    assert notice_address() == NEW


def test_staff_cannot_give_a_login_the_address_of_another(world, hanako, root):
    world.customer("taro@example.com").emailaddress_set.create(email=NEW, verified=True)
    for taken in ("Taro@example.com", NEW):
        assert "ほかのアカウントで使われています" in change_in_admin(root, hanako, taken).text
    added = root.browser.post("/admin/core/user/add/", {"email": NEW, "usable_password": "false"})
    assert "ほかのアカウントで使われています" in added.text


@pytest.mark.parametrize("has_factor", [False, True])
def test_bills_follow_a_customers_new_address_once_it_is_verified(world, hanako, has_factor):
    browser, other_device = Browser().sign_in(OLD), Browser().sign_in(OLD)
    if has_factor:
        browser.enrol()
    link = browser.ask_to_move_to(NEW)
    assert notice_address() == "Hanako@example.com"
    browser.post(link)
    assert (browser.is_signed_in, other_device.is_signed_in) == (True, False)
    assert list(hanako.emailaddress_set.values_list("email", "verified", "primary")) == [(NEW, True, True)]

    world.prices()
    world.readings("G1", {"2024-07-10": 120})
    world.bill("2024-07")
    assert (subjects(NEW)[-1], subjects(OLD)[-1]) == (
        "2024年7月分のご請求額が確定しました",
        "メールアドレスが変更されました",
    )
    entry = AuditEntry.objects.get(subject_type="contracts.customer", actor=OLD)
    assert entry.changes == {"お知らせを送るメールアドレス": ["Hanako@example.com", NEW]}


def test_a_relatives_new_address_does_not_divert_the_holders_bills(world, hanako):
    browser = Browser().sign_in(world.customer("son@example.com", "G1").email)
    browser.post(browser.ask_to_move_to(NEW))
    assert (User.objects.filter(email=NEW).exists(), notice_address()) == (True, "Hanako@example.com")


def test_bills_of_a_contract_that_the_login_no_longer_sees_stay_where_they_are(hanako):
    access.withdraw(hanako.access_set.get(), actor=ACTOR)
    browser = Browser().sign_in(OLD)
    browser.post(browser.ask_to_move_to(NEW))
    assert (User.objects.filter(email=NEW).exists(), notice_address()) == (True, "Hanako@example.com")


def test_bills_leave_a_second_address_of_an_earlier_version_when_it_is_deleted(hanako):
    hanako.emailaddress_set.create(email="work@example.com", verified=True)
    Customer.objects.update(email="work@example.com")
    browser = Browser().sign_in(OLD)
    assert "work@example.com" in browser.get("/accounts/email/").text
    browser.post("/accounts/email/", {"email": "work@example.com", "action_remove": ""})
    assert (notice_address(), subjects("work@example.com")) == (OLD, ["メールアドレスが変更されました"])


def test_a_mistyped_new_address_gives_its_owner_no_way_in_and_can_still_be_theirs(hanako):
    Browser().sign_in(OLD).ask_to_move_to(NEW)
    assert (Browser().ask_for_reset(NEW), Browser().ask_for_code(NEW)) == (None, None)
    owner = Browser()
    owner.post("/accounts/signup/", {"email": NEW, "password1": PASSWORD, "password2": PASSWORD})
    owner.post(last_link(NEW))
    assert (owner.is_signed_in, owner.get("/contracts/G1/").status_code) == (True, 404)


def test_a_password_reset_cancels_a_change_of_address_that_an_intruder_began(hanako):
    link = Browser().sign_in(OLD).ask_to_move_to(NEW)
    Browser().follow_reset(Browser().ask_for_reset(OLD), "another passphrase")
    Browser().post(link)
    assert User.objects.get(pk=hanako.pk).email == OLD


def test_a_session_left_open_must_give_the_password_to_change_the_address(hanako, monkeypatch):
    browser = Browser().sign_in(OLD)
    later = time.time() + 301
    monkeypatch.setattr(time, "time", lambda: later)
    response = browser.post("/accounts/email/", {"email": NEW, "action_add": ""})
    assert (response.url.partition("?")[0], mail_to(NEW)) == ("/accounts/reauthenticate/", [])


def test_the_address_of_a_login_that_never_signed_in_cannot_be_taken(hanako):
    browser = Browser().sign_in(OLD)
    link = browser.ask_to_move_to(NEW)
    User.objects.create_user(NEW)
    assert "ほかのアカウントで使われています" in browser.post(link, follow=True).text
    assert User.objects.get(pk=hanako.pk).email == OLD


def test_when_a_clerk_changes_where_notices_go_the_old_mailbox_is_told_and_its_code_is_void(
    world, hanako, clerk
):
    customer = Customer.objects.get()
    code = access.issue_code(customer=customer, send=False, actor=ACTOR)
    home = customer.premises.get()
    form = {"email": NEW, "language": "ja", "change_reason": "お申し出", "premises-0-id": home.pk}
    form |= {"premises-0-address": home.address, "premises-TOTAL_FORMS": 1, "premises-INITIAL_FORMS": 1}
    for _ in range(2):
        assert clerk.browser.post(f"/admin/contracts/customer/{customer.pk}/change/", form).status_code == 302
    (told,) = mail_to("Hanako@example.com")
    assert (told.subject, "花子" in told.body, NEW in told.body) == (
        "[Kenshin] お知らせの送り先を変更しました",
        False,
        False,
    )
    assert (
        Browser().sign_in(world.customer("x@example.com").email).post("/link/", {"code": code}).status_code
        == 200
    )


def test_a_reset_link_that_waited_for_the_relay_never_reaches_the_old_mailbox(hanako, root, settings):
    working, settings.EMAIL_BACKEND = settings.EMAIL_BACKEND, "tests.sign_in.test_customers.DownBackend"
    Browser().post("/accounts/password/reset/", {"email": OLD})
    change_in_admin(root, hanako, NEW)
    settings.EMAIL_BACKEND = working
    assert "/reset/key/" not in str(list(OutboxMessage.objects.values()))
