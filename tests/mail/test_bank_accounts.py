"""A customer is told when their debit account changes."""

import pytest
from django.urls import reverse

from billing.contracts.models import Customer
from billing.payments.collecting import mandates
from billing.payments.models import Mandate
from core import outbox
from core.models import OutboxMessage
from tests.mail.box import printed
from tests.world import ACTOR

ACCOUNT = {"bank_code": "0177", "branch_code": "100", "account_type": "1", "holder": "ﾐﾎﾝ ﾊﾅｺ"}


@pytest.fixture
def told(till, mailoutbox):
    """The subjects of the mail since it was last asked."""
    till.july("G1")
    till.mail(mailoutbox)
    return lambda: [mail.subject.removeprefix("[Kenshin] ") for mail in till.mail(mailoutbox)]


def propose(world, number):
    mandate = mandates.new_mandate(
        Customer.objects.get().premises.get().contracts.get().pk,
        world.today,
        account_number=number,
        **ACCOUNT,
    )
    return mandates.propose(mandate, today=world.today, actor=ACTOR)


def test_each_step_of_an_accounts_life_is_told_without_its_number(world, client, told, mailoutbox):
    client.force_login(world.customer("login@example.com", "G1"))
    client.post(
        reverse("payment_method", args=["G1"]), {"account": "", "account_number": "1112222", **ACCOUNT}
    )
    assert (told(), mailoutbox[0].to) == (["振替口座のお申込みを受け付けました"], ["a@example.com"])
    mandates.confirm(Mandate.objects.get(), today=world.today, actor=ACTOR)
    assert told() == ["振替口座を登録しました"]

    mandates.end(propose(world, "5556666"), actor=ACTOR, reason="書類の不備")
    assert told() == ["振替口座のお申込みを取り消しました"]

    second = propose(world, "3334444")
    mandates.confirm(second, today=world.today, actor=ACTOR)
    assert told() == ["振替口座を変更しました"]
    lines = [line for line in mailoutbox[0].body.splitlines() if "口座：" in line]
    assert [(line.split("：")[0], line[-3:]) for line in lines] == [
        ("口座", "444"),
        ("これまでの口座", "222"),
    ]

    for _twice in range(2):
        mandates.end(second, actor=ACTOR, reason="お申し出")
    assert told() == ["振替口座の登録を終了しました"]
    stored = str(list(OutboxMessage.objects.values()))
    assert [number for number in ("1112222", "3334444", "5556666") if number in stored] == []


def test_an_import_tells_of_a_changed_account_but_not_of_one_taken_over(till, told):
    till.mandate("G1")
    till.mandate("G1", "--correct")
    till.mandate("G1", "--correct", "--dry-run", account_number="3334444")
    assert told() == []
    till.mandate("G1", "--correct", account_number="3334444")
    assert told() == ["振替口座を変更しました"]
    mandates.end(Mandate.objects.get(state="active"), actor=ACTOR, reason="お申し出")
    told()
    till.mandate("G1")
    assert told() == ["振替口座を登録しました"]


def test_the_mail_is_in_the_customers_language_and_the_letter_in_japanese(till, world, told):
    Customer.objects.update(language="en")
    till.mandate("G1")
    till.mandate("G1", "--correct", account_number="3334444")
    assert told() == ["Your account for direct debit has been changed"]
    Customer.objects.update(email="")
    mandates.confirm(propose(world, "5556666"), today=world.today, actor=ACTOR)
    outbox.deliver()
    text = printed(world, "mandate")
    assert ["変更しました" in text, "666" in text, "5556666" in text, "受け付け" in text] == [
        True,
        True,
        False,
        False,
    ]
