"""Rows of a contracts file that are stored with a warning."""

import pytest

from billing.contracts.models import Customer
from core import outbox
from core.models import AuditEntry, Letter
from tests.world import CONTRACT, day


def row(number, **columns):
    numbers = {"contract_number": number, "customer_number": f"C{number}", "meter_number": f"M{number}"}
    return {**CONTRACT, **numbers, **columns}


def addresses():
    return dict(Customer.objects.values_list("number", "email"))


def logged():
    entries = AuditEntry.objects.filter(action__startswith="取込時の注意").order_by("pk")
    return [(entry.subject.split()[0], new) for entry in entries for _old, new in entry.changes.values()]


@pytest.mark.parametrize(
    "address",
    [
        "taro..y@example.jp",
        "taro.@example.jp",
        ".taro@example.jp",
        "taro@example,jp",
        "taro@example",
        "a@example.jp; b@example.jp",
    ],
)
def test_an_address_that_cannot_be_mailed_is_left_out_with_a_warning_and_kept_in_the_log(world, address):
    result = world.load("contracts", [row("1", email="a@example.com"), row("2", email=address)])
    assert result.counts == {"added": 2, "updated": 0, "unchanged": 0, "refused": 0}
    assert f"3行目「{address}」" in result.err
    assert "2行目" not in result.err
    assert addresses() == {"C1": "a@example.com", "C2": ""}
    assert logged() == [("C2", address)]


@pytest.mark.parametrize("cell", ["810-0001", "見本県見本市1-1", "090-1234-5678", "taro.example.jp"])
def test_a_cell_that_may_have_slipped_from_another_column_is_still_refused(world, cell):
    result = world.load("contracts", [row("1", email=cell)], fails=True)
    assert f"2行目 列「email」 値「{cell}」" in result.err


def test_the_customer_gets_their_bill_on_paper(world, mailoutbox):
    world.prices("2024-06", "2024-07")
    world.today = day("2024-07-11")
    world.contract("G1", email="taro..y@example.jp", payment_method="card")
    world.readings("G1", {"2024-07-10": 120})
    world.bill("2024-07")
    assert list(Letter.objects.values_list("kind", "subject")) == [("statement", "G1-20240710-1")]
    outbox.deliver()
    assert mailoutbox == []


def test_the_same_file_again_warns_again_and_changes_nothing(world):
    rows = [row("1", email="taro.@example.jp", name="\ue000田 太郎")]
    first = world.load("contracts", rows)
    entries = AuditEntry.objects.count()
    second = world.load("contracts", rows)
    assert second.counts == {"added": 0, "updated": 0, "unchanged": 1, "refused": 0}
    assert (second.err, AuditEntry.objects.count()) == (first.err, entries)


@pytest.mark.parametrize("flags", [(), ("--correct",)])
def test_it_never_replaces_a_stored_address(world, flags):
    world.load("contracts", [row("1", email="a@example.com")])
    result = world.load("contracts", [row("1", email="taro.@example.jp")], *flags)
    assert (result.counts["unchanged"], addresses()) == (1, {"C1": "a@example.com"})
    assert logged() == [("C1", "taro.@example.jp")]


@pytest.mark.parametrize("order", [1, -1])
def test_a_good_address_on_another_row_of_the_customer_is_stored(world, order):
    rows = [row("1", email="taro.@example.jp"), row("2", customer_number="C1", email="a@example.com")]
    world.load("contracts", rows[::order])
    assert addresses() == {"C1": "a@example.com"}


def test_a_later_file_fills_the_address_in_without_correct(world):
    world.load("contracts", [row("1", email="taro.@example.jp")])
    assert world.load("contracts", [row("1", email="taro@example.jp")]).counts["updated"] == 1
    assert addresses() == {"C1": "taro@example.jp"}


def test_the_warning_names_ten_rows_and_the_log_has_them_all(world):
    result = world.load("contracts", [row(str(n), email=f"t{n}.@example.jp") for n in range(2, 15)])
    assert "13 行にあり" in result.err
    assert "11行目「t11.@example.jp」, …" in result.err
    assert len(logged()) == 13


def test_a_dry_run_warns_and_logs_nothing(world):
    assert (
        "2行目「t.@example.jp」"
        in world.load("contracts", [row("1", email="t.@example.jp")], "--dry-run").err
    )
    assert logged() == []


def test_a_user_defined_character_of_a_cp932_file_is_stored_and_warned_of(world):
    rows = [row("1", name="\ue000田 太郎"), row("2", name="髙﨑 花子"), row("3", address="見本市\ue001町1-1")]
    result = world.load("contracts", world.file(rows).read_text().encode("cp932"))
    assert "2 行にあり、「〓」と印字されます: 2行目「〓田 太郎」, 4行目「見本市〓町1-1」。" in result.err
    assert Customer.objects.get(number="C1").name == "\ue000田 太郎"
    assert logged() == [("C1", "〓田 太郎"), ("C3", "見本市〓町1-1")]
