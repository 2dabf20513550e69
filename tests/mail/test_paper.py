"""Every notice reaches the customer: at today's address, or else on paper."""

import pytest

from billing.contracts.access import issue_code
from billing.contracts.models import Contract, Customer
from billing.lifecycle import carrying_out, requests
from billing.lifecycle.models import Application, Delivery, Request
from billing.payments.models import ReminderStep
from core import outbox, paper
from core.models import OutboxMessage
from tariffs.models import Plan
from tests.mail.box import ANN, BEN, UNKNOWN, letters, printed, states, troubles
from tests.payments.till import GAS, result_of
from tests.world import ACTOR, day


@pytest.fixture(params=["", ANN], ids=["no address", "refused"])
def unreachable(request, server):
    server.at_rcpt[ANN] = UNKNOWN
    return request.param


def test_a_statement_goes_on_paper_once_and_free(till, world, unreachable):
    till.july("E1", email=unreachable)
    till.correct("E1", 200)
    outbox.deliver()
    outbox.deliver()
    assert (states(), letters("statement"), troubles()) == (["paper"] * 2, 2, [])
    text = printed(world, "statement")
    assert ["E1-20240710-1" in text, "E1-20240710-2" in text, "5,768円" in text] == [True] * 3
    assert ("手数料" in text, till.waiting()) == (False, [])


def test_whoever_chose_paper_gets_no_second_copy(till, unreachable):
    till.july("E1", email=unreachable, paper="usage_notice")
    outbox.deliver()
    assert (states(), letters("statement")) == (["paper"], 1)


def test_a_4xx_for_one_recipient_ends_on_paper(till, server, let_pass):
    server.at_rcpt[ANN] = "450 4.2.1 try later"
    till.july("G1", email=ANN)
    seen = []
    for _day in range(4):
        outbox.deliver()
        seen.append(letters("statement"))
        let_pass(days=1)
    assert (seen, states()) == ([0, 0, 0, 1], ["paper"])


def test_mail_that_waits_follows_the_customers_address(till, server):
    till.july("G1", "G2", email=ANN)
    issue_code(customer=Customer.objects.get(number="G1"), send=True, actor=ACTOR)
    Customer.objects.filter(number="G1").update(email=BEN)
    Customer.objects.filter(number="G2").update(email="")
    assert (outbox.deliver(), server.recipients, letters("statement")) == (2, [BEN, BEN], 1)
    assert not OutboxMessage.objects.filter(recipient=ANN)


def test_a_code_that_was_replaced_is_not_sent(till, server):
    customer = till.contract("G1").customer
    _old, new = (issue_code(customer=customer, send=True, actor=ACTOR) for _ in range(2))
    assert (outbox.deliver(), new in server.received[0].get_content()) == (1, True)


def test_each_reminder_goes_on_paper_with_its_steps_words(till, world, unreachable):
    ReminderStep.objects.create(days=5, message="はじめのお願い")
    ReminderStep.objects.create(days=30, message="二度目のお願い")
    till.july("G1", email=unreachable)
    for when, words in [("2024-08-15", "はじめのお願い"), ("2024-09-10", "二度目のお願い")]:
        till.on(when)
        world.run("daily")
        assert words in printed(world, "reminder")
    paper.queue("reminder", [f"{Contract.objects.get().pk}:5"])  # as version 0.1.0 named it
    assert "はじめのお願い" in printed(world, "reminder")


@pytest.mark.parametrize("chose_paper", [False, True])
def test_a_failed_debit_is_told_in_one_letter(till, world, unreachable, chose_paper):
    till.july("G1", email=unreachable, payment_method="debit")
    till.mandate("G1")
    Contract.objects.update(paper_debit_notice=chose_paper)
    till.answer(result_of(till.request("2024-08-23"), "1"), "2024-08-25")
    outbox.deliver()
    assert (letters("debit_notice"), states(template="uncollected")) == (1, ["paper"])
    text = printed(world, "debit_notice")
    assert ["残高不足" in text, "5,475円" in text] == [True, True]


def test_a_failed_card_payment_has_a_letter_of_its_own_words(till, world):
    till.july("G1", email="", payment_method="card")
    till.on("2024-07-12")
    (batch,) = world.run("collect", "card", "--month", "2024-07").rows
    (row,) = world.run("export_batch", batch["batch"]).rows
    failure = {"reference": row["reference"], "date": "2024-07-12", "amount": GAS, "result": "declined"}
    world.load("settlement", [failure])
    text = printed(world, "debit_notice")
    assert ["決済できませんでした" in text, "5,475円" in text, "口座から" in text] == [True, True, False]


class TestSurplus:
    def overdraw(self, till, email):
        """16 m³ is 1,133 + 16 × 232.10 − 300 = 4,546, which is 929 less than the bank was asked for."""
        till.july("G1", email=email, payment_method="debit")
        till.mandate("G1")
        request = till.request("2024-08-23")
        till.correct("G1", 116)
        return request

    def test_it_is_told_on_paper(self, till, world, unreachable):
        self.overdraw(till, unreachable)
        outbox.deliver()
        assert (letters("surplus"), "929円" in printed(world, "surplus")) == (1, True)

    def test_it_is_not_mailed_once_the_debit_has_failed(self, till):
        till.answer(result_of(self.overdraw(till, ANN), "1"), "2024-08-25")
        outbox.deliver()
        assert states(template="surplus") == ["unneeded"]

    def test_it_is_mailed_as_it_stands_on_the_day(self, till, mailoutbox):
        self.overdraw(till, ANN)
        till.pay("G1", "2024-07-20", 1000)
        (told,) = (mail.body for mail in till.mail(mailoutbox) if "訂正前の額" in mail.subject)
        assert "お返しする差額：1,929円" in told


def test_a_contract_notice_is_recorded_as_posted(till, world, unreachable):
    contract = till.july("G1", email=unreachable)
    asked = Request(
        contract=contract, kind="end", date=day("2024-08-20"), asked_date=world.today, by_staff=True
    )
    carrying_out.carry_out(requests.ask(asked, actor=ACTOR), today=world.today, actor=ACTOR, reason="転居")
    outbox.deliver()
    assert "解約のお知らせ" in printed(world, "delivery")
    world.run("daily")
    assert list(Delivery.objects.values_list("channel", "delivered_date")) == [("paper", world.today)]
    assert letters("delivery") == 1


def test_a_declined_request_and_application_are_told_on_paper(till, world, unreachable):
    user = world.customer(unreachable) if unreachable else None
    common = {"user": user, "date": day("2024-08-20"), "asked_date": day("2024-07-11")}
    request = Request.objects.create(contract=till.july("G1"), kind="end", **common)
    application = Application.objects.create(
        plan=Plan.objects.first(),
        name="新井 一",
        address="福岡市中央区天神9-9",
        consent=Delivery.objects.create(key="consent", reason="application", channel="web"),
        **common,
    )
    requests.decline(request, actor=ACTOR, reason="立会いが必要です")
    requests.decline(application, actor=ACTOR, reason="供給区域の外です")
    outbox.deliver()
    text = printed(world, "declined")
    assert [
        each
        for each in ("引越し・解約", "立会いが必要です", "天神9-9", "供給区域の外です")
        if each not in text
    ] == []
