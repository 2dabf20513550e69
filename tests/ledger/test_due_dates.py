"""Each rule on either side of its boundary. The days are counted on a calendar of 2024."""

from datetime import date
from types import SimpleNamespace

import pytest

from billing.ledger import due_dates
from billing.ledger.debts import Debt
from tests.world import day


@pytest.mark.parametrize(
    ("days", "told", "due"),
    [
        (30, "2024-06-30", "2024-07-10"),  # ten days are left
        (30, "2024-07-01", "2024-07-31"),
        (20, "2024-07-02", "2024-07-22"),
        (7, "2024-07-01", "2024-07-11"),  # never under ten
        (None, "2024-07-01", "2024-07-11"),
    ],
)
def test_a_date_that_is_told_too_late_runs_from_the_telling(days, told, due):
    tariff = SimpleNamespace(due_days=days, due_on_business_day=True)
    assert due_dates.with_time_to_pay(day("2024-07-10"), tariff, told=day(told)) == day(due)


@pytest.mark.parametrize(
    ("today", "due"),
    [("2024-07-01", "2024-08-09"), ("2024-08-20", "2024-09-19"), ("2024-08-22", "2024-09-24")],
    ids=["never before the bill", "30 days", "over a weekend and the equinox"],
)
def test_an_increase_is_due_in_thirty_days(today, due):
    assert due_dates.of_increase(day("2024-08-09"), today=day(today)) == day(due)


@pytest.mark.parametrize(
    ("due", "day_of_month", "told", "debited"),
    [
        ("2024-07-10", 23, "2024-07-13", "2024-07-23"),
        ("2024-07-10", 23, "2024-07-14", "2024-08-23"),
        ("2024-07-10", 23, "2024-08-14", "2024-09-24"),  # the 23rd is a holiday
        ("2024-07-10", 28, "2024-06-11", "2024-07-29"),  # the 28th is a Sunday
        ("2024-07-13", None, "2024-06-11", "2024-07-16"),  # a Saturday, and then Marine Day
        (None, None, "2024-06-11", "2024-07-10"),
        (None, None, "2024-07-08", "2024-07-18"),
    ],
)
def test_the_debit_of_a_reading_of_10_june(due, day_of_month, told, debited):
    assert due_dates.of_debit(day("2024-06-10"), due and day(due), day_of_month, day(told)) == day(debited)


def test_only_a_balance_without_a_bill_is_overdue_without_a_due_date():
    entered, due = day("2024-07-11"), day("2024-08-09")
    debts = [Debt(bill, 100, date_, entered, 1, 1) for bill, date_ in (("A", due), ("A", None), ("", None))]
    assert [due_dates.overdue_after(debt) for debt in debts] == [due, date.max, entered]


@pytest.mark.parametrize(
    ("due", "interest", "printed", "last_day"),
    [
        ("2024-08-09", 10, "2024-07-11", "2024-08-19"),
        ("2024-08-09", 0, "2024-07-11", "2024-08-09"),  # grace is only from interest
        ("2024-08-09", 0, "2024-08-09", "2024-08-19"),
        ("2024-08-09", 0, "2024-08-10", "2024-09-09"),
        (None, 0, "2024-07-11", "2024-08-10"),
    ],
)
def test_the_last_day_of_a_slip(due, interest, printed, last_day):
    tariff = SimpleNamespace(interest_percent=interest, interest_grace_days=10)
    assert due_dates.of_slip(due and day(due), tariff, printed=day(printed)) == day(last_day)
