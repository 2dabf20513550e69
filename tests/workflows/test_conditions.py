"""Billing a first charge and seasons, with monthly prices and a discount for paying by debit.

Periods run from 10 June to 9 July 2024, which has 21 days in June and 9 in summer. The surcharge is 3.49.
"""

from decimal import Decimal

import pytest
from django.urls import reverse
from msgspec.structs import replace

from billing.contracts.models import Contract, ContractPlan
from billing.statements.models import Bill
from billing.workflows.cancellation import cancel_bill
from core import approval
from tariffs.models import MonthlyPrice
from tests.metering.test_intervals import wide
from tests.plans import make_plan, publish_price
from tests.statements.conftest import books_balance  # noqa: F401
from tests.world import ACTOR, day

pytestmark = pytest.mark.usefixtures("books_balance")

POWER = {"plan": "power", "size": "5kW"}
FROM_25_JUNE = {"start_date": "2024-06-25", "opening_date": ""}
CORRECT = ("--correct", "--reason", "誤検針")
LEVY = "容量拠出金単価"


@pytest.fixture
def lamp(world):
    make_plan("lamp-a")
    publish_price("燃料費調整単価", -1)
    publish_price("燃料費調整額（最低料金）", -15)


def correct_to(world, value):
    world.readings("1", {"2024-07-10": value}, *CORRECT)
    world.recalculate("2024-07", "2024-07", apply=True)


def test_a_first_charge_is_billed_prorated_and_split(world, lamp):
    world.contract("1", plan="lamp-a")
    world.contract("2", plan="lamp-a", **FROM_25_JUNE)
    split = world.contract("3", plan="lamp-a")
    dearer = make_plan("lamp-a", code="dearer", first_charge=700).plan
    ContractPlan.objects.create(contract=split, effective_date=day("2024-06-25"), plan=dearer)
    for number, value in (("1", 300), ("2", 200), ("3", 300)):
        world.readings(number, {"2024-07-10": value})
    world.bill("2024-07")
    assert world.totals() == [
        5098,  # 500 + 105 × 20 + 80 × 25 − 15 − 185 + 698
        2534,  # half a month covers 8 kWh: 250 + 53 × 20 + 39 × 25 − 7.50 − 92 = 2,185.50, and 349
        5169,  # 2,185.50 + 2,285.50 + 698
    ]


@pytest.mark.parametrize(
    ("first", "then", "discount"), [("debit", "card", 55), ("card", "debit", 0), ("", "debit", 0)]
)
def test_a_bill_keeps_the_method_of_its_first_issue_through_every_correction(
    world, lamp, first, then, discount
):
    world.contract("1", plan="lamp-a", payment_method=first)
    world.readings("1", {"2024-07-10": 300})
    world.bill("2024-07")
    assert world.totals() == [5098 - discount]  # no mandate has come yet
    Contract.objects.update(payment_method=then)
    assert world.recalculate("2024-07", "2024-07") == []
    correct_to(world, 280)
    assert world.totals() == [4548 - discount]  # 500 + 2,100 + 60 × 25 − 180 + 628
    correct_to(world, 300)
    assert world.totals() == [5098 - discount]

    cancel_bill(Bill.objects.get(), today=world.today, actor=ACTOR, reason="誤請求")
    world.readings("1", {"2024-08-10": 500})
    world.bill("2024-08")
    rebilled = 5098 - discount if first else 5043  # a method that was never entered is put right
    assert world.totals() == [rebilled, 5043 + discount]


def test_a_bill_that_replaces_another_keeps_its_method(world, lamp):
    home = world.contract("1", plan="lamp-a", payment_method="debit")
    world.readings("1", {"2024-07-10": 300})
    world.bill("2024-07")
    Contract.objects.update(payment_method="card")
    home.reading_set.update(date=day("2024-07-09"))
    world.recalculate("2024-07", "2024-07", apply=True)
    assert [(row["statement_number"], row["total"]) for row in world.statements()] == [
        ("1-20240709-1", "5043")
    ]


def test_a_statement_without_the_method_among_its_facts_goes_by_its_addressee(world, lamp):
    world.contract("1", plan="lamp-a", payment_method="debit")
    world.readings("1", {"2024-07-10": 300})
    world.bill("2024-07")
    content = Bill.objects.get().statement.document
    inputs = replace(content.inputs, facts=replace(content.facts, payment_method=""))
    assert content._replace(inputs=inputs).rated_method == "debit"


def test_seasons_go_by_days_on_a_dial_and_by_use_on_a_smart_meter(world):
    make_plan("power")
    publish_price(LEVY, "0.5")
    world.contract("1", **POWER)
    world.contract("2", **POWER, **FROM_25_JUNE)
    split = world.contract("3", **POWER)
    ContractPlan.objects.create(
        contract=split,
        effective_date=day("2024-06-25"),
        plan=split.plans.get().plan,
        size_value=10,
        size_unit="kW",
    )
    for number, value in (("1", 400), ("2", 250), ("3", 400)):
        world.readings(number, {"2024-07-10": value})
    world.contract("4", **POWER, smart_meter="yes")
    world.load("intervals", wide("2024-06-10", 21, "0.1", "4") + wide("2024-07-01", 9, "0.5", "4"))
    world.bill("2024-07")
    assert world.totals() == [
        14147,  # 5,000 + 90 × 30 + 210 × 25 + 1,047 + 150
        7298,  # 2,500 + 90 × 30 + 60 × 25 + 523 + 75
        16647,  # 2,500 + 150 × 25, then 5,000 + 90 × 30 + 60 × 25, and 1,047 + 150
        15269,  # 100.8 and 216 kWh: 5,000 + 216 × 30 + 101 × 25 + 1,106 + 158
    ]
    correct_to(world, 370)
    assert world.totals("1") == [13232]  # 5,000 + 81 × 30 + 189 × 25 + 942 + 135


def test_a_missing_monthly_price_holds_and_a_corrected_one_flags_only_the_bills_that_used_it(
    world, lamp, client
):
    make_plan("power")
    world.contract("1", **POWER)
    world.contract("2", plan="lamp-a")
    for number in "12":
        world.readings(number, {"2024-07-10": 400})
    world.bill("2024-07")
    assert world.holds() == {"1": "missing_monthly"}
    client.force_login(world.staff("clerk"))
    remedy = reverse("admin:tariffs_monthlyprice_add", query={"first_month": "2024-07"})
    assert remedy in client.get(reverse("admin:statements_hold_changelist")).text

    price = publish_price(LEVY, "0.5")
    world.bill("2024-07")
    assert (world.holds(), world.totals("1"), world.flagged()) == ({}, [14147], [])

    draft = approval.copy_to_draft(price, actor=ACTOR, correction=True)
    MonthlyPrice.objects.filter(pk=draft.pk).update(price=Decimal(1))
    approval.publish(draft, actor=ACTOR)
    assert world.flagged() == ["1-20240710"]
    world.recalculate("2024-07", "2024-07", apply=True)
    assert world.totals("1") == [14297]  # 150 more
