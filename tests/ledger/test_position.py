"""Replaying small ledgers. Bill A is due on 9 August, B on 9 September and C on 9 October."""

from datetime import date

import pytest

from billing.ledger.entries import Entry
from billing.ledger.position import Position

JUL, AUG, SEP, OCT, NOV = (date(2024, month, 9) for month in range(7, 12))
DUE = {"A": AUG, "B": SEP, "C": OCT}


def replay(*entries):
    return Position(entry._replace(id=number) for number, entry in enumerate(entries, 1))


def bill(number, amount, **fields):
    """A charge, or what a correction adds or removes."""
    return Entry("charge", amount, JUL, number, DUE.get(number), revision=1)._replace(**fields)


def traded(number, amount, **fields):
    return bill(number, amount, **{"handover": "x", "bill_due_date": DUE.get(number), **fields})


def pay(amount, on=JUL, number="", payment=1):
    return Entry("payment", -amount, JUL, number, paid_date=on, payment_id=payment)


def write_off(number, amount):
    return Entry("write_off", -amount, JUL, number)


def owed(position):
    return [(debt.bill_number, debt.owed) for debt in position.unpaid]


def late(position):
    return [
        (debt.bill_number, money.amount, money.paid_date)
        for debt in position.debts
        for money in debt.paid_late
    ]


class TestPaying:
    def test_what_falls_due_first_is_paid_first_and_a_balance_without_a_date_before_all(self):
        position = replay(
            bill("Z", 100, due_date=JUL), bill("B", 100), bill("A", 100), bill("", 100), pay(250)
        )
        assert (owed(position), position.balance) == ([("A", 50), ("B", 100)], 150)

    def test_the_bill_that_is_named_goes_first_and_the_rest_to_the_oldest(self):
        position = replay(bill("A", 100), bill("B", 100), bill("C", 100), pay(130, number="C"))
        assert owed(position) == [("A", 70), ("B", 100)]

    def test_of_a_named_bill_the_part_that_is_due_first_is_paid_first(self):
        position = replay(bill("A", 100, due_date=OCT), bill("A", 30), pay(30, number="A"))
        assert [(debt.owed, debt.due_date) for debt in position.unpaid] == [(100, OCT)]

    @pytest.mark.parametrize(("paid", "credit", "balance"), [(99, 0, 1), (100, 0, 0), (101, 1, -1)])
    def test_a_single_yen_is_a_debt_or_a_credit(self, paid, credit, balance):
        position = replay(bill("A", 100), pay(paid))
        assert (position.credit, position.balance) == (credit, balance)

    def test_a_bill_of_one_yen_is_a_debt_and_one_of_none_is_not(self):
        assert [(debt.bill_number, debt.owed) for debt in replay(bill("A", 1), bill("B", 0)).debts] == [
            ("A", 1)
        ]

    def test_money_is_late_from_the_day_after_the_due_date(self):
        next_day = date(2024, 8, 10)
        position = replay(bill("A", 100), pay(60, AUG), pay(40, next_day, payment=2))
        assert late(position) == [("A", 40, next_day)]

    def test_credit_that_was_there_before_a_bill_is_never_late_for_it(self):
        position = replay(pay(60, OCT), bill("A", 100))
        assert (owed(position), late(position)) == ([("A", 40)], [])

    def test_a_debt_keeps_what_its_entry_says(self):
        (debt,) = replay(bill("A", 100, revision=3, debit_date=SEP)).debts
        assert (debt.since, debt.due_date, debt.debit_date, debt.revision, debt.entry_id) == (
            JUL,
            AUG,
            SEP,
            3,
            1,
        )


class TestPaymentsEnteredOutOfOrder:
    def test_an_earlier_one_goes_ahead_of_a_late_one(self):
        position = replay(bill("A", 5475), pay(5475, OCT), pay(3000, JUL, payment=2))
        assert (late(position), position.credit) == ([("A", 2475, OCT)], 3000)

    def test_several_that_are_displaced_return_in_the_order_of_their_dates(self):
        position = replay(
            bill("A", 100),
            bill("B", 100),
            pay(100, OCT, "B"),
            pay(100, NOV, "A", 2),
            pay(150, JUL, payment=3),
        )
        assert (late(position), position.credit) == ([("B", 50, OCT)], 150)

    def test_displaced_money_returns_to_the_bill_that_it_had_paid(self):
        position = replay(bill("A", 100), bill("B", 100), pay(100, OCT, "B"), pay(30, JUL, payment=2))
        assert (owed(position), late(position)) == ([("A", 70)], [("B", 100, OCT)])

    def test_one_that_is_earlier_than_only_some_goes_ahead_of_only_those(self):
        position = replay(bill("A", 100), pay(50, SEP), pay(50, NOV, payment=2), pay(70, OCT, payment=3))
        assert late(position) == [("A", 50, SEP), ("A", 50, OCT)]

    @pytest.mark.parametrize(("named", "still_late"), [("A", [("B", 100, NOV)]), ("B", [("A", 100, NOV)])])
    def test_one_that_is_on_time_whenever_it_came_goes_ahead_only_on_its_own_bill(self, named, still_late):
        position = replay(bill("A", 100), bill("B", 100), pay(200, NOV), pay(100, None, named, 2))
        assert (late(position), position.credit) == (still_late, 100)

    def test_if_it_names_no_bill_it_displaces_nothing(self):
        position = replay(
            bill("", 50, due_date=JUL), bill("A", 100), pay(150, NOV), pay(100, None, payment=2)
        )
        assert late(position) == [("", 50, NOV), ("A", 100, NOV)]


class TestUndoing:
    def test_a_reversal_takes_back_that_payment_alone_and_its_credit_too(self):
        reversal = Entry("reversal", 250, JUL, payment_id=2)
        position = replay(bill("B", 100), bill("A", 100), pay(30), pay(250, payment=2), reversal)
        assert (owed(position), position.credit) == ([("A", 70), ("B", 100)], 0)

    def test_other_credit_then_pays_what_is_reopened(self):
        reversal = Entry("reversal", 100, JUL, payment_id=1)
        assert owed(replay(bill("A", 100), pay(100), pay(40, payment=2), reversal)) == [("A", 60)]

    def test_excusing_a_payment_leaves_the_others_late(self):
        excuse = Entry("on_time", 0, JUL, payment_id=1)
        assert late(replay(bill("A", 100), pay(60, SEP), pay(40, OCT, payment=2), excuse)) == [("A", 40, OCT)]

    def test_more_time_is_for_what_is_unpaid_of_one_bill_and_never_shortens(self):
        position = replay(
            bill("A", 100),
            pay(100, SEP),
            bill("A", 10),
            bill("A", 20, due_date=NOV),
            bill("B", 30),
            Entry("more_time", 0, JUL, "A", OCT),
        )
        assert [debt.due_date for debt in position.debts] == [AUG, OCT, NOV, SEP]

    def test_more_time_gives_no_date_to_a_bill_that_has_none(self):
        (debt,) = replay(bill("M", 100), Entry("more_time", 0, JUL, "M", OCT)).debts
        assert debt.due_date is None


class TestLoweringABill:
    def test_the_latest_increase_goes_first(self):
        position = replay(
            bill("A", 100), bill("A", 30, due_date=OCT), bill("A", 20, due_date=NOV), bill("A", -60)
        )
        assert [(debt.owed, debt.due_date) for debt in position.unpaid] == [(90, AUG)]

    def test_the_latest_money_is_freed_first(self):
        position = replay(bill("A", 5000), pay(3000, SEP), pay(2000, OCT, payment=2), bill("A", -2500))
        assert (late(position), position.credit) == ([("A", 2500, SEP)], 2500)

    def test_a_single_yen_is_freed(self):
        assert replay(bill("A", 100), pay(100), bill("A", -1)).credit == 1

    def test_freed_money_pays_the_next_bill_by_its_own_date(self):
        position = replay(bill("A", 100), bill("B", 100), pay(100, OCT), bill("A", -40))
        assert late(position) == [("A", 60, OCT), ("B", 40, OCT)]

    def test_what_a_bill_falls_below_nothing_is_credit(self):
        position = replay(bill("A", 100), bill("B", 100), bill("B", -130))
        assert owed(position) == [("A", 70)]


class TestWritingOff:
    def test_it_goes_to_its_own_bill_and_is_never_late(self):
        position = replay(bill("A", 100), bill("B", 100), write_off("B", 70))
        assert (owed(position), late(position)) == ([("A", 100), ("B", 30)], [])
        assert [debt.written_off for debt in position.debts] == [0, 70]

    def test_it_lapses_before_any_payment_is_freed_and_is_nobodys_credit(self):
        entries = [bill("A", 1000), write_off("A", 200), write_off("A", 300), pay(500), bill("A", -600)]
        position = replay(*entries)
        assert (position.lapsed_write_off, position.credit, position.balance) == (500, 100, -600)
        position = replay(*entries, write_off("", -200), write_off("", -300))
        assert (position.lapsed_write_off, position.credit, position.balance) == (0, 100, -100)

    @pytest.mark.parametrize("number", ["A", ""], ids=["a bill", "an opening balance"])
    @pytest.mark.parametrize("back", [1, 25, 50])
    def test_taking_it_back_reopens_that_much(self, number, back):
        written_off = [write_off(number, 20), write_off(number, 20), write_off(number, 10)]
        position = replay(bill(number, 100), pay(50), *written_off, write_off(number, -back))
        assert (owed(position), position.debts[0].written_off) == ([(number, back)], 50 - back)

    def test_taking_back_a_bills_leaves_what_has_lapsed(self):
        position = replay(bill("A", 100), write_off("A", 100), bill("A", -60), write_off("A", -40))
        assert (owed(position), position.lapsed_write_off) == ([("A", 40)], 60)


class TestHandingOver:
    def test_a_replacement_gets_the_debt_with_its_money_and_owes_only_the_rest(self):
        new = traded("N", 5600, due_date=OCT, bill_due_date=AUG, revision=2)
        position = replay(bill("A", 5475), pay(5475, AUG), traded("A", -5475), new)
        parts = [
            (debt.amount, debt.owed, debt.due_date, debt.entry_id, debt.revision)
            for debt in position.debts_of("N")
        ]
        assert parts == [(5475, 0, AUG, 1, 2), (125, 125, OCT, 4, 2)]
        assert (position.owed_on("A"), position.last_entry.id) == (0, 4)

    def test_the_old_number_still_pays_it_after_two_moves(self):
        second = [traded("N", -100, handover="y"), traded("O", 100, handover="y")]
        moves = [bill("B", 100), traded("B", -100), traded("N", 100), *second, bill("A", 100)]
        assert owed(replay(*moves, pay(30, number="B"), pay(20, number="N"))) == [("A", 100), ("O", 50)]

    def test_what_is_left_over_is_forgiven_and_its_money_pays_other_bills(self):
        position = replay(bill("A", 100), bill("B", 100), pay(100), traded("A", -100), traded("N", 99))
        assert owed(position) == [("B", 99)]

    def test_a_bill_that_is_split_gives_its_money_to_the_first_part(self):
        position = replay(bill("A", 100), pay(70), traded("A", -100), traded("N", 60), traded("O", 40))
        assert owed(position) == [("O", 30)]

    def test_a_bill_that_is_split_gives_its_earlier_payment_to_the_first_part(self):
        paid = [pay(60, SEP), pay(40, OCT, payment=2)]
        position = replay(bill("A", 100), *paid, traded("A", -100), traded("N", 60), traded("O", 40))
        assert late(position) == [("N", 60, SEP), ("O", 40, OCT)]

    def test_the_last_entry_is_known_with_or_without_a_handover(self):
        assert replay(bill("A", 100), traded("A", -100), traded("N", 60), traded("O", 40)).last_entry.id == 4
        assert replay(bill("A", 100), pay(10)).last_entry.id == 2

    def test_of_two_bills_that_become_one_the_later_is_forgiven_first(self):
        position = replay(
            bill("A", 100), bill("B", 100), traded("B", -100), traded("A", -100), traded("N", 150)
        )
        assert [(debt.owed, debt.due_date) for debt in position.unpaid] == [(100, AUG), (50, SEP)]

    def test_a_single_yen_moves_with_its_debt(self):
        position = replay(bill("A", 100), traded("A", -1), traded("N", 1), traded("O", 0))
        assert [(debt.bill_number, debt.owed, debt.entry_id) for debt in position.unpaid] == [
            ("A", 99, 1),
            ("N", 1, 1),
        ]

    @pytest.mark.parametrize(
        ("bill_due", "increase_due", "due"),
        [
            (SEP, NOV, SEP),  # the same month's bill under another number
            (AUG, NOV, NOV),  # from another month, so it is an increase
            (JUL, AUG, SEP),  # and never sooner than it was
            (OCT, None, OCT),
            (AUG, None, SEP),
            (None, NOV, SEP),
        ],
    )
    def test_when_a_debt_of_9_september_is_due_under_its_new_bill(self, bill_due, increase_due, due):
        new = traded("N", 100, bill_due_date=bill_due, due_date=increase_due)
        assert [debt.due_date for debt in replay(bill("B", 100), traded("B", -100), new).unpaid] == [due]

    def test_a_part_that_comes_back_is_one_debt_with_the_rest_again(self):
        away = [traded("A", -40), traded("N", 40)]
        back = [traded("N", -40, handover="y"), traded("A", 40, handover="y")]
        position = replay(bill("A", 100), pay(70, SEP), *away, *back)
        (debt,) = position.debts_of("A")
        assert (debt.amount, debt.owed, debt.answers_to("N")) == (100, 30, True)
