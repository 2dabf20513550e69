"""Billing by band. The home uses 0.25 kWh each half hour, and the surcharge is 3.49.

10 June to 9 July 2024 has 15 working days in June, 7 in July and 8 holidays. That is 90 kWh by day, 42 on
summer days, 132 at night and 96 on holidays: 2,000 + 3,600 + 2,100 + 2,640 + 2,400 + 1,256 = 13,996.
"""

from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from billing.contracts.models import ContractPlan
from billing.metering.band_mixes import Wanted, band_mixes
from billing.metering.models import Ruling
from billing.statements.models import Bill, Hold
from core.dates import Period
from tests.metering.test_intervals import wide
from tests.plans import make_plan, publish_price
from tests.world import day

NIGHT = {"plan": "night", "size": "10kW", "smart_meter": "yes"}
TWO_BANDS = {
    "extra_holidays": [],
    "bands": [{"code": "late", "name": "深夜", "hours": ["23:00-07:00"]}, {"code": "rest", "name": "ほか"}],
    "blocks": [{"band": "late", "unit_price": 10}, {"band": "rest", "unit_price": 30}],
}


@pytest.fixture(autouse=True)
def night(world):
    yield make_plan("night")
    world.check_books()


def by_band(number):
    usages = {}
    for line in Bill.objects.get(number=number).statement.document.rating.lines:
        if line.code == "block":
            usages[line.workings["band"]] = usages.get(line.workings["band"], 0) + line.workings["usage"]
    return usages


def test_half_hours_go_to_their_bands_across_a_change_of_season_and_a_national_holiday(world):
    world.contract("1", **NIGHT)
    world.load("intervals", wide("2024-06-10", 62, "0.25"))
    world.bill("2024-08")
    assert by_band("1-20240710") == {"summer": 42, "day": 90, "holiday": 96, "night": 132}
    # 22 working days, and 9 holidays with Marine Day: 2,000 + 6,600 + 2,700 + 2,640 + 1,298
    assert by_band("1-20240810") == {"summer": 132, "holiday": 108, "night": 132}
    assert world.totals() == [13996, 15238]
    assert world.recalculate("2024-07", "2024-08") == []


def test_bands_that_are_rounded_add_up_to_the_usage_after_the_multiplier(world):
    world.contract("1", **NIGHT, multiplier=10)
    world.load("intervals", wide("2024-06-10", 30, "0.004"))
    world.bill("2024-07")
    # 6.72, 14.4, 15.36 and 21.12 make 57.6, so 58. Rounded each by itself they would make 57.
    assert world.usages() == [58]
    assert by_band("1-20240710") == {"summer": 7, "day": 14, "holiday": 15, "night": 22}


def test_a_first_period_is_prorated(world):
    world.contract("1", **NIGHT, start_date="2024-06-25", opening_date="")
    world.load("intervals", wide("2024-06-25", 15, "0.25"))
    world.bill("2024-07")
    assert world.totals() == [7208]  # 1,000 + 24 × 40 + 42 × 50 + 48 × 25 + 66 × 20 + 628


def test_each_part_of_a_split_period_has_the_bands_of_its_own_plan(world):
    home = world.contract("1", **NIGHT)
    world.load("intervals", wide("2024-06-10", 30, "0.25"))
    world.bill("2024-07")
    plan = make_plan("night", code="late", **TWO_BANDS).plan
    ContractPlan.objects.create(
        contract=home, effective_date=day("2024-06-25"), plan=plan, size_value=10, size_unit="kW"
    )
    world.recalculate("2024-07", "2024-07", apply=True)
    # 1,000 + 50 × 40 + 16 × 45 + 48 × 25 + 66 × 20, then 1,000 + 60 × 10 + 120 × 30, and 1,256
    assert world.totals() == [12696]


@pytest.mark.parametrize(("night_price", "total"), [(20, 13976), (40, 16636)])
def test_values_that_move_between_bands_within_a_day_revise_the_bill(world, night_price, total):
    """At 40 the night costs what the day does: 13,996 + 132 × 20, before and after."""
    prices = {"summer": 50, "day": 40, "holiday": 25, "night": night_price}
    make_plan("night", code="own", blocks=[{"band": band, "unit_price": yen} for band, yen in prices.items()])
    world.contract("1", **{**NIGHT, "plan": "own"})
    rows = wide("2024-06-10", 30, "0.25")
    world.load("intervals", rows)
    world.bill("2024-07")
    moved = {**rows[0], "12:00": 0, "12:30": 0, "13:00": 0, "13:30": 0, "23:30": "1.25"}
    world.load("intervals", [moved], "--correct", "--reason", "確定値")
    assert world.flagged() == ["1-20240710"]
    world.recalculate("2024-07", "2024-07", apply=True)
    assert by_band("1-20240710") == {"summer": 42, "day": 89, "holiday": 96, "night": 133}
    assert (world.totals(), world.flagged()) == ([total], [])


def test_a_contract_without_values_is_held_whatever_stands_in_for_them(world, client):
    for number in ("dial", "unread", "agreed"):
        contract = world.contract(number, **{**NIGHT, "smart_meter": "no"})
    Ruling.objects.create(contract=contract, date=day("2024-07-10"), agreed_usage=300, reason="故障")
    for number in ("smart-read", "smart-unread"):
        world.contract(number, **NIGHT)
    for number in ("dial", "agreed", "smart-read"):
        world.readings(number, {"2024-07-10": 400})
    assert world.bill("2024-07")["held"] == 5
    assert set(world.holds().values()) == {"needs_intervals"}
    assert "スマートメーターにして" in Hold.objects.get(contract__number="dial").detail
    client.force_login(world.staff("clerk"))
    page = client.get(reverse("admin:statements_hold_changelist")).text
    assert reverse("admin:upload", args=["intervals"]) in page

    world.load("intervals", wide("2024-06-10", 30, "0.25", "smart-unread"))
    world.bill("2024-07")
    assert world.totals() == [13996]


def test_a_few_hours_of_values_do_not_share_out_an_agreed_usage(world):
    home = world.contract("1", **NIGHT)
    world.load("intervals", [{"contract_number": "1", "date": "2024-06-10", "time": "10:00", "kwh": "1"}])
    Ruling.objects.create(contract=home, date=day("2024-07-10"), agreed_usage=420, reason="故障")
    world.load("intervals", wide("2024-07-10", 1))
    world.bill("2024-07")
    assert world.holds() == {"1": "needs_intervals"}


def test_an_agreed_usage_is_shared_by_the_values_that_there_are_until_the_rest_come(world):
    home = world.contract("1", **NIGHT)
    rows = wide("2024-06-10", 30, "0.25")
    world.load("intervals", rows[:7] + wide("2024-07-10", 1))
    world.bill("2024-07")
    assert world.holds() == {"1": "missing_intervals"}
    Ruling.objects.create(contract=home, date=day("2024-07-10"), agreed_usage=420, reason="故障")
    world.bill("2024-07")
    assert by_band("1-20240710") == {"day": 150, "holiday": 120, "night": 150}  # five times 30, 24 and 30

    world.load("intervals", rows[7:])
    assert world.flagged() == ["1-20240710"]
    world.recalculate("2024-07", "2024-07", apply=True)
    assert by_band("1-20240710") == {"summer": 49, "day": 105, "holiday": 112, "night": 154}  # 420 ÷ 360


def test_half_hours_are_read_once_for_a_chunk_and_never_for_other_plans(world):
    def reads_of_half_hours(work):
        with CaptureQueriesContext(connection) as queries:
            work()
        return len([query for query in queries if '"slots"' in query["sql"]])

    make_plan("power")
    publish_price("容量拠出金単価", "0.5")
    world.contract("P", **{**NIGHT, "plan": "power"})
    world.load("intervals", wide("2024-06-10", 30, number="P"))
    assert reads_of_half_hours(lambda: world.bill("2024-07")) == 0
    for number, reading_day in (("1", 10), ("2", 10), ("3", 12)):
        world.contract(number, **NIGHT, reading_day=reading_day)
        world.load("intervals", wide("2024-06-10", 32, number=number))
    assert reads_of_half_hours(lambda: world.bill("2024-07")) == 1
    assert len(world.totals()) == 4
    assert reads_of_half_hours(lambda: world.recalculate("2024-07", "2024-07")) == 1
    assert reads_of_half_hours(lambda: world.bill("2024-07")) == 0


def test_a_mix_can_be_had_under_a_tariff_that_the_contract_is_not_on(world):
    home = world.contract("1", **NIGHT)
    first, second = wide("2024-06-10", 2, "0.25")
    world.load("intervals", [first, {**second, "00:00": ""}])
    tariff = make_plan("night", code="late", **TWO_BANDS).as_tariff()
    wanted = Wanted(home.pk, tariff, Period(day("2024-06-10"), day("2024-06-13")))
    mix = band_mixes([wanted])[wanted]
    assert (mix.bands, mix.whole_days) == ({"late": Decimal("7.75"), "rest": 16}, 1)
