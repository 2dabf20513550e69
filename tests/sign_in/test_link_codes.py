from datetime import timedelta

import pytest
from django.core import mail
from django.utils import timezone

from billing.contracts import access
from billing.contracts.models import LinkCode
from core import outbox
from core.models import OutboxMessage
from tests.world import ACTOR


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
