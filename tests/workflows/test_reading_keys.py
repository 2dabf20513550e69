"""Readings and 30-minute values as other systems key and label them."""

import json

from billing.metering.models import IntervalDay, Meter, Reading
from tests.metering.test_intervals import SMART, TIMES


def stored():
    readings = Reading.objects.current().order_by("date", "contract__number")
    return list(readings.values_list("contract__number", "value", "estimated"))


def test_a_customer_or_meter_number_finds_the_one_running_contract_or_names_the_candidates(world):
    world.contract("G1")
    world.contract("G2", address="見本県見本市2-2", end_date="2024-07-31")
    world.contract("G3", customer_number="C3", address="見本県見本市3-3")
    head = "お客さま番号,メーター番号,検針日,指針\n"
    bad = "C1,,2024-07-10,120\nC3,MG1,2024-07-10,120\n,MG2,2024-08-10,120\nC9,,2024-07-10,1\n,,2024-07-10,1"
    said = world.load("readings", head + bad, fails=True).err
    for cause in (
        "候補: G1, G2",
        "別のお客さまの契約（G1）",
        "ほかの期間の契約: G2",
        "契約はありません",
        "値が必要",
    ):
        assert cause in said
    world.load("readings", f"{head}C1,MG1,2024-07-10,120\n,MG2,2024-07-10,130\nC1,,2024-08-10,140")
    assert stored() == [("G1", 120, False), ("G2", 130, False), ("G1", 140, False)]


def test_opening_and_closing_rows_tell_two_tenants_of_one_meter_apart(world):
    world.contract("G1", meter_number="M", end_date="2024-07-01")
    arrives = {"start_date": "2024-07-01", "opening_date": "", "opening_reading": 110}
    world.contract("G2", customer_number="C2", meter_number="M", **arrives)
    Meter.objects.filter(contract__number="G2").update(opening_value=None)
    head = "メーター番号,検針日,指針,区分\n"
    assert "候補: G1, G2" in world.load("readings", f"{head}M,2024-07-01,110,", fails=True).err
    assert "開栓の行ですが" in world.load("readings", f"{head}M,2024-07-05,110,開栓", fails=True).err
    assert "解約日ではない" in world.load("readings", f"{head}M,2024-07-05,112,閉栓", "--dry-run").err
    world.load("readings", f"{head}M,2024-07-01,111,開栓\nM,2024-07-01,110,閉栓")
    assert stored() == [("G1", 110, False)]
    assert Meter.objects.get(contract__number="G2").opening_value == 111


def test_an_estimated_row_stays_an_estimate_until_a_real_reading_comes_and_never_returns(world):
    world.contract("G1")
    head = "契約番号,検針日,指針,区分\n"
    estimate = f"{head}G1,2024-07-10,120,推定"
    assert [world.load("readings", estimate).counts["added"] for _ in range(2)] == [1, 0]
    assert stored() == [("G1", 120, True)]
    assert "食い違います" in world.load("readings", estimate.replace("120", "125"), fails=True).err
    world.load("readings", f"{head}G1,2024-07-12,118,定例\nG1,2024-08-10,140,推定\nG1,2024-08-11,139,")
    assert "推定の値は取り込んでいません" in world.load("readings", estimate).err
    assert stored() == [("G1", 118, False), ("G1", 139, False)]


def test_half_hours_named_by_their_end_or_code_land_where_their_starts_would(world):
    world.contract("1", **SMART)

    def load(day, heading, times, **options):
        rows = [f"1,2024-06-{day},{time},0.{n + 1:03}" for n, time in enumerate(times)]
        return world.load("intervals", "\n".join([f"契約番号,日付,{heading},使用量", *rows]), **options)

    load(10, "時刻", TIMES[:48])
    load(11, "時刻", TIMES[1:])
    load(12, "時刻コード", range(1, 49))
    load(13, "終了時刻", TIMES[1:])
    # The nth half hour used n Wh.
    assert [json.loads(each.slots) for each in IntervalDay.objects.all()] == [list(range(1, 49))] * 4
    for doubtful in (TIMES, ["23:30", "24:00"]):
        assert "「終了日時」として" in load(14, "時刻", doubtful, fails=True).err
