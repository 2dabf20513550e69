"""Readings files that say more than the dial. Contracts open at 100 on 10 June 2024."""

import pytest

from billing.metering.models import Meter, Reading
from billing.statements.periods import estimates
from core.tables import importing
from tests.world import ACTOR

CLAIMS = "契約番号,検針日,前回指針,今回指針,使用量\n"
EXCHANGE = "契約番号,検針日,前回指針,取外指針,取付指針,今回指針,使用量,メーター番号\n"
POWER = {"plan": "smart-family-solo", "size": "30A"}


@pytest.fixture
def world(world):
    world.publish_drafts()
    world.prices("2024-07", "2024-09")
    return world


def estimate(world, contract, usage):
    estimates.estimate_next(contract=contract, today=world.today, actor=ACTOR, usage=usage)


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("480,500,20", "列「前回指針」 値「480」: 2024-06-10 の指針（100）と食い違います"),
        (",500,20", "列「使用量」 値「20」: 前回の指針（100）から求めた使用量 400 と"),
        ("100,120,21", "列「使用量」 値「21」"),
    ],
)
def test_a_row_that_contradicts_the_stored_dial_is_refused_even_as_a_correction(world, line, fault):
    world.contract("1")
    refusal = world.load("readings", f"{CLAIMS}1,2024-07-10,{line}\n", "--correct", fails=True).err
    assert fault in refusal
    assert "--correct" not in refusal


@pytest.mark.parametrize(
    ("columns", "line"),
    [
        ({"opening_reading": 9990}, "9990,10,20"),
        ({"opening_reading": "100.9"}, "100,120.1,20"),
        ({"opening_reading": "100.9"}, "100.9,120.1,19.2"),
        ({**POWER, "multiplier": 10}, "100,104.25,43"),  # 42.5, rounded
        ({}, "新設,120,－"),
        ({}, "100,90,-10"),
    ],
)
def test_rollovers_decimals_multipliers_and_words_are_allowed_for(world, columns, line):
    world.contract("1", **columns)
    assert world.load("readings", f"{CLAIMS}1,2024-07-10,{line}\n").counts["added"] == 1


def test_a_multiplier_that_is_not_the_meters_is_refused(world):
    world.contract("1")
    assert (
        "乗率（1）"
        in world.load("readings", "契約番号,検針日,指針,乗率\n1,2024-07-10,120,10", fails=True).err
    )


def test_two_columns_that_may_be_the_usage_are_both_left_unused(world):
    world.contract("1", **POWER)
    result = world.load("readings", "契約番号,検針日,指針,使用量（昼）,使用量（夜）\n1,2024-07-10,120,15,5\n")
    assert "使っていません: 使用量（昼）, 使用量（夜）" in result.err


@pytest.mark.parametrize("batch", [1, 2000])
def test_months_in_any_order_are_checked_against_each_other(world, monkeypatch, batch):
    monkeypatch.setattr(importing, "BATCH", batch)
    world.contract("1")
    august = "1,2024-08-10,120,150,30\n"
    wrong = f"{CLAIMS}{august}1,2024-07-10,100,116,16\n"
    assert "2行目 列「前回指針」" in world.load("readings", wrong, fails=True).err
    right = f"{CLAIMS}{august}1,2024-07-10,100,120,20\n"
    assert world.load("readings", right).counts["added"] == 2
    assert world.load("readings", right).counts["unchanged"] == 2
    corrected = f"{CLAIMS}1,2024-08-10,116,150,34\n1,2024-07-10,100,116,16\n"
    assert world.load("readings", corrected, "--correct").counts["updated"] == 1


def test_a_file_may_come_before_the_one_whose_dial_it_counts_from(world):
    world.contract("1")
    world.readings("1", {"2024-07-10": 120})
    world.load("readings", f"{CLAIMS}1,2024-11-10,110,200,90\n", fails=True)  # behind July's
    world.load("readings", f"{CLAIMS}1,2024-11-10,180,200,20\n")


@pytest.mark.parametrize(
    ("line", "refused"),
    [
        ("120,150,30", False),
        ("100,150,50", False),
        ("125,150,25", False),
        ("120,111,0", False),
        ("480,500,20", True),
    ],
)
def test_after_an_estimate_a_file_may_count_from_it_from_the_real_dial_or_from_its_own(world, line, refused):
    estimate(world, world.contract("1"), 20)
    world.load("readings", f"{CLAIMS}1,2024-08-10,{line}\n", fails=refused)


@pytest.mark.parametrize(("named", "stored"), [("", "M1+"), ("M1", "M1+"), ("N1", "N1")])
def test_an_exchange_on_one_line_bills_both_meters_and_repeats_as_nothing(world, named, stored):
    world.contract("1")
    content = f"{EXCHANGE}1,2024-08-10,205,0,0,223,18,{named}\n1,2024-07-10,100,115,200,205,20,{named}\n"
    assert world.load("readings", content).counts["added"] == 2
    assert world.load("readings", content).counts["unchanged"] == 2
    world.bill("2024-08")
    assert world.totals() == [5475, 5010]  # 115 − 100 and 205 − 200, then 18
    assert Meter.objects.get(removed_date=None).number == stored
    world.check_books()


@pytest.mark.parametrize(
    "line", ["100,115,200,205,5", "90,115,200,205,30", "100,115,,205,", "100,115,20000,205,"]
)
def test_a_refused_line_leaves_no_exchange_behind(world, line):
    world.contract("1")
    assert (
        world.load("readings", f"{EXCHANGE}1,2024-07-10,{line}\n", "--skip-bad-rows").counts["refused"] == 1
    )
    assert (Meter.objects.get().removed_date, Reading.objects.count()) == (None, 0)


def test_a_reading_that_was_billed_without_its_exchange_is_corrected_by_the_line(world):
    world.contract("1")
    world.readings("1", {"2024-07-10": 205})
    world.bill("2024-07")
    content = f"{EXCHANGE}1,2024-07-10,100,115,200,205,20\n"
    assert "205、交換なし" in world.load("readings", content, fails=True).err
    assert world.load("readings", content, "--correct").counts["updated"] == 1
    assert world.recalculate("2024-07", "2024-07", apply=True) == [("1", "2024-07-10", "23700", "5475")]
    content = f"{EXCHANGE}1,2024-07-10,100,113,200,205,18\n"
    world.load("readings", content, fails=True)
    world.load("readings", content, "--correct")
    assert world.recalculate("2024-07", "2024-07") == [("1", "2024-07-10", "5475", "5010")]


def test_an_exchange_on_one_line_replaces_an_estimate(world):
    estimate(world, world.contract("1"), 30)
    world.load("readings", f"{EXCHANGE}1,2024-07-12,100,115,200,205,20\n")
    world.bill("2024-07")
    assert (world.usages(), Reading.objects.current().count()) == ([20], 1)


@pytest.mark.parametrize("reading", ["200,,,205,5,N1,", "100,,,205,20,N1,", "100,115,200,205,20,M1,"])
def test_after_an_exchange_in_two_rows_a_reading_may_count_from_either_meter(world, reading):
    world.contract("1")
    rows = "1,2024-06-20,100,,,115,15,M1,取外\n1,2024-06-20,,,,200,,N1,取付\n"
    world.load("readings", f"{EXCHANGE.strip()},区分\n{rows}1,2024-07-10,{reading}\n")
    world.bill("2024-07")
    assert world.totals() == [5475]


def test_a_reading_inside_a_billed_period_is_told_what_a_correction_would_do(world):
    world.contract("1")
    world.readings("1", {"2024-07-10": 120})
    world.bill("2024-07")
    assert "請求が 2 つに分かれます" in world.readings("1", {"2024-07-09": 120}, fails=True).err
