"""What a late charge stores, for the statement to show and for staff to follow."""

from types import SimpleNamespace

import pytest

from billing.ledger.debts import Debt, Money
from billing.ledger.models import PendingItem
from billing.payments.overdue import late_charges
from tests.payments.till import GAS, TOSU
from tests.world import day


def waiting_item():
    fields = ("kind", "amount", "taxable", "about_bill", "reason", "workings")
    return PendingItem.objects.values_list(*fields).get(bill_number="")


def test_interest_has_a_row_for_each_late_payment(till):
    till.july("G1")
    till.pay("G1", "2024-09-08", 3000)
    till.pay("G1", "2024-10-08", 2475)
    # 4,978 × 3,000 ÷ 5,475 for 30 days is 22.4; 4,978 × 2,475 ÷ 5,475 for 60 days is 36.99.
    late = [[3000, "2024-08-09", "2024-09-08", 30, 22], [2475, "2024-08-09", "2024-10-08", 60, 36]]
    *item, workings = waiting_item()
    assert item == ["interest", 58, False, "G1-20240710", "請求 G1-20240710 の支払いの遅れ"]
    assert float(workings.pop("percent")) == 10
    assert workings == {"total": GAS, "base": 4978, "late": late, "month": "2024-07-01", "billed": 0}


def test_tosus_charge_names_both_prices_and_the_first_late_day(till):
    till.july("T1")
    till.pay("T1", "2024-07-31", 940)
    till.pay("T1", "2024-08-05", 40_000)
    *item, workings = waiting_item()
    assert item == ["late_charge", 1228, True, "T1-20240710", "請求 T1-20240710 の支払いの遅れ"]
    assert float(workings.pop("percent")) == 3
    assert workings == {
        "total": TOSU,
        "late_total": 42_168,
        "share": TOSU,
        "due": "2024-07-30",
        "paid": "2024-07-31",
        "month": "2024-07-01",
        "billed": 0,
    }


def test_an_increase_that_is_paid_late_bears_only_its_share_of_tosus_charge(till):
    till.july("T1")
    till.pay("T1", "2024-07-30", TOSU)
    till.correct("T1", 210)  # 27,071 + 110 × 138.69 = 42,326, with a late price of 43,595
    till.pay("T1", "2024-10-01", 1386)
    assert till.waiting() == [41]  # 1,269 × 1,386 ÷ 42,326 = 41.55


def test_interest_that_was_billed_and_then_rises_adds_only_the_difference(till):
    till.july("G1")
    till.pay("G1-20240710", "2024-09-08", 3000)
    assert till.august("G1")["late_charge"] == "22"
    till.pay("G1-20240710", "2024-10-08", 2475)
    _kind, amount, _taxable, _bill, reason, workings = waiting_item()
    assert (amount, reason, workings["billed"]) == (36, "請求 G1-20240710 の再計算", 22)


def test_two_contracts_in_one_file_each_bear_their_own(till, world):
    till.july("G1", "T1")
    till.on("2024-10-08")
    paid = {"G1": GAS, "T1": TOSU}
    world.load("payments", [{"date": "2024-10-08", "contract_number": n, "amount": paid[n]} for n in paid])
    assert list(PendingItem.objects.order_by("amount").values_list("contract__number", "amount")) == [
        ("G1", 81),
        ("T1", 1228),
    ]


def content(total, *, tax=0, earlier_interest=0, late_total=None):
    """A statement at 10% a year, with no days of grace."""
    return SimpleNamespace(
        rating=SimpleNamespace(total=total, tax=tax, lines=[], late_total=late_total),
        tariff=SimpleNamespace(
            interest_on_total=False,
            tax_percent=10,
            interest_percent=10,
            interest_grace_days=0,
            late_percent=3,
        ),
        items=[SimpleNamespace(kind="interest", amount=earlier_interest)],
    )


def debt(*parts):
    """Paid a year late, in parts that are each an amount and a payment's id."""
    paid = [Money(amount, day("2025-08-09"), payment) for amount, payment in parts]
    return Debt(
        "A", sum(money.amount for money in paid), day("2024-08-09"), day("2024-07-11"), 1, 1, paid=paid
    )


@pytest.mark.parametrize(("second_payment", "yen"), [(1, 11), (2, 10)])
def test_interest_is_cut_once_for_each_payment_in_however_many_steps_it_came(second_payment, yen):
    assert late_charges.interest(content(110), [debt((55, 1), (55, second_payment))]).amount == yen


def test_a_bill_that_is_less_than_the_interest_on_it_has_a_base_of_nothing():
    assert late_charges.interest_base(content(50, earlier_interest=80)) == 0


@pytest.mark.parametrize("total", [0, -100])
def test_a_bill_that_has_fallen_to_nothing_bears_neither_charge(total):
    statement, debts = content(total, late_total=total), [debt((100, 1))]
    assert late_charges.interest(statement, debts).amount == 0
    assert late_charges.late_charge(statement, debts) == (0, {})
