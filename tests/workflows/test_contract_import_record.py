"""Phone numbers, addresses, contract dates and consents in a contracts file."""

from datetime import UTC, datetime
from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.contracts import consents, details
from billing.contracts.models import Contract, Customer
from billing.lifecycle.models import Application, Delivery
from core.models import AuditEntry, OutboxMessage
from core.tables import cells
from tariffs.models import Plan
from tests.world import ACTOR, CONTRACT, day

RECORD = {
    "phone": "090-1234-5678",
    "mailing_postal_code": "100-0005",
    "mailing_address": "千代田区丸の内3-3",
    "contract_date": "2024-03-15",
    "electronic_delivery": "2024-03-16",
    "arrears_sharing": "yes",
}


def row(number="G1", **columns):
    return {"contract_number": number, "meter_number": f"M{number}", **CONTRACT, **columns}


def stored(*names):
    return Customer.objects.values_list(*names).get()


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("０９０ー１２３４ー５６７８", "090-1234-5678"),
        ("9012345678", "090-1234-5678"),
        ("921234567", "0921234567"),
        ("9012345678.0", "090-1234-5678"),
        ("092(123)4567", "092-123-4567"),
        ("(0942) 12-3456", "0942-12-3456"),
        ("+81 3 1234 5678", "03-1234-5678"),
        ("08001234567", "0800-123-4567"),
    ],
)
def test_a_phone_number_is_read_as_people_write_it(typed, expected):
    assert cells.phone(typed) == expected


@pytest.mark.parametrize("typed", ["123-4567", "090-1234-567", "092-123-45678", "9.01235E+09", "内線12"])
def test_a_number_that_cannot_be_dialled_is_refused(typed):
    with pytest.raises(cells.CellError):
        cells.phone(typed)


def test_an_imported_contract_has_its_date_and_consents_and_repeating_it_changes_nothing(world):
    world.load("contracts", [row(**RECORD)])
    world.today = day("2026-12-02")
    entries = AuditEntry.objects.count()
    assert world.load("contracts", [row(**RECORD)]).counts["unchanged"] == 1
    assert Contract.objects.get().contract_date == day("2024-03-15")
    assert stored("electronic_since", "arrears_sharing_since") == (day("2024-03-16"), day("2026-12-01"))
    assert (AuditEntry.objects.filter(action="同意").count(), AuditEntry.objects.count()) == (2, entries)


def test_japanese_headings_are_not_taken_for_the_place_of_supply(world):
    columns = {
        "郵便番号": "810-0001",
        "郵便番号（送付先）": "1000005",
        "住所（送付先）": "丸の内3-3",
        "転居先郵便番号": "-",
        "転居先住所": "同上",
        "ＴＥＬ": "9012345678",
        "契約年月日": "令和6年3月15日",
        "電子交付": "同意する",
    }
    world.load("contracts", [row(**columns)])
    contract = Contract.objects.get()
    assert (contract.premises.postal_code, contract.premises.address) == ("810-0001", "見本県見本市1-1")
    assert (str(contract.postal_address), contract.forwarding_address) == ("〒100-0005 丸の内3-3", "")
    assert (contract.contract_date, *stored("phone", "electronic_since")) == (
        day("2024-03-15"),
        "090-1234-5678",
        world.today,
    )


def test_phone_numbers_never_refuse_a_file(world):
    rows = [row("G1", phone="1234"), row("G2", phone="092-123-4567"), row("G3", phone="03-1234-5678")]
    result = world.load("contracts", rows)
    assert ["2行目「1234」" in result.err, "4行目" in result.err, stored("phone")] == [
        True,
        True,
        ("092-123-4567",),
    ]
    assert world.load("contracts", [row("G2", phone="921234567")]).counts["unchanged"] == 1
    two_columns = {"電話番号（自宅）": "092-123-4567", "電話番号（携帯）": "090-1234-5678"}
    assert "電話番号（携帯）" in world.load("contracts", [row(**two_columns)]).err


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"electronic_delivery": "たぶん"}, "同意した日"),
        ({"electronic_delivery": "2027-01-01"}, "今日より後"),
        ({"contract_date": "2062-03-15"}, "今日より後"),
        ({"mailing_postal_code": "100-0005"}, "住所も"),
    ],
)
def test_a_record_that_cannot_be_right_is_refused(world, columns, cause):
    assert cause in world.contract("G1", fails=True, **columns).err


@pytest.mark.parametrize("answers", [("yes", "no"), ("no", "yes")])
def test_one_customers_rows_must_agree_on_consent(world, answers):
    rows = [row(f"G{n}", electronic_delivery=answer) for n, answer in enumerate(answers)]
    assert "同じファイル" in world.load("contracts", rows, fails=True).err


@pytest.mark.parametrize("flags", [(), ("--correct",)])
def test_an_old_file_undoes_nothing_that_the_customer_changed(world, flags):
    customer = world.contract("G1", **RECORD).customer
    for consent in consents.Consent:
        consents.withdraw(customer, consent, day=world.today, how="電話", actor=ACTOR)
    details.change(customer, actor=ACTOR, phone="03-1234-5678", mailing_postal_code="", mailing_address="")
    world.today = day("2026-12-05")
    result = world.load("contracts", [row(**RECORD)], *flags)
    assert (result.counts["unchanged"], result.err.count("取り込んでいません")) == (1, 4)
    assert stored("phone", "mailing_address", *consents.Consent.values) == ("03-1234-5678", "", None, None)
    world.contract("G1", electronic_delivery="2026-12-03")
    assert stored("electronic_since") == (day("2026-12-03"),)


def test_a_correction_withdraws_a_consent_and_tells_of_a_new_mailing_address(world):
    world.contract("G1", email="a@example.com", **RECORD)
    newer = {"electronic_delivery": "no", "mailing_address": "港町5"}
    world.contract("G1", fails=True, **newer)
    world.contract("G1", "--correct", **newer)
    assert stored("electronic_since", "mailing_postal_code", "mailing_address") == (None, "", "港町5")
    assert OutboxMessage.objects.get(template="mailing_changed").context["address"] == "港町5"


def test_filling_in_the_record_of_more_stored_contracts_takes_no_more_queries(world):
    counts = []
    for numbers in (["A1"], ["B1", "B2", "B3"]):
        rows = [row(number, customer_number=number) for number in numbers]
        world.load("contracts", rows)
        with CaptureQueriesContext(connection) as queries:
            result = world.load("contracts", [each | RECORD for each in rows])
        assert result.counts["updated"] == len(numbers)
        counts.append(len(queries))
    assert counts[0] == counts[1]
    filled = Contract.objects.filter(contract_date="2024-03-15", premises__customer__phone="090-1234-5678")
    assert filled.filter(premises__customer__electronic_since="2024-03-16").count() == 4
    assert AuditEntry.objects.filter(subject="B2").get().changes == {"契約日": ["", "2024-03-15"]}


def test_a_file_cannot_bring_a_termination_forward(world):
    world.contract("G1", end_date="2026-12-20")
    Contract.objects.update(ending=Contract.Ending.TERMINATED)
    assert "予告した日" in world.contract("G1", "--correct", end_date="2026-12-02", fails=True).err


def test_an_upgrade_dates_contracts_by_their_document_or_else_their_acceptance(world):
    for number in ("G1", "G2"):
        Application.objects.create(
            plan=Plan.objects.first(),
            contract=world.contract(number),
            consent=Delivery.objects.create(key=number, reason="application", channel="web"),
            date=world.today,
            asked_date=world.today,
            decided_at=datetime(2024, 3, 20, 16, tzinfo=UTC),
        )
    told = [["契約日", "2024年3月5日"]]
    Delivery.objects.create(
        key="new", contract=Contract.objects.get(number="G1"), reason="contract", details=told
    )
    world.contract("G3")
    import_module("billing.contracts.migrations.0008_contract_dates").fill(apps, None)
    dates = list(Contract.objects.order_by("number").values_list("contract_date", flat=True))
    assert dates == [day("2024-03-05"), day("2024-03-21"), None]


def test_an_upgrade_keeps_the_consent_that_an_applicant_ticked_and_invents_none(world):
    world.contract("G2", customer_number="C2")
    Application.objects.create(
        plan=Plan.objects.first(),
        contract=world.contract("G1"),
        consent=Delivery.objects.create(key="G1", reason="application", channel="web"),
        date=world.today,
        asked_date=day("2024-03-01"),
        electronic=True,
    )
    import_module("billing.lifecycle.migrations.0007_applicants_consent").fill(apps, None)
    since = Contract.objects.order_by("number").values_list("premises__customer__electronic_since", flat=True)
    assert list(since) == [day("2024-03-01"), None]
