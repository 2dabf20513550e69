"""Which bill a payment is taken to be for. July's is due on 9 August and August's on 9 September."""

import pytest

from billing.ledger.models import LedgerEntry
from billing.payments.models import Payment
from billing.payments.receiving import adjustments, intake
from tests.payments.till import GAS
from tests.world import ACTOR, day

JULY, AUGUST = "G1-20240710", "G1-20240810"


def received():
    return list(Payment.objects.order_by("date", "pk").values_list("bill_number", "method", "on_time"))


def pay(till, *payments, key="contract_number", number="G1"):
    till.on(max(when for when, _amount in payments))
    till.world.load("payments", [{"date": when, "amount": amount, key: number} for when, amount in payments])


class TestByItsAmount:
    def test_it_is_for_what_is_left_of_a_later_bill_or_for_that_bills_total(self, till):
        till.july("G1", opening_balance=1000)
        till.pay(JULY, "2024-07-15", 475)
        till.pay("G1", "2024-07-20", GAS)
        assert till.owed("G1") == [525]

    def test_it_is_for_a_bill_with_its_increase(self, till):
        till.july("G1", opening_balance=1000)
        till.correct("G1", 130)  # 7,796
        till.pay("G1", "2024-07-20", 7796)
        assert till.owed("G1") == [1000]

    @pytest.mark.parametrize(("paid", "bill"), [("2024-07-10", ""), ("2024-07-11", JULY)])
    def test_it_is_not_for_a_bill_that_was_issued_after_it(self, till, paid, bill):
        till.july("G1", opening_balance=1000)
        till.pay("G1", paid, GAS)
        assert received() == [(bill, "transfer", False)]

    def test_of_two_equal_bills_it_is_for_the_older(self, till):
        till.july("G1")
        till.august("G1")
        till.pay("G1", "2024-08-12", GAS)
        assert received() == [("", "transfer", False)]

    def test_two_in_one_file_take_a_bill_each_in_the_order_of_their_dates(self, till):
        till.july("G1", opening_balance=1000)
        till.august("G1")
        pay(till, ("2024-08-13", GAS), ("2024-08-12", GAS))
        assert [bill for bill, *_rest in received()] == [JULY, AUGUST]

    def test_another_contracts_named_payment_in_the_file_changes_nothing(self, till, world):
        till.july("G1", "G2", opening_balance=1000)
        rows = [
            {"date": "2024-07-11", "amount": GAS, "statement_number": "G2-20240710-1"},
            {"date": "2024-07-11", "amount": GAS, "contract_number": "G1"},
        ]
        world.load("payments", rows)
        assert (till.owed("G1"), till.owed("G2")) == ([1000], [1000])


@pytest.mark.usefixtures("debit")
class TestOnADebitDate:
    @pytest.mark.parametrize(
        ("when", "amount", "taken_for"),
        [
            ("2024-08-23", GAS, (JULY, "debit", True)),
            ("2024-08-23", GAS + 1, ("", "transfer", False)),
            ("2024-08-22", GAS, ("", "transfer", False)),
        ],
    )
    def test_it_is_that_debit_unless_it_is_more_than_is_owed(self, till, when, amount, taken_for):
        till.pay("G1", when, amount)
        assert received() == [taken_for]

    @pytest.mark.parametrize(
        ("number", "taken_for"), [("G1", ("", "transfer", False)), (AUGUST, (AUGUST, "debit", True))]
    )
    def test_with_an_older_bill_unpaid_a_transfer_must_name_its_bill(self, till, number, taken_for):
        till.august("G1")
        till.pay(number, "2024-09-24", GAS)
        assert received() == [taken_for]

    def test_two_months_debits_in_one_file_are_both_recognised(self, till):
        till.august("G1")
        pay(till, ("2024-09-24", GAS), ("2024-08-23", GAS))
        assert received() == [(JULY, "debit", True), (AUGUST, "debit", True)]

    def test_cash_is_no_debit(self, till, world):
        till.on("2024-08-23")
        contract = LedgerEntry.objects.get().contract
        intake.enter_payment(
            contract=contract,
            amount=GAS,
            date=day("2024-08-23"),
            method="cash",
            today=world.today,
            actor=ACTOR,
        )
        assert received() == [("", "cash", False)]


class TestAfterAWriteOff:
    @pytest.fixture(autouse=True)
    def _both_bills_written_down(self, till):
        """July has 4,475 unpaid and August 3,475."""
        contract = till.july("G1")
        till.august("G1")
        for bill, amount in ((JULY, 1000), (AUGUST, 2000)):
            adjustments.write_off(contract, bill_number=bill, amount=amount, **till.why)

    def written_back(self):
        entries = LedgerEntry.objects.filter(kind="write_off", amount__gte=0).order_by("pk")
        return list(entries.values_list("bill_number", "amount"))

    @pytest.mark.parametrize(
        ("number", "paid", "written_back"),
        [
            ("G1", 7950, []),
            ("G1", 7951, [(JULY, 1)]),
            ("G1", 9450, [(JULY, 1000), (AUGUST, 500)]),
            (AUGUST, 3975, [(AUGUST, 500)]),
        ],
    )
    def test_only_what_is_paid_beyond_the_rest_takes_it_back(self, till, number, paid, written_back):
        till.pay(number, "2024-08-12", paid)
        assert self.written_back() == written_back

    def test_two_payments_in_one_file_take_it_back_once(self, till):
        pay(till, ("2024-08-12", 4975), ("2024-08-13", 700), key="statement_number", number=AUGUST)
        assert self.written_back() == [(AUGUST, 1500), (AUGUST, 500)]
