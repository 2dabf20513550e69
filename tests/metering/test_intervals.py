"""Smart meters. The home uses 0.05 kWh each half hour unless a test says otherwise: 2.4 kWh a day."""

from datetime import time, timedelta
from decimal import Decimal
from itertools import pairwise

import pytest
from django.urls import reverse

from billing.contracts.models import ContractPlan
from billing.insights.forecast import forecast
from billing.metering import intervals
from billing.metering.models import IntervalDay, Ruling
from billing.statements.models import Hold
from core.tables import importing
from tests.core.test_reader import workbook
from tests.world import day, parse

SMART = {"plan": "smart-family", "size": "30A", "smart_meter": "yes"}
TIMES = [f"{n // 2:02}:{n % 2 * 30:02}" for n in range(49)]
LONG = "contract_number,start,kwh\n"


def wide(first, days, kwh="0.05", number="1"):
    dates = [day(first) + timedelta(n) for n in range(days)]
    return [{"contract_number": number, "date": each, **dict.fromkeys(TIMES[:48], kwh)} for each in dates]


def long(rows):
    return LONG + "".join(f"1,{row['date']} {at},{row[at]}\n" for row in rows for at in TIMES[:48])


def stored():
    return intervals.read_slots(intervals.current().get().slots)


@pytest.fixture
def home(world):
    world.publish_drafts()
    world.prices("2024-06", "2024-09")
    return world.contract("1", **SMART)


@pytest.mark.parametrize("layout", [list, long])
def test_either_layout_bills_the_values_between_the_reading_days(world, home, monkeypatch, layout):
    monkeypatch.setattr(importing, "BATCH", 500)
    content = layout(wide("2024-06-09", 1, 9) + wide("2024-06-10", 30) + wide("2024-07-10", 1, 9))
    added = world.load("intervals", content).counts["added"]
    assert world.load("intervals", content).counts["unchanged"] == added
    world.bill("2024-07")
    assert (world.usages(), world.totals()) == ([72], [2522])  # 948.72 + 72 × 18.37, and 72 × 3.49
    world.check_books()


def test_the_multiplier_applies_before_the_sum_is_rounded(world, home):
    world.contract("2", **SMART, multiplier=10)
    world.load("intervals", wide("2024-06-10", 30, "0.001", "2"))
    world.bill("2024-07")
    assert world.usages("2") == [14]  # 1.44 × 10


def test_a_gap_holds_the_bill_and_names_its_slots_until_they_come(world, home):
    rows = wide("2024-06-10", 30)
    rows[2] |= {"13:00": "", "13:30": "欠測"}
    world.load("intervals", rows[:5] + rows[7:])
    world.bill("2024-07")
    gaps = "98 コマ欠けています（2024-06-12 13:00〜14:00, 2024-06-15 00:00〜2024-06-16 24:00）"
    assert gaps in Hold.objects.get().detail
    world.load("intervals", wide("2024-06-10", 30))
    world.bill("2024-07")
    assert (world.usages(), world.holds()) == ([72], {})


def test_agreed_usage_bills_a_period_whose_values_are_lost(world, home):
    Ruling.objects.create(contract=home, date=day("2024-07-10"), agreed_usage=72)
    world.bill("2024-07")
    assert (world.totals(), world.recalculate("2024-07", "2024-07")) == ([2522], [])


def test_a_revised_value_needs_correct_and_flags_only_its_own_bill(world, home):
    world.load("intervals", wide("2024-06-10", 61))
    world.bill("2024-08")
    revised = f"{LONG}1,2024-07-09 23:30,10.05\n"
    assert "登録済みの値（0.05）" in world.load("intervals", revised, fails=True).err
    assert world.load("intervals", revised, "--correct").counts["updated"] == 1
    assert IntervalDay.objects.exclude(replaced_at=None).get().total == 2400
    assert len(world.flagged()) == 1
    # 948.72 + 82 × 18.37, and 82 × 3.49
    assert world.recalculate("2024-07", "2024-08", apply=True) == [("1", "2024-07-09", "2522", "2741")]
    assert world.flagged() == []


@pytest.mark.parametrize("layout", [list, long])
@pytest.mark.parametrize("batch", [1, 2000])
@pytest.mark.parametrize("before", [None, "0.05", "0.07"])
def test_two_values_for_one_slot_are_refused_even_as_a_correction(
    world, home, monkeypatch, layout, batch, before
):
    monkeypatch.setattr(importing, "BATCH", batch)
    if before:
        world.load("intervals", wide("2024-06-10", 1, before))
    content = layout(wide("2024-06-10", 1) + wide("2024-06-10", 1, "0.06"))
    assert "同じファイルの別の行（0.05）" in world.load("intervals", content, "--correct", fails=True).err


def test_a_day_can_be_corrected_across_batches(world, home, monkeypatch):
    monkeypatch.setattr(importing, "BATCH", 7)
    world.load("intervals", wide("2024-06-10", 1))
    world.load("intervals", long(wide("2024-06-10", 1, "0.06")), "--correct")
    assert stored() == [60] * 48


def test_a_split_period_gives_each_part_its_own_values(world, home):
    plan = home.plans.get().plan
    ContractPlan.objects.create(
        contract=home, effective_date=day("2024-06-25"), plan=plan, size_value=60, size_unit="A"
    )
    world.load("intervals", wide("2024-06-10", 15, "0.025") + wide("2024-06-25", 15, "0.125"))
    world.bill("2024-07")
    # Half of 948.72 and of 1,897.44. The parts use 18 and 90 kWh, and each has a first block of 60.
    # 1,423.08 + 78 × 18.37 + 30 × 23.97 = 3,575.04, and 108 × 3.49 = 376.92.
    assert (world.usages(), world.totals()) == ([108], [3951])
    world.check_books()


def test_first_and_final_periods_run_from_the_start_to_the_day_before_the_end(world, home):
    world.contract("2", **SMART, start_date="2024-06-25", opening_date="", end_date="2024-07-20")
    world.load("intervals", wide("2024-06-25", 26, number="2"))
    world.bill("2024-08")
    assert [(s["month"], s["period_start"], s["period_end"], s["usage"]) for s in world.statements("2")] == [
        ("2024-07", "2024-06-25", "2024-07-09", "36"),
        ("2024-08", "2024-07-10", "2024-07-19", "24"),
    ]
    # 948.72 × 15 ÷ 30 + 36 × 18.37, and 36 × 3.49; 948.72 × 10 ÷ 31 + 24 × 18.37, and 24 × 3.49
    assert world.totals("2") == [1135 + 125, 746 + 83]


def test_month_after_month_is_billed_and_recalculates_as_the_same(world, home):
    world.load("intervals", wide("2024-06-10", 100))
    assert [world.bill(month)["issued"] for month in ("2024-07", "2024-08", "2024-09")] == [1, 1, 1]
    assert (world.usages(), world.recalculate("2024-07", "2024-09")) == ([72, 74, 74], [])


def test_on_the_day_of_a_move_a_supply_point_finds_the_new_tenant(world):
    at = {**SMART, "supply_point": "09" + "1" * 20}
    world.contract("1", **at, end_date="2024-07-01")
    world.contract("2", **at, customer_number="C2", start_date="2024-07-01", opening_date="")
    rows = [
        {"supply_point": at["supply_point"], "start": s, "kwh": 1}
        for s in ("2024-06-30 23:30", "2024-07-01 00:00")
    ]
    world.load("intervals", rows)
    assert list(IntervalDay.objects.order_by("date").values_list("contract__number", flat=True)) == ["1", "2"]


@pytest.mark.parametrize(
    "start",
    [
        "2024/6/10 13:30:00", "2024-06-10T04:30:00Z", "2024-06-10T13:30+09:00", "202406101330", "45453.5625",
        "令和6年6月10日 13時30分", "2024/6/10 1:30 PM", "2024/6/10 午後1:30", "2024-06-10 13:30 JST",
        "２０２４／６／１０　１３：３０", "2024-06-10 13:30-14:00", "2024年6月10日(月) 13:30～14:00",
    ],
)  # fmt: skip
def test_a_start_is_read_however_it_is_written(world, home, start):
    world.load("intervals", f"{LONG}1,{start},0.5\n")
    assert (IntervalDay.objects.get().date, stored().index(500)) == (day("2024-06-10"), 27)


@pytest.mark.parametrize(
    "headings",
    [
        TIMES[1:],
        [*TIMES[1:48], "０：００"],
        [f"{a}～{b}" for a, b in pairwise(TIMES)],
        [f"コマ{n}" for n in range(1, 49)],
        [at.replace(":", "") for at in TIMES[:48]],
        [time(n // 2, n % 2 * 30) for n in range(48)],
    ],
    ids=lambda headings: str(headings[-1]),
)
def test_the_48_columns_may_be_named_by_start_end_or_number(world, home, headings):
    rows = [
        ["契約番号", "備考1", "日付", *headings],
        ["1", "", "2024/6/10", *(slot / 100 for slot in range(48))],
    ]
    world.load("intervals", workbook(rows))
    assert stored() == list(range(0, 480, 10))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"{LONG}1,2024-06-10 13:15,1", "30 分の始まり"),
        (f"{LONG}1,2024-06-10 13:90,1", "列「start」"),
        (f"{LONG}1,20240610133015,1", "30 分の始まり"),
        (f"{LONG}1,2024-06-10 24:00,1", "30 分の始まり"),
        (f"{LONG}1,2024-06-10 13:00-14:00,1", "30 分の始まり"),
        (f"{LONG}1,13:30,1", "日時として読めません"),
        (f"{LONG}1,2024-06-10 13:30,-1", "負の値"),
        (f"{LONG}1,2024-06-10 13:30,1.2E+01", "指数表記"),
        (f"{LONG}1,2026-12-02 13:30,1", "未来"),
        (f"{LONG}1,2024-03-31 13:30,1", "使用開始日"),
        (f"{LONG}G,2024-06-10 13:30,1", "スマートメーターの契約ではありません"),
        ("契約番号,日時,使用量（Wh）\n1,2024-06-10 13:30,50", "単位が違います"),
        ("contract_number,date," + ",".join(TIMES[:47]), "47 個"),
        ("contract_number,date\n1,2024-06-10", "48 個の列が必要"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_cause(world, home, content, cause):
    world.contract("G")
    assert cause in world.load("intervals", content, fails=True).err
    assert not IntervalDay.objects.exists()


def test_an_exponent_is_read_if_it_keeps_every_watt_hour(world, home):
    world.load("intervals", f"{LONG}1,2024-06-10 00:00,1.0E-3\n1,2024-06-10 00:30,1.270000e+00\n")
    assert stored()[:2] == [1, 1270]


def test_the_forecast_carries_the_complete_days_on_to_the_reading_day(world, home):
    assert forecast(home, day("2024-06-21")) is None
    world.load("intervals", wide("2024-06-10", 10))
    world.load("intervals", f"{LONG}1,2024-06-20 00:00,9\n")
    found = forecast(home, day("2024-06-21"))
    assert (found.days, found.so_far, found.usage, found.total) == (10, 24, 72, 2522)


def test_the_forecast_has_no_amount_until_the_months_prices_are_published(world):
    home = world.contract("1", **SMART)
    world.load("intervals", wide("2024-06-10", 10))
    assert forecast(home, day("2024-06-21"))[3:] == (72, None)


def test_a_customer_sees_and_downloads_only_their_own_days(world, home, client):
    world.today = day("2024-06-21")
    world.load("intervals", wide("2024-06-10", 10))
    world.contract("2", **SMART, customer_number="C2")
    client.force_login(world.customer("hanako@example.com", "1"))
    page = client.get(reverse("daily", args=["1"]), {"day": "nonsense"}).text
    assert all(part in page for part in ("概算", "2,522円", "2.40", "2024年6月19日"))
    assert "届いていません" in client.get(reverse("daily", args=["1"]), {"day": "2199-12-31"}).text
    rows = parse(client.get(reverse("daily_csv", args=["1"])).getvalue().decode("utf-8-sig"))
    assert (len(rows), Decimal(rows[0]["23:30 (kWh)"])) == (10, Decimal("0.05"))
    assert [client.get(reverse(name, args=["2"])).status_code for name in ("daily", "daily_csv")] == [
        404,
        404,
    ]


@pytest.mark.parametrize("layout", [list, long])
@pytest.mark.parametrize("first", [0, 1200])
def test_a_running_total_is_refused_whether_or_not_it_starts_each_day_from_zero(world, home, layout, first):
    (row,) = wide("2024-06-10", 1)
    row |= {at: first + Decimal("0.2") * (slot + 1) for slot, at in enumerate(TIMES[:48])}
    assert "積算値（指針）のようです" in world.load("intervals", layout([row]), fails=True).err


def test_a_value_far_beyond_the_supply_is_refused_and_a_month_of_lesser_ones_is_held(world, home):
    assert "約 1.5 kWh" in world.load("intervals", f"{LONG}1,2024-06-10 00:00,15.001\n", fails=True).err
    world.load("intervals", wide("2024-06-10", 30, 3))  # 4,320 kWh
    world.bill("2024-07")
    assert world.holds() == {"1": "high_usage"}
