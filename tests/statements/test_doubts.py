"""Bills that must not go out. Contracts open at 100 on 10 June 2024 unless a test says otherwise."""

import pytest
from django.urls import reverse

from billing.metering.models import Ruling
from billing.statements.models import Hold
from portal import roles
from tests.world import day

POWER = {"plan": "smart-family-solo", "size": "30A", "meter_digits": 5}
SWAP = "contract_number,date,value,meter_number,kind\n1,{0},700,M1,removed\n1,{0},0,N1,installed\n"


@pytest.fixture
def world(world):
    world.publish_drafts()
    world.prices("2024-07", "2024-09")
    return world


def test_a_slipped_digit_in_the_second_bill_is_held_until_it_is_corrected(world):
    world.contract("1", opening_reading=730)
    world.readings("1", {"2024-07-10": 748, "2024-08-10": 7666})
    world.bill("2024-08")
    assert (world.usages(), world.holds()) == ([18], {"1": "high_usage"})
    world.readings("1", {"2024-08-10": 766}, "--correct")
    world.bill("2024-08")
    assert world.totals() == [5010, 5010]  # 1,133 + 18 × 232.10 − 300


@pytest.mark.parametrize(("opening", "value"), [(3, 9980), (9000, 999)])
def test_a_meter_that_ran_backwards_or_only_seems_to_roll_over_is_held(world, opening, value):
    world.contract("1", start_date="2024-06-11", opening_date="", opening_reading=opening)
    world.readings("1", {"2024-07-10": value})
    world.bill("2024-07")
    assert (world.usages(), world.holds()) == ([], {"1": "high_usage"})


@pytest.mark.parametrize(
    ("plan", "size", "ceiling"),
    [
        ("kyuden-gas", "", 500),
        ("smart-family-solo", "30A", 3000),
        ("jal-c", "8kVA", 5760),  # 8 × 24 × 30
        ("tosu-summer-2", "125kW", 7200),  # 125 × 3.6 ÷ 45 = 10 m³, × 24 × 30
    ],
)
def test_a_first_bill_may_reach_its_plans_ceiling_and_no_more(world, plan, size, ceiling):
    for number, usage in (("1", ceiling), ("2", ceiling + 1)):
        world.contract(number, plan=plan, size=size, customer_number=number, address=f"見本市{number}")
        world.readings(number, {"2024-07-10": 100 + usage})
    world.bill("2024-07")
    assert (world.usages(), world.holds()) == ([ceiling], {"2": "high_usage"})


def test_a_recalculation_keeps_to_the_ceiling_until_the_usage_is_accepted(world):
    contract = world.contract("1")
    world.readings("1", {"2024-07-10": 120})
    world.bill("2024-07")
    world.readings("1", {"2024-07-10": 1200}, "--correct")
    months = ("--from", "2024-07", "--to", "2024-07")
    assert "上限 500" in world.run("recalculate", *months, "--apply", "--reason", "-", fails=None).err
    assert world.usages() == [20]
    Ruling.objects.create(contract=contract, date=day("2024-07-10"), accepted_usage=1100)
    world.recalculate("2024-07", "2024-07", apply=True)
    assert world.usages() == [1100]


def test_an_exchange_on_the_reading_day_is_the_reading(world):
    world.contract("1", **POWER, opening_reading=500)
    world.load("readings", SWAP.format("2024-07-10"))
    world.bill("2024-07")
    assert world.totals() == [5768]  # 948.72 + 120 × 18.37 + 80 × 23.97, and 200 × 3.49
    world.readings("1", {"2024-08-10": 150})
    world.bill("2024-08")
    assert (world.usages(), world.recalculate("2024-07", "2024-08")) == ([200, 150], [])


@pytest.mark.parametrize("billed_first", [False, True])
def test_a_reading_two_days_after_that_exchange_ends_the_period_instead(world, billed_first):
    world.contract("1", **POWER, opening_reading=500)
    world.load("readings", SWAP.format("2024-07-10"))
    if billed_first:
        world.bill("2024-07")
    world.readings("1", {"2024-07-12": 10})
    world.bill("2024-07")
    assert world.holds() == ({"1": "needs_recalculation"} if billed_first else {})
    world.recalculate("2024-07", "2024-07", apply=True)
    assert world.usages() == [210]


def test_an_exchange_on_another_day_is_no_reading(world):
    world.contract("1", **POWER, opening_reading=500)
    world.load("readings", SWAP.format("2024-07-01"))
    world.bill("2024-07")
    assert world.holds() == {"1": "missing_reading"}


def hand_over(world, *flags, opening=1300, leaver_opened=1000, **newcomer):
    meter = {**POWER, "meter_number": "M1"}
    world.contract("OLD", **meter, end_date="2024-06-20", opening_reading=leaver_opened)
    newcomer |= {"customer_number": "C2", "start_date": "2024-06-20", "opening_date": ""}
    return world.contract("NEW", *flags, **meter, **newcomer, opening_reading=opening)


def test_a_newcomer_who_opens_below_the_closing_dial_is_held_until_it_is_corrected(world, client):
    hand_over(world)
    world.readings("OLD", {"2024-06-20": 1340})
    world.readings("NEW", {"2024-07-10": 1500})
    world.bill("2024-07")
    assert (world.usages(), world.holds()) == ([340], {"NEW": "handover"})
    assert "前の契約 OLD の最後の指針 1340" in Hold.objects.get().detail
    client.force_login(world.staff("clerk", roles.OPERATOR))
    assert "使用量を協議" in client.get(reverse("admin:statements_hold_changelist")).text
    hand_over(world, "--correct", opening=1340)
    world.bill("2024-07")
    assert (world.usages("NEW"), world.holds()) == ([160], {})


def test_the_leaver_is_held_if_the_newcomer_was_billed_first(world):
    hand_over(world)
    world.readings("NEW", {"2024-07-10": 1500})
    world.bill("2024-07")
    world.readings("OLD", {"2024-06-20": 1340})
    world.bill("2024-07")
    assert (world.usages(), world.holds()) == ([200], {"OLD": "handover"})
    hand_over(world, "--correct", opening=1340)
    world.recalculate("2024-07", "2024-07", apply=True)
    world.bill("2024-07")
    assert (sorted(world.usages()), world.holds()) == ([160, 340], {})


def test_agreeing_the_newcomers_usage_releases_both(world):
    newcomer = hand_over(world)
    world.readings("NEW", {"2024-07-10": 1500})
    Ruling.objects.create(contract=newcomer, date=day("2024-07-10"), agreed_usage=160)
    world.bill("2024-07")
    world.readings("OLD", {"2024-06-20": 1340})
    world.bill("2024-07")
    assert (sorted(world.usages()), world.holds()) == ([160, 340], {})


@pytest.mark.parametrize(
    ("closing", "opening", "address", "held"),
    [
        (99990, 99990, "見本県見本市1-1", False),
        (99990, 20, "見本県見本市1-1", False),
        (20, 99990, "見本県見本市1-1", True),
        (99990, 99950, "見本県別の市9-9", False),
    ],
)
def test_a_hand_over_allows_for_a_rollover_and_for_the_same_number_elsewhere(
    world, closing, opening, address, held
):
    hand_over(world, opening=opening, leaver_opened=99900, address=address)
    world.readings("OLD", {"2024-06-20": closing})
    world.readings("NEW", {"2024-07-10": 100})
    world.bill("2024-07")
    assert world.holds() == ({"NEW": "handover"} if held else {})
