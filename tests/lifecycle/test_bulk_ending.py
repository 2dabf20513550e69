"""Gas [M], when its building's electricity ends."""

import pytest
from django.urls import reverse

from billing.contracts.models import BulkOperator, Contract
from billing.lifecycle.models import Delivery
from tariffs.models import Plan
from tests.lifecycle.people import OPERATOR, Customer, daily, errors, plan_id, plans, told
from tests.world import day


@pytest.fixture
def clerk(world, clerk):
    world.contract("G1", plan="kyuden-gas-m", start_date="2025-04-01", opening_date="2025-06-10")
    operator = BulkOperator.objects.create(**OPERATOR)
    Contract.objects.update(payment_method="bulk", bulk_operator=operator)
    return clerk


def ends(date):
    Contract.objects.update(bulk_end_date=date and day(date))


def terms_on(date):
    contract = Contract.objects.get()
    return contract.plan_on(day(date)).plan.code, contract.payment_method


def is_queued(clerk):
    return "一括受電が終わる契約" in clerk.client.get(reverse("admin:index")).text


def test_the_customer_is_told_first_and_moves_to_standard_gas_and_slips_on_the_day(world, clerk):
    ends("2025-07-01")
    assert is_queued(clerk)
    assert [daily(world, today) for today in ("2025-06-15", "2025-06-30")] == [1, 0]
    assert not is_queued(clerk)
    assert "2025年7月1日から、おまとめに代えて振込用紙になります" in told("G1", "notice")
    assert terms_on("2025-07-01") == ("kyuden-gas-m", "bulk")
    assert [daily(world, today) for today in ("2025-07-01", "2025-07-01", "2025-07-10")] == [1, 0, 0]
    assert terms_on("2025-07-01") == ("kyuden-gas", "slip")
    world.readings("G1", {"2025-07-10": 120})
    world.bill("2025-07")
    assert world.totals() == [5775]  # 1,133 + 20 × 232.10, with no discount at this reading
    world.check_books()


def test_one_who_was_imported_with_no_way_to_pay_leaves_the_operators_list_too(world, clerk):
    Contract.objects.update(payment_method="")
    ends("2025-07-01")
    daily(world, "2025-06-15")
    assert "おまとめに代えて振込用紙になります" in told("G1", "notice")
    daily(world, "2025-07-01")
    assert terms_on("2025-07-01") == ("kyuden-gas", "slip")


def test_a_way_to_pay_that_was_chosen_meanwhile_is_kept(world, clerk):
    ends("2025-07-01")
    daily(world, "2025-06-15")
    chosen = Customer(world, "G1").client.post("/contracts/G1/payments/method/", {"method": "card"})
    assert not errors(chosen)
    daily(world, "2025-07-01")
    assert terms_on("2025-07-01") == ("kyuden-gas", "card")


def test_a_date_entered_late_moves_them_the_day_after_they_are_told(world, clerk):
    ends("2025-05-01")
    daily(world, "2025-06-15")
    daily(world, "2025-06-16")
    assert plans("G1")[1:] == [("2025-06-16", "kyuden-gas")]
    ends("2025-05-02")
    assert (daily(world, "2025-06-17"), is_queued(clerk)) == (0, False)


@pytest.mark.parametrize("today", ["2025-06-20", "2025-07-02"])
@pytest.mark.parametrize(
    ("corrected", "at_last"), [("2025-08-01", ("kyuden-gas", "slip")), (None, ("kyuden-gas-m", "bulk"))]
)
def test_a_date_that_is_put_off_or_cleared_takes_the_move_back(world, clerk, today, corrected, at_last):
    ends("2025-07-01")
    daily(world, "2025-06-15")
    daily(world, today)
    ends(corrected)
    daily(world, today)
    assert any("切替を取り消します" in str(each.details) for each in Delivery.objects.all())
    daily(world, "2025-07-31")
    assert terms_on("2025-07-31") == ("kyuden-gas-m", "bulk")
    daily(world, "2025-08-01")
    assert terms_on("2025-08-01") == at_last


def test_a_plan_with_no_successor_waits_in_the_queue_for_staff(world, clerk):
    Plan.objects.update(solo_plan=None)
    ends("2025-07-01")
    assert (daily(world, "2025-07-01"), is_queued(clerk)) == (0, True)
    assert not clerk.do("G1", "change", plan=plan_id("kyuden-gas"), date="2025-07-01", payment_method="slip")
    assert (terms_on("2025-07-01"), is_queued(clerk)) == (("kyuden-gas", "slip"), False)


@pytest.mark.parametrize("stored", ["bulk", ""])
def test_a_customer_changes_to_standard_gas_and_chooses_how_to_pay_in_one_request(world, clerk, stored):
    Contract.objects.update(payment_method=stored)
    ends("2025-07-01")
    daily(world, "2025-06-15")
    customer, change = Customer(world, "G1"), {"plan": plan_id("kyuden-gas"), "date": "2025-06-20"}
    assert "ほかのお支払方法を選んでください" in customer.ask("G1", "change", **change)
    assert "口座の登録が必要" in customer.ask("G1", "change", payment_method="debit", **change)
    assert not customer.ask("G1", "change", payment_method="card", **change)
    assert not clerk.accept()
    assert daily(world, "2025-07-01") == 0
    assert terms_on("2025-06-20") == ("kyuden-gas", "card")
