"""Gas that is read to 0.1 m³ and priced before tax. Its meter stood at 100 on 10 June 2024."""

import json
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from billing.contracts.models import ContractPlan
from billing.metering.models import Ruling
from billing.payments.overdue.late_charges import interest_base
from billing.statements.models import Bill, Hold
from billing.statements.periods.estimates import estimate_next
from core.errors import RefusalError
from tests.plans import make_plan
from tests.portal.test_api import api
from tests.world import ACTOR, day, parse

CORRECT = ("--correct", "--reason", "誤検針")


@pytest.fixture(autouse=True)
def home(world):
    make_plan("lp")
    yield world.contract("1", plan="lp")
    world.check_books()


def usages(world, number=None):
    return [row["usage"] for row in world.statements(number)]


def test_dials_are_cut_to_tenths_and_billed_whole_prorated_split_and_corrected(world):
    world.contract("2", plan="lp", start_date="2024-06-26", opening_date="")
    split = world.contract("3", plan="lp", opening_reading="100.09")
    dearer = make_plan("lp", code="dearer", basic_charge=3000).plan
    ContractPlan.objects.create(contract=split, effective_date=day("2024-06-26"), plan=dearer)
    for number, value in (("1", "108.39"), ("2", "104.0"), ("3", "108.31")):
        world.readings(number, {"2024-07-10": value})
    world.bill("2024-07")
    assert usages(world) == ["8.3", "4", "8.3"]
    assert world.totals() == [
        8525,  # 2,000 + 4.7 × 700 + 3.6 × 600 + 300 = 7,750, and 775
        4169,  # half a month: 1,000 + 2.4 × 700 + 1.6 × 600 + 150 = 3,790, and 379
        9086,  # 4.2 and 4.1 m³: 3,910 + 4,350, and 826
    ]
    assert world.recalculate("2024-07", "2024-07") == []

    world.readings("1", {"2024-07-10": "102.8"}, *CORRECT)
    world.recalculate("2024-07", "2024-07", apply=True)
    assert (usages(world, "1"), world.totals("1")) == (["2.8"], [4686])  # 2,000 + 1,960 + 300, and 426
    returned = Bill.objects.get(contract__number="1").statement.returned
    assert (returned.total, returned.tax) == (3839, 349)


def test_tenths_count_through_a_rollover_and_an_exchange(world):
    world.contract("2", plan="lp", opening_reading="9998.75")
    world.readings("2", {"2024-07-10": "1.52"})
    at = {"contract_number": "1", "date": "2024-06-20"}
    world.load(
        "readings",
        [
            {**at, "kind": "removed", "meter_number": "M1", "value": "101.29"},
            {**at, "kind": "installed", "meter_number": "N1", "value": "0.35"},
        ],
    )
    world.readings("1", {"2024-07-10": "2.41"})
    world.bill("2024-07")
    assert usages(world) == ["3.3", "2.8"]  # 1.2 + 2.1, and 1.3 + 1.5


def test_an_estimate_repeats_the_tenths_and_is_settled_in_them(world, home):
    world.readings("1", {"2024-07-10": "108.3"})
    estimate_next(contract=home, today=world.today, actor=ACTOR)
    world.bill("2024-08")
    assert usages(world) == ["8.3", "8.3"]
    world.readings("1", {"2024-09-10": "113.4"})
    world.bill("2024-09")
    assert usages(world) == ["8.3", "2.5", "2.6"]  # 5.1 between them


def test_staff_may_give_tenths_only_on_a_plan_that_has_them(world, home):
    city, tenths = world.contract("2"), Decimal("2.8")
    ruling = {"date": day("2024-07-10"), "agreed_usage": tenths, "reason": "故障"}
    with pytest.raises(ValidationError, match="整数"):
        Ruling(contract=city, **ruling).full_clean()
    with pytest.raises(RefusalError, match="整数"):
        estimate_next(contract=city, today=world.today, actor=ACTOR, usage=tenths)
    Ruling(contract=home, **ruling).full_clean()
    Ruling.objects.create(contract=home, **ruling)
    world.readings("1", {"2024-07-10": 100})
    world.bill("2024-07")
    assert world.totals("1") == [4686]


def test_usage_is_doubted_at_half_of_city_gass_limit_and_accepted_to_the_tenth(world, client):
    world.readings("1", {"2024-07-10": "350.1"})
    world.bill("2024-07")
    assert world.holds() == {"1": "high_usage"}
    client.force_login(world.staff("clerk"))
    url = reverse("admin:accept_usage", args=[Hold.objects.get().pk])
    assert 'value="250.1"' in client.get(url).text
    client.post(url, {"usage": "250.1", "reason": "再検針"})
    world.bill("2024-07")
    assert usages(world) == ["250.1"]


def test_a_hand_over_that_overlaps_by_tenths_is_held(world):
    home = {"plan": "lp", "meter_number": "SHARED", "address": "見本県見本市2-2"}
    world.contract("2", **home, end_date="2024-06-20")
    world.readings("2", {"2024-06-20": "102.8"})
    arrival = {"start_date": "2024-06-21", "opening_date": "", "opening_reading": "102.3"}
    world.contract("3", **home, **arrival, customer_number="C3")
    world.readings("3", {"2024-07-10": 105})
    world.bill("2024-07")
    assert world.holds()["3"] == "handover"


def test_a_files_usage_and_previous_dial_must_agree_to_the_tenth(world):
    row = {"contract_number": "1", "date": "2024-07-10", "value": "108.39"}
    assert "使用量 8.3 と食い違います" in world.load("readings", [{**row, "usage": "8.8"}], fails=True).err
    assert "previous_value" in world.load("readings", [{**row, "previous_value": "100.5"}], fails=True).err
    assert world.load("readings", [{**row, "usage": "8.3", "previous_value": "100.0"}]).counts["added"] == 1


def test_customers_see_tenths_as_numbers_and_whole_usage_without_a_point(world, client):
    world.readings("1", {"2024-07-10": "102.8", "2024-08-10": "114.8"})
    world.bill("2024-08")
    user = world.customer("hanako@example.com", "1")

    def get(path):
        return json.loads(api(user).get(f"/api/v1/{path}/").text, parse_float=lambda text: f"number {text}")

    assert [row["usage"] for row in get("statements")["results"]] == [12, "number 2.8"]
    assert [row["usage"] for row in get("contracts/1/usage")] == ["number 2.8", 12]
    lines = {line["code"]: Decimal(line["amount"]) for line in get("statements/1-20240710-1")["lines"]}
    assert lines == {"gas_basic": 2000, "block": 1960, "charge": 300, "tax": 426}
    client.force_login(user)
    assert "2.8 m³" in client.get(reverse("usage", args=["1"])).text
    rows = parse(client.get(reverse("usage_csv", args=["1"])).getvalue().decode("utf-8-sig"))
    assert [row["ご使用量 (m³)"] for row in rows] == ["2.8", "12"]


def test_tax_that_is_added_and_rounded_half_up_reaches_the_books_with_the_subsidy(world):
    make_plan("lp", code="rounded", tax_rounding="round_yen", subsidised=True, late_percent=3)
    world.publish_drafts()
    world.contract("2", plan="rounded", opening_date="2024-08-10")
    world.readings("2", {"2024-09-10": "102.8"})
    world.today = day("2024-09-11")
    world.bill("2024-09")
    # A subsidy of 17.50 is 15.91 before tax. 4,260 − 44.548 is cut to 4,215, and 421.5 rounds to 422.
    content = Bill.objects.get().statement.document
    assert (content.rating.total, content.rating.tax, interest_base(content)) == (4637, 422, 4215)
    assert content.rating.late_total == 4776  # 4,637 × 1.03 = 4,776.11
    world.today = day("2024-10-01")
    journal = world.run("export_accounts", "--month", "2024-09", "--journal").rows
    amounts = {row["credit"]: int(row["amount"]) for row in journal}
    assert amounts == {"売上高": 4215, "仮受消費税": 422, "補助金収入": 49}  # 2.8 × 17.50
