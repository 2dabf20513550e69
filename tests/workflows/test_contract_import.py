import pytest

from billing.contracts.models import Contract, Customer, Premises
from core.models import AuditEntry, OutboxMessage
from tariffs.models import Plan
from tests.world import CONTRACT, day


def row(number, **columns):
    return {"contract_number": number, "meter_number": f"M{number}", **CONTRACT, **columns}


@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [
        ("plan", "gas", "次のいずれか"),
        ("size", "30A", "空欄"),
        ("end_date", "2024-03-31", "使用開始日"),
        ("opening_date", "2024-03-31", "使用開始日より後"),
        ("start_date", "2024-02-30", "暦にない"),
        ("reading_day", "32", "1 から 31"),
        ("opening_reading", "10000", "4 桁"),
        ("supply_point", "1234", "17 桁"),
        ("payment_method", "sms", "debit, card, slip"),
        ("two_year_since", "2024-04-01", "2年契約割引はありません"),
        ("smart_meter", "yes", "電気の契約"),
        ("email", "nobody", "メールアドレス"),
        ("postal_code", "600001", "7 桁"),
        ("name", "別の 名前", "同じファイル"),
        ("address", "", "値が必要"),
    ],
)
def test_a_bad_row_gets_its_row_column_value_and_cause_and_nothing_is_stored(world, column, value, cause):
    result = world.load("contracts", [row("1"), row("2", **{column: value})], fails=True)
    assert any(
        f"3行目 列「{column}」 値「{value}」" in line and cause in line for line in result.err.splitlines()
    )
    assert not Customer.objects.exists()


def test_bad_rows_can_be_skipped_and_a_dry_run_stores_nothing(world):
    rows = [row("1"), row("2", customer_number="C2", size="30A")]
    assert world.load("contracts", rows, "--skip-bad-rows", "--dry-run").counts["added"] == 1
    assert not Contract.objects.exists()
    assert world.load("contracts", rows, "--skip-bad-rows").counts["refused"] == 1
    assert [customer.number for customer in Customer.objects.all()] == ["C1"]


def test_a_contradiction_needs_correct_and_keeps_the_old_value(world):
    world.contract("1", email="a@example.com")
    assert "a@example.com" in world.contract("1", email="b@example.com", fails=True).err
    world.contract("1", "--correct", "--reason", "届出", email="b@example.com")
    entry = AuditEntry.objects.get(subject_type="contracts.customer")
    assert (list(entry.changes.values()), entry.reason) == ([["a@example.com", "b@example.com"]], "届出")
    assert entry.actor.startswith("kenshin import_contracts")


def test_an_end_date_can_be_added_and_an_empty_cell_erases_nothing(world):
    world.contract("1", email="a@example.com")
    contract = world.contract("1", end_date="2024-09-01")
    assert (contract.end_date, contract.customer.email) == (day("2024-09-01"), "a@example.com")


def test_a_correction_moves_a_contract_to_another_address_and_plan(world):
    world.contract("1", plan="jal-b", size="30A")
    contract = world.contract("1", "--correct", plan="jal-b", size="40", address="見本県別町2-2")
    assert (contract.premises.address, str(contract.plans.get())) == ("見本県別町2-2", "JALでんきB 40A")
    assert (
        "名義"
        in world.contract("1", "--correct", customer_number="C9", plan="jal-b", size="40A", fails=True).err
    )


def test_a_second_row_adds_a_meter_and_one_address_is_shared(world):
    rows = [
        row("1"),
        row("1", meter_number="M2"),
        row("2", address="見本県　見本市１ー１", plan="JALでんきB", size="３０Ａ"),
    ]
    world.load("contracts", rows)
    assert world.load("contracts", rows).counts == {"added": 0, "updated": 0, "unchanged": 3, "refused": 0}
    assert (Premises.objects.count(), Contract.objects.get(number="1").meters.count()) == (1, 2)


def test_an_opening_balance_is_booked_once_and_corrected_by_the_difference(world):
    world.contract("1", opening_balance="1,200")
    world.contract("1", opening_balance="1200")
    assert world.balance("1") == 1200
    contract = world.contract("1", "--correct", opening_balance="▲300")
    assert list(contract.entries.order_by("pk").values_list("amount", flat=True)) == [1200, -1500]


def test_one_supply_point_cannot_have_two_contracts_at_once(world):
    point = "1" * 17
    world.contract("1", supply_point=point, end_date="2024-08-01")
    later = {"customer_number": "C2", "supply_point": point, "opening_date": ""}
    assert "期間が重なります" in world.contract("2", start_date="2024-07-31", **later, fails=True).err
    assert world.contract("2", start_date="2024-08-01", **later)


def test_a_resaved_file_that_lost_its_zeros_makes_no_second_contract(world):
    world.contract("0001", meter_number="M1")
    assert "先頭の 0" in world.contract("1", meter_number="M1", fails=True).err


@pytest.mark.parametrize("change", [{"size": "60A"}, {"plan": "smart-family-solo"}])
def test_correcting_a_plan_says_how_far_back_it_goes_and_how_to_change_it_from_a_date(world, change):
    world.prices("2024-07", "2024-08")
    world.contract("1", plan="jal-b", size="30A")
    world.readings("1", {"2024-07-10": 200, "2024-08-10": 300})
    world.bill("2024-08")
    rows = [row("1", **{"plan": "jal-b", "size": "30A", **change})]
    for result in (world.load("contracts", rows, fails=True), world.load("contracts", rows, "--correct")):
        for words in ("使用開始日にさかのぼり", "請求 2 件", "「プラン・契約の大きさの変更」"):
            assert words in result.err


@pytest.mark.parametrize(
    ("change", "remedy"),
    [
        ({"meter_number": "M9"}, "メーター交換"),
        ({"address": "別市9"}, "引越し"),
        ({"opening_reading": 120}, "検針値"),
    ],
)
def test_a_refusal_says_when_a_correction_is_the_wrong_remedy(world, change, remedy):
    world.contract("1")
    assert remedy in world.contract("1", **change, fails=True).err


def test_the_old_mailbox_is_told_when_a_correction_replaces_its_address(world):
    world.contract("1")
    world.contract("1", email="a@example.com")
    world.contract("1", "--correct", email="b@example.com")
    told = OutboxMessage.objects.filter(key__startswith="address_changed")
    assert [message.recipient for message in told] == ["a@example.com"]


def test_no_contract_is_put_on_a_retired_plan_but_one_that_had_it_may_name_it(world):
    world.contract("1", plan="jal-b", size="30A")
    world.contract("2", plan="smart-family", size="30A")
    Plan.objects.filter(code="jal-b").update(retired=True)
    for number in ("2", "3"):
        assert "片付け済み" in world.contract(number, "--correct", plan="jal-b", size="30A", fails=True).err
    assert world.contract("1", plan="jal-b", size="30A", end_date="2024-09-01").end_date == day("2024-09-01")
