import re
from datetime import timedelta

import pytest
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.core import mail
from django.core.mail.backends.base import BaseEmailBackend
from django.utils import timezone

from billing.contracts import access
from billing.contracts.models import LinkCode
from core import outbox
from core.models import OutboxMessage, User
from tests.world import ACTOR, PASSWORD


@pytest.fixture
def contract(world, client):
    client.force_login(world.customer())
    world.contract("G2")
    return world.contract("G1", email="hanako@example.com")


def link(client, code):
    return client.post("/link/", {"code": code}).status_code


def test_a_code_links_once_however_it_is_typed(contract, client):
    code = access.issue_code(customer=contract.customer, contract=contract, send=False, actor=ACTOR)
    assert code not in str(list(LinkCode.objects.values()))
    assert link(client, code.lower().replace("-", "　")) == 302
    assert [client.get(f"/contracts/{number}/").status_code for number in ("G1", "G2")] == [200, 404]
    assert link(client, code) == 200


def test_an_expired_or_replaced_code_and_a_printed_number_link_nothing(contract, client):
    replaced, expired = (
        access.issue_code(customer=contract.customer, send=False, actor=ACTOR) for _ in range(2)
    )
    assert link(client, replaced) == 200
    LinkCode.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert [link(client, code) for code in (expired, "G1", "C1")] == [200, 200, 200]


def test_a_mailed_code_is_not_kept_once_it_is_sent(contract, client):
    code = access.issue_code(customer=contract.customer, send=True, actor=ACTOR)
    outbox.deliver()
    assert code in mail.outbox[0].body
    assert code not in str(OutboxMessage.objects.get().context)


def test_guessing_codes_is_rate_limited(contract, client):
    assert [link(client, "AAAA") for _ in range(11)] == [200] * 10 + [429]


def test_the_admins_login_is_the_rate_limited_one(world, client):
    world.staff("root")
    assert client.post(
        "/admin/login/", {"username": "root@example.com", "password": PASSWORD}
    ).url.startswith("/accounts/login/")
    for _ in range(6):
        client.post("/accounts/login/", {"login": "root@example.com", "password": "wrong"})
    client.post("/accounts/login/", {"login": "root@example.com", "password": PASSWORD})
    assert client.get("/admin/").status_code == 302


def test_staff_need_a_second_factor_and_customers_do_not(world, client, settings):
    settings.STAFF_SECOND_FACTOR = True
    staff = User.objects.create_superuser("Root@example.com", PASSWORD)
    assert (
        client.post("/accounts/login/", {"login": "root@example.com", "password": PASSWORD}).url == "/admin/"
    )
    assert client.get("/admin/").url == "/accounts/2fa/totp/activate/"
    assert [client.get(path).status_code for path in ("/settings/tokens/", "/api/v1/runs/")] == [302, 403]
    TOTP.activate(staff, generate_totp_secret())
    assert client.get("/admin/").status_code == 200
    client.force_login(world.customer())
    assert client.get("/").status_code == 200


def test_a_reset_mail_waits_in_the_outbox_while_the_server_is_down(world, client, settings):
    world.customer()
    working, settings.EMAIL_BACKEND = settings.EMAIL_BACKEND, "tests.portal.test_sign_in.DownBackend"
    assert client.post("/accounts/password/reset/", {"email": "hanako@example.com"}).status_code == 302
    settings.EMAIL_BACKEND = working
    assert outbox.deliver() == 1
    assert re.search(r"/accounts/password/reset/key/\S+", mail.outbox[0].body)


class DownBackend(BaseEmailBackend):
    def send_messages(self, messages):
        raise ConnectionRefusedError
