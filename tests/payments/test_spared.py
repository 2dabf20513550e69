"""Late charges on the statements of 0.1.0 that today's rules would not have made."""

import pytest

from billing.contracts.models import Contract
from billing.ledger.models import LedgerEntry, PendingItem
from billing.ledger.position import positions
from billing.payments.overdue import late_charges, spared
from billing.statements.models import Statement
from core.errors import RefusalError
from core.models import AuditEntry
from tests.payments.till import GAS, TOSU, result_of, unguarded
from tests.world import ACTOR, day


def everyone():
    return list(Contract.objects.values_list("pk", flat=True))


def as_that_release():
    with unguarded():
        Statement.objects.update(dating="")
    late_charges.assess(positions(everyone()))


def listed(ids=None):
    return [each[1:] for each in spared.spared_charges(ids or everyone())]


def issue_late(till, *numbers):
    """On 5 September, and due by the terms. Today, gas would be due on 7 October and Tosu's on the 25th."""
    till.world.today = day("2024-09-05")
    contracts = [till.contract(number) for number in numbers]
    till.world.bill("2024-07", "--keep-due-dates")
    return contracts


def test_only_the_interest_for_the_retailers_delay_is_spared(till):
    first, _second = issue_late(till, "G1", "G2")
    for number in ("G1", "G2"):
        till.pay(number, "2024-11-06", GAS)
    assert listed() == []  # staff of this version chose to keep the dates
    as_that_release()
    assert till.waiting() == [121, 121]  # 4,978 for 89 days
    assert spared.spared_charges([first.pk]) == [(first.pk, "G1-20240710", "interest", 121 - 40)]  # for 30


@pytest.mark.parametrize(
    ("number", "total", "label", "amount", "taxable"),
    [("G1", GAS, "延滞利息", 40, False), ("T1", TOSU, "遅収加算額", 1228, True)],
)
def test_it_is_returned_once_and_taxed_as_it_was_charged(till, number, total, label, amount, taxable):
    (contract,) = issue_late(till, number)
    till.pay(number, "2024-09-08", total)
    as_that_release()
    spared.return_spared(contract, actor=ACTOR, reason="発行の遅れ")
    bill = f"{number}-20240710"
    returned = PendingItem.objects.values_list("amount", "taxable", "description", "reason", "about_bill")
    assert returned.get(kind="goodwill") == (
        -amount,
        taxable,
        f"{label}のお返し（請求 {bill}）",
        "発行の遅れ",
        bill,
    )
    entry = AuditEntry.objects.values_list("action", "subject", "changes", "reason").latest("pk")
    assert entry == ("延滞利息などのお返し", number, {bill: ["", amount]}, "発行の遅れ")
    with pytest.raises(RefusalError, match="お返しする延滞利息・遅収加算額はありません"):
        spared.return_spared(contract, actor=ACTOR, reason="発行の遅れ")


def test_what_staff_have_returned_in_parts_is_taken_off(till):
    (contract,) = issue_late(till, "G1")
    till.pay("G1", "2024-09-08", GAS)
    as_that_release()
    for amount, about in ((-30, "G1-20240710"), (-9, "G1-20240710"), (-500, "")):
        contract.items.create(kind="goodwill", amount=amount, taxable=False, about_bill=about, reason="-")
    assert listed() == [("G1-20240710", "interest", 1)]


class TestMoneyThatCameOnTheDebitDate:
    """That release counted it as 14 days late, unless a result file brought it: 4,978 for 14 days is 19."""

    def paid(self, till, when, amount=GAS):
        till.pay("G1", when, amount)
        with unguarded():
            LedgerEntry.objects.filter(kind="payment").update(paid_date=when)
        as_that_release()
        return till.waiting(), listed()

    def test_is_spared(self, debit, till):
        assert self.paid(till, "2024-08-23") == ([19], [("G1-20240710", "interest", 19)])

    def test_is_not_on_another_day(self, debit, till):
        assert self.paid(till, "2024-08-22") == ([17], [])

    def test_is_not_if_it_is_more_than_the_bill(self, debit, till):
        assert self.paid(till, "2024-08-23", GAS + 1) == ([19], [])

    def test_is_not_if_the_debit_failed(self, till):
        till.payees()
        till.contract("G0")  # so that the debt and its request have different ids
        till.july("G1", payment_method="debit")
        till.mandate("G1")
        till.answer(result_of(till.request("2024-08-23"), "1"), "2024-08-26")
        assert self.paid(till, "2024-08-23") == ([19], [])

    def test_is_not_for_a_customer_who_pays_by_other_means(self, till):
        till.july("G1")
        with unguarded():
            LedgerEntry.objects.update(debit_date="2024-08-23")
        assert self.paid(till, "2024-08-23") == ([19], [])


def replace_as_that_release(till, when, value=None):
    """The reading moves to 9 July, and all of the new bill is due on the 29th instead of the 30th."""
    till.on(when)
    till.move_reading("T1", "2024-07-10", "2024-07-09", value)
    with unguarded():
        Statement.objects.filter(pk="T1-20240709-1").update(due_date="2024-07-29")
        LedgerEntry.objects.update(handover="", bill_due_date=None)
        LedgerEntry.objects.filter(bill_number="T1-20240709").update(due_date="2024-07-29")


@pytest.mark.parametrize(("paid", "is_spared"), [("2024-07-30", True), ("2024-07-31", False)])
def test_a_replacement_is_judged_by_the_deadline_of_the_bill_that_it_replaced(till, paid, is_spared):
    till.july("T1")
    replace_as_that_release(till, "2024-07-25")
    till.pay("T1", paid, TOSU)
    as_that_release()
    assert (till.waiting(), listed()) == ([1228], [("T1-20240709", "late_charge", 1228)] * is_spared)


@pytest.mark.parametrize(("paid", "amount"), [("2024-09-19", 1269), ("2024-09-20", 1269 - 41)])
def test_what_a_replacement_added_has_thirty_days_of_its_own(till, paid, amount):
    """It comes to 42,326, with a late price 1,269 higher. The 1,386 that it added bears 41 of that."""
    till.july("T1")
    till.pay("T1", "2024-07-30", TOSU)
    replace_as_that_release(till, "2024-08-20", 210)
    till.pay("T1", paid, 1386)
    as_that_release()
    assert (till.waiting(), listed()) == ([1269], [("T1-20240709", "late_charge", amount)])


def test_a_later_bill_of_this_version_is_left_as_it_is(till):
    issue_late(till, "G1")
    till.pay("G1", "2024-09-08", GAS)
    as_that_release()
    till.august("G1")
    assert listed() == [("G1-20240710", "interest", 40)]
