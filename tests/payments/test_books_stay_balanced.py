from datetime import date, timedelta

from django.db import transaction
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from billing.contracts.models import Contract
from billing.ledger.position import position_of
from billing.payments.models import Payment
from billing.payments.receiving import adjustments, intake, reversals
from billing.statements.models import Bill
from billing.workflows.books import check_books
from billing.workflows.cancellation import cancel_bill
from core.dates import add_months
from tests.payments.till import PLANS
from tests.world import ACTOR

NUMBERS = ("G1", "E1", "T1")
contracts, picks = st.sampled_from(NUMBERS), st.integers(0, 99)


def test_no_mix_of_billing_paying_correcting_reversing_and_refunding_unbalances_the_books(world):
    world.publish_drafts()
    world.prices()
    for number in NUMBERS:
        world.contract(number, customer_number=number, **PLANS[number[0]][1])
    done = set()

    class Books(RuleBasedStateMachine):
        """Keeps its own count of the cash, beside the product's."""

        def __init__(self):
            super().__init__()
            self.savepoint, self.months, self.cash = transaction.savepoint(), 0, dict.fromkeys(NUMBERS, 0)
            world.today = date(2024, 7, 10)
            self.bill(20)

        def teardown(self):
            transaction.savepoint_rollback(self.savepoint)

        @property
        def why(self):
            return {"today": world.today, "actor": ACTOR, "reason": "理由"}

        def read_on(self, index):
            return add_months(date(2024, 7, 10), index)

        @precondition(lambda self: self.months < 12)
        @rule(usage=st.integers(0, 40))
        def bill(self, usage):
            when, self.months = self.read_on(self.months), self.months + 1
            world.today = max(world.today, when)
            world.load(
                "readings",
                [
                    {"contract_number": n, "date": when, "value": 60 + 45 * self.months + usage}
                    for n in NUMBERS
                ],
            )
            world.bill(f"{when:%Y-%m}")

        @rule(number=contracts, amount=st.integers(1, 60_000), wait=st.integers(0, 45), pick=picks)
        def pay(self, number, amount, wait, pick):
            world.today += timedelta(days=wait)
            bills = [
                "",
                *Bill.objects.filter(contract__number=number).order_by("pk").values_list("pk", flat=True),
            ]
            intake.enter_payment(
                contract=Contract.objects.get(number=number),
                date=world.today,
                amount=amount,
                bill_number=bills[pick % len(bills)],
                today=world.today,
                actor=ACTOR,
            )
            self.cash[number] += amount

        @rule(number=contracts, pick=picks, usage=st.integers(0, 40))
        def correct(self, number, pick, usage):
            index = pick % self.months
            world.readings(number, {self.read_on(index): 105 + 45 * index + usage}, "--correct")
            done.update("correct" for _ in world.recalculate("2024-07", "2025-12", apply=True))

        @rule(pick=picks)
        def cancel(self, pick):
            if bills := list(Bill.objects.filter(in_force=True).order_by("pk")):
                cancel_bill(bills[pick % len(bills)], **self.why)

        @precondition(lambda self: Payment.objects.filter(state="applied").exists())
        @rule(pick=picks, excused=st.booleans())
        def reverse_or_excuse(self, pick, excused):
            payments = list(Payment.objects.filter(state="applied").order_by("pk"))
            payment = payments[pick % len(payments)]
            if excused and not payment.on_time:
                return intake.excuse(payment, **self.why)
            reversals.reverse(payment, **self.why)
            self.cash[payment.contract.number] -= payment.amount
            return done.add("reverse")

        @rule(number=contracts, amount=st.integers(1, 9000))
        def refund_or_write_off(self, number, amount):
            contract = Contract.objects.get(number=number)
            position = position_of(contract.pk)
            if position.credit:
                adjustments.refund(contract, amount=min(amount, position.credit), **self.why)
                self.cash[number] -= min(amount, position.credit)
                done.add("refund")
            elif position.unpaid:
                debt = position.unpaid[-1]
                adjustments.write_off(
                    contract, bill_number=debt.bill_number, amount=min(amount, debt.owed), **self.why
                )

        @invariant()
        def balanced(self):
            assert [finding for finding in check_books() if finding.is_fault] == []
            for contract in Contract.objects.all():
                position = position_of(contract.pk)
                written_off = sum(debt.written_off for debt in position.debts)
                billed = sum(contract.bills.filter(in_force=True).values_list("statement__total", flat=True))
                assert world.balance(contract.number) == billed - self.cash[contract.number] - written_off
                assert not (position.credit and position.unpaid)
                assert all(debt.owed >= 0 for debt in position.debts)
                done.update(contract.items.values_list("kind", flat=True))

    run_state_machine_as_test(Books, settings=settings(max_examples=15, stateful_step_count=25))
    assert done == {"correct", "reverse", "refund", "interest", "late_charge"}
