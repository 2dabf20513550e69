"""Endings, and changes that are taken back."""

from importlib import import_module

import pytest
from django.apps import apps
from django.urls import reverse

from billing.contracts.models import Contract
from tariffs.models import Plan
from tests.lifecycle.people import Clerk, Customer, notices, plans
from tests.portal.test_admin import form_data
from tests.world import day

ELECTRICITY = {"plan": "smart-family", "size": "30A", "two_year_since": "2024-10-01"}


@pytest.fixture
def clerk(world):
    world.today = day("2025-06-15")
    world.publish_drafts()
    world.prices()
    world.contract("G1", opening_date="2025-06-10")
    world.contract("E1", opening_date="2025-06-10", **ELECTRICITY)
    return Clerk(world)


def change(clerk, code, date):
    return clerk.do("E1", "change", "申出", plan=Plan.objects.get(code=code).pk, size="30A", date=date)


def hold_july(world):
    world.today = day("2025-07-15")
    world.bill("2025-07")
    assert set(world.holds()) == {"G1", "E1"}


def test_cooling_off_clears_the_hold_and_the_customer_hears_no_more_of_it(world, clerk):
    hold_july(world)
    customer = Customer(world, "G1")
    assert "内容を確認しています" in customer.read("/")
    assert not clerk.do("G1", "cooling-off", "期間内の申出")
    assert set(world.holds()) == {"E1"}
    assert "内容を確認しています" not in customer.read("/")


def test_an_ending_clears_a_hold_only_if_the_held_reading_is_after_it(world, clerk):
    hold_july(world)
    assert not clerk.do("E1", "end", "申出", date="2025-07-20")
    world.contract("G1", opening_date="2025-06-10", end_date="2025-06-25")
    assert set(world.holds()) == {"E1"}
    assert not clerk.correct_end("E1", "2025-06-25")
    assert world.holds() == {}


def test_an_upgrade_clears_the_holds_that_cooling_off_left(world, clerk):
    hold_july(world)
    Contract.objects.filter(number="G1").update(ending="cooling_off", end_date=day("2024-04-01"))
    import_module("billing.lifecycle.migrations.0002_close_moot_holds").close(apps, None)
    assert set(world.holds()) == {"E1"}


@pytest.mark.parametrize("date", ["2025-07-01", "2025-09-01"])
def test_a_cancelled_change_of_plan_leaves_the_two_year_discount_as_it_was(world, clerk, date):
    assert not change(clerk, "jal-b", "2025-09-01")
    assert not change(clerk, "smart-family", date)
    world.today = day("2025-10-15")
    world.readings("E1", {f"2025-{month:02}-10": 100 * (month - 5) for month in range(7, 11)})
    world.bill("2025-10")
    # The first anniversary is 1 October.
    lines = Contract.objects.get(number="E1").bills.latest("reading_date").statement.document.rating.lines
    assert -777 in [line.amount for line in lines]


def test_a_cancelled_change_leaves_the_wish_not_to_renew_and_the_move_that_ending_gas_brings(clerk):
    assert not clerk.do("E1", "leave-two-year")
    assert not clerk.do("G1", "end", date="2025-11-01")
    assert not change(clerk, "jal-b", "2025-09-01")
    assert not change(clerk, "smart-family", "2025-07-01")
    assert Contract.objects.get(number="E1").two_year_until == day("2026-10-01")
    assert plans("E1")[-2:] == [("2025-09-01", "smart-family 30A"), ("2025-11-01", "smart-family-solo 30A")]


def test_a_mistyped_end_date_is_corrected_or_withdrawn_with_all_that_followed(clerk):
    def plan_on(date):
        return Contract.objects.get(number="E1").plan_on(day(date)).plan.code

    assert not clerk.do("G1", "end", date="2025-07-01")
    assert not clerk.correct_end("G1", "2025-08-01")
    assert [plan_on("2025-07-15"), plan_on("2025-08-15")] == ["smart-family", "smart-family-solo"]
    assert "解約日より前" in clerk.correct_end("G1", "2025-06-01")
    assert not clerk.correct_end("G1", "")
    gas = Contract.objects.get(number="G1")
    assert (gas.end_date, gas.ending, plan_on("2025-08-15")) == (None, "", "smart-family")
    assert notices("G1") == ["end", "end", "change"]
    assert not gas.deliveries.held().exists()  # though the retailer's details are blank


def test_the_contract_form_cannot_end_a_contract(clerk):
    edit = reverse("admin:contracts_contract_change", args=[Contract.objects.get(number="G1").pk])
    clerk.client.post(edit, form_data(clerk.client.get(edit), end_date="2025-07-01", change_reason="解約"))
    assert Contract.objects.get(number="G1").end_date is None


def test_a_form_opened_before_another_change_is_refused_and_keeps_what_was_typed(clerk):
    edit = reverse("admin:contracts_contract_change", args=[Contract.objects.get(number="E1").pk])
    data = form_data(clerk.client.get(edit), reading_day=12, change_reason="検針日の変更")
    assert not change(clerk, "jal-b", "2025-09-01")
    refused = clerk.client.post(edit, data)
    assert "保存していません" in refused.text
    assert form_data(refused)["reading_day"] == "12"
    assert clerk.client.post(edit, form_data(refused)).status_code == 200
    contract = Contract.objects.get(number="E1")
    assert (contract.reading_day, contract.two_year_until) == (10, day("2025-09-01"))
