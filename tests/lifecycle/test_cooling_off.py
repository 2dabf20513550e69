"""Cooling-off takes effect when it is sent."""

import pytest

from billing.contracts.models import Contract
from billing.lifecycle.delivery_proof import mark_delivered
from billing.lifecycle.models import Delivery, Request
from billing.payments.models import Collection, RefundDue
from tests.lifecycle.people import Customer, notices, plans
from tests.payments.till import Till
from tests.world import day


@pytest.fixture
def customer(world, clerk):
    """Was given the documents for gas and electricity on 16 June, so day 8 is the 23rd."""
    customer = Customer(world)
    assert not customer.apply("kyuden-gas", "2025-06-15")
    assert not customer.apply("smart-family", "2025-06-15", size="30A")
    assert not clerk.admit("G1", reading_day=20)
    assert not clerk.admit("E1")
    mark_delivered(Delivery.objects.values_list("key", flat=True), day("2025-06-16"))
    return customer


def ending(number):
    return Contract.objects.get(number=number).ending


def test_sent_on_day_8_it_cancels_the_bill_at_once_and_what_was_paid_is_to_be_refunded(world, customer):
    world.today = day("2025-06-23")
    world.readings("G1", {"2025-06-20": 2})
    world.bill("2025-06")
    assert world.balance("G1") == 576  # 913 × 6 ÷ 30 + 2 × 246.76 − 100
    world.load(
        "payments", [{"contract_number": "G1", "date": "2025-06-23", "amount": 200, "reference": "P1"}]
    )
    assert not customer.ask("G1", "cooling-off")
    assert (ending("G1"), world.balance("G1"), world.statements()) == ("cooling_off", -200, [])
    assert [due.contract.number for due in RefundDue.objects.all()] == ["G1"]
    assert notices("G1")[-2:] == ["contract", "end"]
    assert plans("E1") == [("2025-06-15", "smart-family-solo 30A")]
    assert "解約済み" in customer.ask("G1", "cooling-off")

    world.today = day("2025-06-24")
    assert "期間を過ぎています" in customer.ask("E1", "cooling-off")
    world.bill("2025-06")
    assert (world.statements(), world.holds()) == ([], {})
    world.check_books()


def test_a_letter_counts_from_its_postmark_however_late_it_arrives(world, customer, clerk):
    world.today = day("2025-06-27")
    assert "2025年6月27日まで" in clerk.enter("G1", "cooling-off", asked_date="2025-06-28")
    assert not clerk.enter("G1", "cooling-off", asked_date="2025-06-23")
    assert not clerk.enter("E1", "cooling-off", asked_date="2025-06-24")
    assert (ending("G1"), ending("E1")) == ("cooling_off", "")
    assert "期間を過ぎています" in clerk.warnings()
    assert not clerk.decline("期間の後の消印")


def test_one_that_an_earlier_version_left_waiting_cannot_be_declined(world, customer, clerk):
    gas = Contract.objects.get(number="G1")
    Request.objects.create(
        contract=gas, kind="cooling-off", date=gas.start_date, asked_date=day("2025-06-23")
    )
    world.today = day("2025-07-01")
    assert "お断りできません" in clerk.decline("期間を過ぎたため")
    assert not clerk.accept()
    assert ending("G1") == "cooling_off"


def test_the_debit_of_a_bill_is_no_longer_asked_for(world, customer):
    till = Till(world)
    till.mandate("G1")
    Contract.objects.update(payment_method="debit")
    world.today = day("2025-06-23")
    world.readings("G1", {"2025-06-20": 2})
    world.bill("2025-06")
    till.collect("2025-07-23")
    assert list(Collection.objects.values_list("amount", flat=True)) == [576]
    assert not customer.ask("G1", "cooling-off")
    assert list(Collection.objects.values_list("amount", "state")) == [(576, "withdrawn")]
