"""Who sees which contract. G1 and G2 are one customer's, and G3 is another's."""

import pytest
from django.contrib.auth.models import AnonymousUser

from billing.contracts import access
from billing.contracts.models import Access, Contract, Customer
from core.errors import RefusalError
from core.models import AuditEntry
from tests.world import ACTOR


@pytest.fixture
def hanako(world):
    for number, customer in (("G1", "C1"), ("G2", "C1"), ("G3", "C2")):
        world.contract(number, customer_number=customer)
    return world.customer("hanako@example.com", "G1")


def seen(user):
    return sorted(access.visible_contracts(user).values_list("number", flat=True))


def code_for(customer, contract=None, *, send=False):
    return access.issue_code(
        customer=Customer.objects.get(number=customer),
        contract=Contract.objects.filter(number=contract).first(),
        send=send,
        actor=ACTOR,
    )


def test_a_visitor_and_a_disabled_login_see_nothing(hanako):
    hanako.is_active = False
    assert (seen(AnonymousUser()), seen(hanako)) == ([], [])


def test_a_withdrawal_ends_one_logins_sight_and_is_audited_once(hanako, world):
    taro = world.customer("taro@example.com", "G1")
    for _ in range(2):
        access.withdraw(Access.objects.get(user=hanako), actor=ACTOR, reason="同居の解消")
    assert (seen(hanako), seen(taro)) == ([], ["G1"])
    assert AuditEntry.objects.get(action="閲覧の取消").reason == "同居の解消"
    access.grant(user=hanako, contract=Contract.objects.get(number="G1"), actor=ACTOR)
    assert seen(hanako) == ["G1"]


def test_a_customers_code_adds_the_contracts_that_a_login_lacks_and_nobody_elses(hanako):
    assert access.redeem_code(code_for("C1"), user=hanako) == 2
    assert seen(hanako) == ["G1", "G2"]


def test_a_new_code_leaves_those_of_other_customers_and_contracts(hanako):
    codes = [code_for("C2"), code_for("C1", "G2")]
    code_for("C1")
    for code in codes:
        access.redeem_code(code, user=hanako)
    assert seen(hanako) == ["G1", "G2", "G3"]


def test_a_code_cannot_be_mailed_to_a_customer_without_an_address(hanako):
    with pytest.raises(RefusalError, match="メールアドレスが登録されていません"):
        code_for("C1", send=True)


def test_a_login_chooses_the_language_of_its_own_customers_alone(hanako):
    for _ in range(2):
        access.set_language(hanako, "en")
    assert dict(Customer.objects.values_list("number", "language")) == {"C1": "en", "C2": "ja"}
    assert access.language_of(hanako) == "en"
    assert AuditEntry.objects.get(action="お知らせの言語の変更").changes == {"言語": ["", "en"]}
