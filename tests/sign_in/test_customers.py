"""Signing in by password or mailed code, the list of sessions, and word of a new password."""

import re
import time
from unittest import mock

import pytest
from django.contrib.auth.models import AbstractBaseUser
from django.core.mail.backends.base import BaseEmailBackend
from django.core.management import call_command
from django.test import Client

from billing.contracts.models import Customer
from core import outbox
from core.models import AuditEntry, OutboxMessage
from portal.templatetags.devices import device
from tests.sign_in.people import Browser, mail_to, subjects
from tests.world import PASSWORD

NEW = "another passphrase"
IPHONE = (
    "Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X) AppleWebKit/605.1.15 Version/18.0 Safari/604.1"
)
EDGE = "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 Chrome/140.0.0.0 Safari/537.36 Edg/140.0"
ANDROID = "Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 Chrome/140.0.0.0 Mobile Safari/537.36"


class DownBackend(BaseEmailBackend):
    def send_messages(self, messages):
        raise ConnectionRefusedError


def test_the_admins_login_is_the_rate_limited_one(world):
    client = Client()
    email = world.staff("root").email
    assert client.post("/admin/login/", {"username": email, "password": PASSWORD}).url.startswith(
        "/accounts/login/"
    )
    for _ in range(6):
        client.post("/accounts/login/", {"login": email, "password": "wrong"})
    client.post("/accounts/login/", {"login": email, "password": PASSWORD})
    assert client.get("/admin/").url.startswith("/admin/login/")


def test_a_mailed_code_signs_in_only_the_browser_that_asked_for_it_and_is_not_kept(hanako):
    browser, other = Browser(), Browser()
    code = browser.ask_for_code(hanako.email)
    other.ask_for_code(hanako.email)
    for each in (other, browser):
        each.enter_code(code)
    assert (browser.get("/contracts/G1/").status_code, other.get("/contracts/G1/").status_code) == (200, 302)
    assert code not in str(list(OutboxMessage.objects.values()))


@pytest.mark.parametrize(("minutes", "guesses", "works"), [(9, 2, True), (11, 0, False), (0, 3, False)])
def test_a_mailed_code_lasts_ten_minutes_and_three_tries(hanako, monkeypatch, minutes, guesses, works):
    browser = Browser()
    code = browser.ask_for_code(hanako.email)
    later = time.time() + minutes * 60
    monkeypatch.setattr(time, "time", lambda: later)
    for _ in range(guesses):
        browser.enter_code("WRONG1")
    browser.enter_code(code)
    assert (browser.get("/").status_code == 200) == works


def test_a_customer_sees_their_devices_and_signs_the_others_out(world, hanako):
    phone = Browser(headers={"User-Agent": IPHONE}).sign_in(hanako.email)
    desk = Browser(headers={"User-Agent": EDGE}).sign_in(hanako.email)
    neighbour = Browser(headers={"User-Agent": ANDROID}).sign_in(world.customer("taro@example.com").email)
    assert re.findall(r"<span>(.+?)<br>", desk.get("/accounts/sessions/").text) == [
        "iPhone / Safari",
        "Windows / Edge",
    ]
    desk.post("/accounts/sessions/")
    assert [each.is_signed_in for each in (phone, desk, neighbour)] == [False, True, True]
    assert [device(ANDROID), device("curl/8")] == ["Android / Chrome", "不明な端末"]


def test_a_session_of_an_earlier_version_stays_valid(hanako):
    assert hanako.get_session_auth_hash() == AbstractBaseUser.get_session_auth_hash(hanako)


@pytest.mark.parametrize("way", ["settings", "reset", "admin", "command"])
def test_whoever_changes_a_password_its_owner_is_told_once_and_other_devices_are_signed_out(
    hanako, root, way
):
    here, elsewhere = Browser().sign_in(hanako.email), Browser().sign_in(hanako.email)
    twice = {"password1": NEW, "password2": NEW}
    if way == "settings":
        here.post("/accounts/password/change/", {"oldpassword": PASSWORD, **twice})
        assert len(here.get("/accounts/sessions/").context["sessions"]) == 1
    elif way == "reset":
        Browser().follow_reset(Browser().ask_for_reset(hanako.email), NEW)
    elif way == "admin":
        root.browser.post(f"/admin/core/user/{hanako.pk}/password/", twice)
    else:
        with mock.patch("getpass.getpass", return_value=NEW):
            call_command("changepassword", hanako.email)
    assert subjects(hanako.email).count("パスワードが変更されました") == 1
    assert (here.is_signed_in, elsewhere.is_signed_in) == (way == "settings", False)
    actor = {"admin": root.user.email, "command": "kenshin"}.get(way, hanako.email)
    assert AuditEntry.objects.get(action="パスワードの変更").actor == actor


def test_word_of_a_change_that_staff_made_comes_in_the_customers_language(hanako, root):
    Customer.objects.update(language="en")
    root.browser.post(f"/admin/core/user/{hanako.pk}/password/", {"password1": NEW, "password2": NEW})
    assert subjects(hanako.email) == ["Your password was changed"]


def test_a_reset_mail_waits_in_the_outbox_while_the_server_is_down(hanako, settings):
    working, settings.EMAIL_BACKEND = settings.EMAIL_BACKEND, f"{__name__}.DownBackend"
    assert Browser().post("/accounts/password/reset/", {"email": hanako.email}).status_code == 302
    settings.EMAIL_BACKEND = working
    outbox.deliver(insist=True)
    (message,) = mail_to(hanako.email)
    assert "/accounts/password/reset/key/" in message.body
