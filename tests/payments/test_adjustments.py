"""Refunds and write-offs stay within what the ledger holds."""

import pytest

from billing.ledger.models import LedgerEntry
from billing.payments.receiving import adjustments
from core.errors import RefusalError
from core.models import AuditEntry
from tests.payments.till import GAS, TOSU

pytestmark = pytest.mark.usefixtures("books_balance")

JULY = "G1-20240710"


def last_entry():
    return LedgerEntry.objects.values_list("kind", "amount", "bill_number", "note").latest("pk")


def last_audited():
    return AuditEntry.objects.values_list("action", "subject", "changes", "reason").latest("pk")


@pytest.mark.parametrize("paid", [0, 1000, GAS], ids=["owes all", "owes a part", "owes nothing"])
def test_a_customer_without_credit_gets_no_refund(till, world, paid):
    contract = till.july("G1")
    if paid:
        till.pay("G1", "2024-07-20", paid)
    with pytest.raises(RefusalError, match="過入金の残りはありません"):
        adjustments.refund(contract, amount=1, **till.why)
    assert world.balance("G1") == GAS - paid


@pytest.mark.parametrize("credit", [1, 525])
def test_a_refund_is_from_one_yen_to_all_the_credit(till, world, credit):
    contract = till.july("G1")
    till.pay("G1", "2024-07-20", GAS + credit)
    for amount in (credit + 1, 0, -1):
        with pytest.raises(RefusalError, match=f"過入金の残り（{credit}円）まで"):
            adjustments.refund(contract, amount=amount, **till.why)
    adjustments.refund(contract, amount=credit, **till.why)
    assert (world.balance("G1"), last_entry()) == (0, ("refund", credit, "", "誤りのため"))
    assert last_audited() == ("返金", "G1", {"金額": ["", credit]}, "誤りのため")


def test_a_write_off_is_at_most_what_its_own_bill_has_unpaid(till):
    contract = till.july("G1", opening_balance=700)
    till.pay(JULY, "2024-07-20", 475)
    with pytest.raises(RefusalError, match="この請求の未払いの額（5,000円）まで"):
        adjustments.write_off(contract, bill_number=JULY, amount=5001, **till.why)
    adjustments.write_off(contract, bill_number=JULY, amount=5000, **till.why)
    assert (till.owed("G1"), last_entry()) == ([700], ("write_off", -5000, JULY, "誤りのため"))
    assert last_audited() == ("請求の免除", "G1", {JULY: ["", 5000]}, "誤りのため")


def test_no_more_is_written_back_than_was_written_off(till):
    contract = till.july("G1")
    adjustments.write_off(contract, bill_number=JULY, amount=1000, **till.why)
    with pytest.raises(RefusalError, match="この請求で免除した額（1,000円）まで"):
        adjustments.write_back(contract, bill_number=JULY, amount=1001, **till.why)
    adjustments.write_back(contract, bill_number=JULY, amount=400, **till.why)
    assert (till.owed("G1"), last_entry()) == ([4875], ("write_off", 400, JULY, "誤りのため"))
    assert last_audited() == ("請求の免除の取消", "G1", {JULY: ["", 400]}, "誤りのため")


@pytest.mark.parametrize("write_off_first", [True, False])
def test_tosus_three_percent_is_not_charged_on_what_was_written_off(till, write_off_first):
    contract = till.july("T1")
    steps = [
        lambda: adjustments.write_off(contract, bill_number="T1-20240710", amount=10_940, **till.why),
        lambda: till.pay("T1", "2024-07-31", 30_000),
    ]
    for step in steps if write_off_first else reversed(steps):
        step()
    assert till.waiting() == [899]  # 1,228 × 30,000 ÷ 40,940 = 899.85


def test_a_bill_that_is_paid_in_time_but_for_a_later_write_off_keeps_tosus_early_price(till):
    contract = till.july("T1")
    till.pay("T1", "2024-07-30", TOSU - 940)
    till.on("2024-09-01")
    adjustments.write_off(contract, bill_number="T1-20240710", amount=940, **till.why)
    assert (till.waiting(), till.owed("T1")) == ([], [])
