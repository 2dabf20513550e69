"""The retailer ends a contract only after a notice that was delivered in time."""

import pytest
from django.urls import reverse

from billing.console.queues import queues
from billing.contracts.models import Contract
from billing.lifecycle.models import Delivery
from core.models import PrintBatch, User
from tests import pdfs
from tests.lifecycle.people import Customer, notices, told
from tests.world import day


@pytest.fixture
def clerk(world, clerk):
    world.contract("G1", opening_date="2025-06-10")
    world.contract("E1", plan="smart-family", size="30A", opening_date="2025-06-10")
    return clerk


def post(clerk):
    """Print the notices that wait, and return their text."""
    clerk.client.post(reverse("admin:printing"), {"kind": "delivery"})
    printed = clerk.client.get(reverse("admin:batch_pdf", args=[PrintBatch.objects.latest("pk").pk]))
    return "".join(pdfs.text_of(printed.content).split())


def warn(clerk, number, date):
    return clerk.enter(number, "terminate", date=date) or clerk.give_notice(date)


@pytest.mark.parametrize("date", ["2025-04-06", "2025-06-16", "2025-06-29"])
def test_the_end_date_is_at_least_15_days_ahead(clerk, date):
    assert "2025年6月30日から" in clerk.enter("E1", "terminate", date=date)


@pytest.mark.parametrize(("number", "last_resort"), [("G1", "最終保障供給"), ("E1", "特定小売供給")])
def test_the_notice_gives_the_day_the_reason_the_stop_the_last_resort_and_the_way_out(
    clerk, number, last_resort
):
    assert "必須" in clerk.enter(number, "terminate", date="2025-06-30", note="")
    assert not warn(clerk, number, "2025-06-30")
    text = post(clerk)
    said = ("2025年6月30日", "未払いのため", "供給が止まります", last_resort, "この予告を取り消します")
    assert [words for words in said if words not in text] == []


def test_it_is_carried_out_only_once_the_notice_is_posted_and_gas_goes_on_at_the_first_row(world, clerk):
    assert "まだ送っていません" in clerk.do("E1", "terminate", date="2025-06-30")
    assert not clerk.give_notice("2025-06-30")
    assert "すでに送っています" in clerk.give_notice("2025-07-01")
    assert "まだ交付していません" in clerk.accept()
    post(clerk)
    assert not clerk.accept()
    assert (Contract.objects.get(number="E1").ending, notices("E1")) == ("terminated", ["termination", "end"])
    assert "特定小売供給" in told("E1", "end")
    world.today = day("2025-07-10")
    world.readings("E1", {"2025-06-30": 160})
    world.readings("G1", {"2025-07-10": 120})
    world.bill("2025-07")
    # 20 of 30 days: 632.48 + 60 × 18.37, and 60 × 3.98. Gas: 1,133 + 20 × 232.10 − 300.
    assert (world.totals("E1"), world.totals("G1")) == ([1734 + 238], [5475])
    assert "解約になっています" in Customer(world, "E1").ask("E1", "end", date="2025-07-20")


def test_a_notice_posted_a_day_late_moves_the_date_and_needs_another(world, clerk):
    assert not warn(clerk, "G1", "2025-06-30")
    world.today = day("2025-06-16")
    post(clerk)
    assert "15 日に足りません" in clerk.accept()
    assert not clerk.give_notice("2025-07-01")
    assert "2025年6月30日とお知らせした日" in post(clerk)
    assert not clerk.accept()
    assert Contract.objects.get(number="G1").end_date == day("2025-07-01")


def test_it_is_never_backdated_by_acting_late_or_by_correcting_the_end_date(world, clerk):
    assert not warn(clerk, "G1", "2025-06-30")
    post(clerk)
    assert not clerk.accept()
    assert not warn(clerk, "E1", "2025-06-30")
    post(clerk)
    assert "2025年6月30日より前にできません" in clerk.correct_end("G1", "2025-06-29")
    assert not clerk.correct_end("G1", "2025-07-05")
    assert not clerk.correct_end("G1", "2025-06-30")
    world.today = day("2025-07-01")
    assert "さかのぼっては解約できない" in clerk.accept()


def test_its_withdrawal_is_told_only_to_a_customer_who_was_sent_the_notice(clerk):
    assert not clerk.enter("G1", "terminate", date="2025-06-30")
    assert not clerk.decline("契約の取り違え")
    assert not warn(clerk, "E1", "2025-06-30")
    post(clerk)
    assert not clerk.decline("ご入金を確認したため")
    assert (notices("G1"), notices("E1")) == ([], ["termination", "reprieve"])
    assert "ご入金を確認したため" in told("E1", "reprieve")
    assert not Contract.objects.exclude(end_date=None).exists()


@pytest.mark.parametrize("has_login", [False, True])
def test_a_notice_withdrawn_before_printing_is_never_posted(world, clerk, has_login):
    if has_login:
        Customer(world, "E1")
    assert not warn(clerk, "E1", "2025-06-30")
    assert not clerk.decline("契約の取り違え")
    assert not warn(clerk, "G1", "2025-06-30")
    text = post(clerk)
    assert ("ガスのご契約を解除します" in text, "電気のご契約を解除します" in text) == (True, False)
    assert ("契約の取り違え" in text) == has_login
    assert Delivery.objects.get(contract__number="E1", reason="termination").delivered_date is None
    waiting = [
        queue.label
        for queue in queues(User.objects.get(pk=clerk.client.session["_auth_user_id"]), world.today)
    ]
    assert waiting == ["契約の手続き"]


def test_a_notice_replaced_before_printing_is_never_posted(world, clerk):
    assert not warn(clerk, "G1", "2025-06-30")
    world.today = day("2025-06-16")
    assert not clerk.give_notice("2025-07-01")
    text = post(clerk)
    assert ("2025年7月1日に、" in text, "2025年6月30日" in text) == (True, False)
