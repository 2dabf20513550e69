"""Leaving: its acknowledgement, the forwarding address, and leaving over a rise."""

import pytest
from django.core import mail

from billing.contracts.models import Contract
from billing.lifecycle.models import Request
from core import outbox
from tests.lifecycle.people import Customer, daily, notices, plan_id, told
from tests.mail.box import printed
from tests.world import day


@pytest.fixture
def clerk(world, clerk):
    both = {"opening_date": "2025-06-10", "email": "hanako@example.com"}
    world.contract("G1", **both)
    world.contract("E1", plan="smart-family", size="30A", two_year_since="2024-04-01", **both)
    return clerk


@pytest.fixture
def customer(world, clerk):
    return Customer(world, "G1", "E1")


NEW_HOME = {"forwarding_postal_code": "１０００００１", "forwarding_address": "東京都千代田区千代田9-9"}


def forwarding():
    return set(Contract.objects.values_list("forwarding_postal_code", "forwarding_address"))


def test_a_request_and_its_withdrawal_are_each_acknowledged_once(world, customer):
    assert not customer.ask("G1", "end", date="2025-07-01")
    assert daily(world, "2025-06-16") == 0
    for _twice in range(2):
        customer.client.post("/contracts/G1/procedures/", {"withdraw": Request.objects.get().pk})
    outbox.deliver()
    received, withdrawn = (message.body for message in mail.outbox)
    said = ("引越し・解約", "受付日：2025年6月15日", "ご希望の日：2025年7月1日", "結果をお知らせします")
    assert [words for words in said if words not in received] == []
    assert "「引越し・解約」の取下げ" in withdrawn


def test_what_staff_enter_is_acknowledged_only_if_they_leave_it_waiting(world, clerk):
    assert not clerk.do("E1", "leave-two-year")
    assert not clerk.enter("G1", "end", date="2025-07-01")
    assert [daily(world, today) for today in ("2025-06-16", "2025-06-17")] == [1, 0]
    assert not clerk.decline("お電話で取下げ")
    assert (notices("E1"), notices("G1")) == (["change"], ["acknowledgement", "acknowledgement"])


@pytest.mark.parametrize("by_staff", [False, True])
def test_one_form_gives_both_fuels_a_forwarding_address_once_it_is_carried_out(customer, clerk, by_staff):
    ask = clerk.enter if by_staff else customer.ask
    assert not ask("G1", "end", date="2025-07-01", both="on", phone="09012345678", **NEW_HOME)
    assert forwarding() == {("", "")}
    assert not clerk.accept()
    assert not clerk.accept()
    assert forwarding() == {("100-0001", "東京都千代田区千代田9-9")}
    assert Contract.objects.get(number="G1").customer.phone.replace("-", "") == "09012345678"


def test_the_final_bill_goes_to_the_forwarding_address(world, customer, clerk):
    Contract.objects.update(paper_usage_notice=True)
    assert not customer.ask("G1", "end", date="2025-07-01", **NEW_HOME)
    assert not clerk.accept()
    world.today = day("2025-07-02")
    world.readings("G1", {"2025-07-01": 110})
    world.bill("2025-07")
    assert "千代田9-9" in printed(world, "statement")


def test_an_ending_that_is_undone_takes_its_forwarding_address_with_it(clerk):
    assert not clerk.do("G1", "end", date="2025-07-01", **NEW_HOME)
    assert not clerk.correct_end("G1", "2025-07-02")
    assert len(forwarding()) == 2
    assert not clerk.correct_end("G1", "")
    assert forwarding() == {("", "")}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"forwarding_address": "東京都千代田区千代田9-9"}, "郵便番号"),
        (NEW_HOME | {"forwarding_postal_code": "100"}, "7 桁"),
        ({"phone": "1234"}, "電話番号"),
    ],
)
def test_half_an_address_or_a_wrong_number_is_refused(customer, fields, cause):
    assert cause in customer.ask("G1", "end", date="2025-07-01", **fields)


@pytest.fixture
def rise(world, clerk):
    """From 1 July, and told on 15 June, in the second year of the two-year discount."""
    world.version("smart-family", effective_date=day("2025-07"), unit_prices={1: "25.00"})
    daily(world, "2025-06-15")


@pytest.mark.parametrize(("asked", "is_free"), [("2025-06-15", True), ("2025-11-01", False)])
def test_leaving_over_a_rise_repays_no_777_yen(world, customer, clerk, rise, asked, is_free):
    world.today = day(asked)
    assert ("お返しは不要です" in customer.read("/contracts/E1/procedures/end/")) == is_free
    shown = customer.consequences("E1", "end", date="2025-11-10")
    assert ("777円 のお返しは不要です" if is_free else "777円 をお返しいただきます") in shown
    assert not customer.ask("E1", "end", date="2025-11-10")
    world.today = day("2025-11-10")
    assert not clerk.accept()
    world.readings("E1", {f"2025-{month:02}-10": 100 * (month - 5) for month in range(7, 12)})
    for month in range(7, 12):
        world.bill(f"2025-{month:02}")
    # 948.72 + 100 × 18.37, and 100 × 3.98 of surcharge.
    assert world.totals("E1")[-1] == 2785 + 398 + (0 if is_free else 777)


def test_changing_plan_over_a_rise_repays_nothing_either(customer, clerk, rise):
    assert not customer.ask("E1", "change", plan=plan_id("jal-b"), size="30A", date="2025-07-01")
    assert not clerk.accept()
    assert Contract.objects.get(number="E1").two_year_waived
    assert "777円 のお返しは不要です" in told("E1", "change")
