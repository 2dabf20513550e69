"""Whoever pays what was shown, by the date shown, is never charged for lateness, reminded or debited again.

The retailer bills late, corrects and moves readings, cancels bills and sends files, all at random.
"""

import random
from datetime import date, timedelta

import pytest

from billing.contracts.models import Contract
from billing.ledger.models import PendingItem
from billing.ledger.position import position_of
from billing.metering.models import Reading
from billing.payments.models import Batch, Reminder, ReminderStep
from billing.statements.models import Bill, Statement
from billing.workflows import readings
from core.business_days import business_day_from
from core.dates import add_months
from tests.payments.till import PLANS, amounts, result_of

BY_TRANSFER, BY_DEBIT = ("G1", "T1"), "G2"
NUMBERS = (*BY_TRANSFER, BY_DEBIT)


class Retailer:
    def __init__(self, till, chance):
        self.till, self.world, self.chance, self.months = till, till.world, chance, 0
        self.at_the_bank = []

    def read_meters(self):
        when = add_months(date(2024, 7, 10), self.months)
        if self.months < 4 and when < self.world.today:
            self.months += 1
            rows = [{"contract_number": n, "date": when, "value": 100 + 20 * self.months} for n in NUMBERS]
            self.world.load("readings", rows)

    def bill(self):
        self.world.bill(f"{self.world.today:%Y-%m}")

    def change_a_reading(self):
        number = self.chance.choice(NUMBERS)
        reading = self.chance.choice(
            Reading.objects.current().filter(contract__number=number).order_by("date")
        )
        when = min(reading.date.replace(day=self.chance.randint(7, 12)), self.world.today)
        value = 100 + 20 * (when.month - 6) + self.chance.randint(-8, 8)
        if (when, value) != (reading.date, reading.value):
            readings.correct_reading(reading, date=when, value=value, month=None, **self.till.why)
            self.world.recalculate("2024-07", "2024-12", "--contract", number, apply=True)

    def cancel_a_bill(self):
        if bills := list(Bill.objects.filter(in_force=True).order_by("pk")):
            self.till.cancel(self.chance.choice(bills).number)

    def collect(self):
        self.till.collect(str(business_day_from(self.world.today + timedelta(days=12))))

    def send_files(self):
        for batch in Batch.objects.filter(sent=False, count__gt=0):
            self.at_the_bank.append((batch.date, self.till.export(batch.number)))
            asked = sum(sum(amounts(request)) for _day, request in self.at_the_bank)
            assert asked <= self.world.balance(BY_DEBIT), "a file asks for more than is owed"

    def import_results(self):
        for when, request in [each for each in self.at_the_bank if each[0] <= self.world.today]:
            self.at_the_bank.remove((when, request))
            self.till.answer(result_of(request, "0" * len(amounts(request))), str(when))


def pay_what_falls_due(till, until):
    """On its last day, as the payments page lists it. No debt may appear there with its date already past."""
    since = till.world.today
    contracts = Contract.objects.filter(number__in=BY_TRANSFER)
    debts = [
        debt for contract in contracts for debt in position_of(contract.pk).unpaid if debt.due_date < until
    ]
    for debt in sorted(debts, key=lambda debt: debt.due_date):
        statement = Bill.objects.get(pk=debt.bill_number, in_force=True).statement
        assert debt.due_date >= max(since, statement.due_date)
        till.pay(statement.number, str(debt.due_date), debt.owed, reference=debt.entry_id)


@pytest.mark.parametrize("seed", range(3))
def test_a_punctual_customer_is_never_treated_as_late(till, world, seed):
    chance = random.Random(seed)
    ReminderStep.objects.create(days=1)
    till.payees()
    world.today = date(2024, 7, 11)
    for number in NUMBERS:
        method = "debit" if number == BY_DEBIT else "slip"
        world.contract(number, customer_number=number, payment_method=method, **PLANS[number[0]][1])
    till.mandate(BY_DEBIT)
    retailer = Retailer(till, chance)
    deeds = [retailer.bill, retailer.change_a_reading, retailer.collect, retailer.send_files] * 2
    deeds += [retailer.cancel_a_bill, retailer.import_results]

    while world.today < date(2024, 11, 20):
        retailer.read_meters()
        for deed in chance.sample(deeds, 3):
            deed()
        next_time = world.today + timedelta(days=chance.randint(3, 14))
        pay_what_falls_due(till, next_time)
        world.today = next_time

    world.run("daily")
    assert Statement.objects.filter(dating="inherited").exists()
    assert list(PendingItem.objects.filter(kind__in=PendingItem.LATE_KINDS)) == []
    assert list(Reminder.objects.all()) == []
    world.check_books()
