import pytest

from billing.contracts.models import Customer
from billing.metering.models import Meter, Reading
from billing.workflows.readings import correct_reading
from core.tables import importing
from tests.world import ACTOR, EXAMPLES, day, parse

HEADER = "contract_number,date,value,meter_number,kind\n"
POINT = "00123456789012345"


def stored():
    rows = Reading.objects.current().values_list("contract__number", "date", "value")
    return sorted((number, str(when), value) for number, when, value in rows)


@pytest.mark.parametrize("name", ["excel-cp932.csv", "era-dates-full-width.csv", "workbook.xlsx"])
def test_a_file_as_an_office_saves_it_stores_what_the_clean_one_says(world, name):
    world.run("import_contracts", EXAMPLES / "portfolio/contracts.csv")
    world.run("import_readings", EXAMPLES / "files" / name)
    clean = parse((EXAMPLES / "portfolio/readings.csv").read_text(encoding="utf-8"))
    assert stored() == sorted((row["contract_number"], row["date"], int(row["value"])) for row in clean)
    again = world.run("import_readings", EXAMPLES / "portfolio/readings.csv")
    assert again.counts == {"added": 0, "updated": 0, "unchanged": 63, "refused": 0}


def test_a_supply_point_in_scientific_notation_is_refused(world):
    result = world.run("import_readings", EXAMPLES / "files/refuse-scientific.csv", fails=True)
    assert "2行目 列「供給地点特定番号」 値「9.00112E+20」: 指数表記" in result.err


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("9,2024-08-10,130", "列「contract_number」 値「9」: この番号の契約はありません"),
        ("1,2026-12-02,130", "列「date」 値「2026-12-02」: 未来"),
        ("1,2024-06-09,90", "列「date」 値「2024-06-09」: 契約の開始時"),
        ("1,2024-09-02,130", "列「date」 値「2024-09-02」: 解約日"),
        ("1,2024-06-10,101", "列「value」 値「101」: 契約の開始時の指針（100）"),
        ("1,2024-08-10,10000", "列「value」 値「10000」: 4 桁"),
        ("1,2024-08-10,130,M9", "列「meter_number」 値「M9」: この日、"),
        ("1,2024-08-10,0,,installed", "列「meter_number」 値「」: 取り付けたメーター"),
    ],
)
def test_one_bad_row_stops_the_file_unless_bad_rows_are_skipped(world, monkeypatch, line, fault):
    monkeypatch.setattr(importing, "BATCH", 1)
    world.contract("1", end_date="2024-09-01")
    content = f"{HEADER}1,2024-07-10,120\n{line}\n"
    assert f"3行目 {fault}" in world.load("readings", content, fails=True).err
    assert stored() == []
    assert world.load("readings", content, "--skip-bad-rows").counts["refused"] == 1
    assert stored() == [("1", "2024-07-10", 120)]


def test_a_dry_run_counts_and_stores_nothing(world):
    world.contract("1")
    assert world.readings("1", {"2024-07-10": 120}, "--dry-run").counts["added"] == 1
    assert stored() == []


def test_a_contradiction_needs_correct_and_keeps_the_old_value(world):
    world.contract("1")
    world.readings("1", {"2024-07-10": 120})
    assert "登録済みの値（120）" in world.readings("1", {"2024-07-10": 121}, fails=True).err
    assert world.readings("1", {"2024-07-10": 121}, "--correct").counts["updated"] == 1
    assert stored() == [("1", "2024-07-10", 121)]
    assert Reading.objects.exclude(replaced_at=None).get().value == 120


@pytest.mark.parametrize("batch", [1, 2000])
@pytest.mark.parametrize("before", [None, 119, 120])
def test_two_values_for_one_meter_and_day_are_refused_even_as_a_correction(world, monkeypatch, batch, before):
    monkeypatch.setattr(importing, "BATCH", batch)
    world.contract("1")
    if before:
        world.readings("1", {"2024-07-10": before})
    result = world.load("readings", f"{HEADER}1,2024-07-10,120\n1,2024/7/10,121\n", "--correct", fails=True)
    assert "3行目 列「value」 値「121」: 同じファイルの別の行（120）" in result.err


def test_the_same_value_twice_is_stored_once(world):
    world.contract("1")
    world.load("readings", HEADER + "1,2024-07-10,120\n" * 2)
    assert stored() == [("1", "2024-07-10", 120)]


def test_lost_zeros_are_restored_only_if_one_contract_matches(world):
    for number in ("0012", "034", "0034"):
        world.contract(number)
    assert "契約はありません" in world.readings("56", {"2024-07-10": 1}, fails=True).err
    several = world.readings("34", {"2024-07-10": 1}, fails=True).err
    assert all(part in several for part in ("先頭の 0", " 034", " 0034"))
    world.readings("12", {"2024-07-10": 120})
    world.readings("034", {"2024-07-10": 130})
    assert stored() == [("0012", "2024-07-10", 120), ("034", "2024-07-10", 130)]


def test_lost_zeros_make_no_second_customer_and_rename_no_meter(world):
    world.contract("A", customer_number="007", meter_number="0055")
    assert "お客さま 007 の先頭の 0" in world.contract("B", customer_number="7", fails=True).err
    world.contract("A", "--correct", customer_number="007", meter_number="55")
    world.load("readings", f"{HEADER}A,2024-07-10,120,55\n")
    assert (Customer.objects.get().number, Meter.objects.get().number) == ("007", "0055")


def test_a_supply_point_finds_the_tenant_of_the_day(world):
    world.contract("1", supply_point=POINT, end_date="2024-08-01")
    world.contract("2", supply_point=POINT, customer_number="C2", start_date="2024-08-01", opening_date="")
    world.load(
        "readings", f"供給地点特定番号,検針日,指針\n{POINT},2024-08-01,120\n{POINT[2:]},2024-08-10,125\n"
    )
    assert stored() == [("1", "2024-08-01", 120), ("2", "2024-08-10", 125)]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (",999", "契約はありません"),
        (f",{POINT[2:]}", "先頭の 0"),
        ("1,999", "一致しません"),
        (",-", "値が必要"),
    ],
)
def test_a_supply_point_that_names_no_single_contract_is_refused(world, keys, cause):
    world.contract("1", supply_point=POINT)
    world.contract("2", supply_point=f"00000{POINT}", plan="jal-b", size="30A")
    content = f"contract_number,supply_point,date,value\n{keys},2024-07-10,120\n"
    assert cause in world.load("readings", content, fails=True).err


def test_a_contract_with_two_meters_needs_the_meter_named(world):
    first = "1,C1,見本,見本市,kyuden-gas,2024-06-10,10,4,0"
    titles = "契約番号,お客様番号,氏名,住所,プラン,開始日,検針日,桁数,開始指針,計器番号"
    world.load("contracts", f"{titles}\n{first},05\n{first},005\n")
    assert "メーター番号が必要" in world.readings("1", {"2024-07-10": 9}, fails=True).err
    assert "先頭の 0" in world.load("readings", f"{HEADER}1,2024-07-10,9,5\n", fails=True).err
    world.load("readings", f"{HEADER}1,2024-07-10,9,005\n")
    assert Reading.objects.get().meter.number == "005"


def test_an_exchange_in_any_order_bills_both_meters_and_repeats_as_nothing(world):
    world.prices("2024-07", "2024-07")
    world.contract("1")
    content = f"{HEADER}1,2024-07-10,17,,定例\n1,2024-06-20,5,N1,取付\n1,2024-06-20,108,,取外\n"
    assert world.load("readings", content).counts["added"] == 3
    assert world.load("readings", content).counts["unchanged"] == 3
    world.bill("2024-07")
    assert world.usages() == [20]  # 108 − 100, and 17 − 5


def test_a_different_value_for_a_stored_exchange_needs_correct(world):
    world.contract("1")
    world.load("readings", f"{HEADER}1,2024-06-20,108,M1,removed\n")
    content = f"{HEADER}1,2024-06-21,109,M1,removed\n"
    assert "--correct" in world.load("readings", content, fails=True).err
    world.load("readings", content, "--correct")
    assert Meter.objects.values_list("removed_date", "removed_value").get() == (day("2024-06-21"), 109)
    assert "取付け" in world.readings("1", {"2024-07-10": 5}, fails=True).err


@pytest.mark.parametrize("moved_to", ["2024-07-09", "2024-07-11"])
def test_an_old_file_does_not_bring_back_a_reading_whose_date_was_corrected(world, moved_to):
    world.contract("1")
    world.readings("1", {"2024-07-10": 120})
    why = {"today": world.today, "actor": ACTOR, "reason": "日付の誤り"}
    correct_reading(Reading.objects.get(), date=day(moved_to), value=120, month=None, **why)
    assert "訂正または取消されています" in world.readings("1", {"2024-07-10": 120}, fails=True).err
    assert Reading.objects.current().get().date == day(moved_to)
    assert world.readings("1", {"2024-07-10": 120}, "--correct").counts["added"] == 1
