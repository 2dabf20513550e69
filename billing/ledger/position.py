"""What is paid and what is owed, worked out by replaying a contract's ledger in order.

Nothing about allocation is stored, so it cannot drift from the ledger; and since entries are only ever
added, what was paid on time stays paid on time.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from billing.ledger.models import LedgerEntry
from core.db.bulk import among


class Entry(NamedTuple):
    kind: str
    amount: int
    entry_date: date
    bill_number: str = ""
    due_date: date | None = None
    paid_date: date | None = None
    payment_id: int | None = None


@dataclass(slots=True)
class Money:
    """A part of one payment, or of a credit that no payment brought."""

    amount: int
    paid_date: date | None = None  # None if it is on time whenever it came
    payment_id: int | None = None

    def take(self, amount: int) -> "Money":
        self.amount -= amount
        return Money(amount, self.paid_date, self.payment_id)


@dataclass(slots=True)
class Debt:
    """A bill, or what a correction added to it, which has a due date of its own."""

    bill_number: str  # empty for an opening balance or a refund
    amount: int
    due_date: date | None
    since: date
    paid: list[Money] = field(default_factory=list)

    @property
    def owed(self) -> int:
        return self.amount - sum([money.amount for money in self.paid])


class Position:
    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self.debts: list[Debt] = []
        self.unused: list[Money] = []
        self._open: list[Debt] = []  # oldest first
        for entry in entries:
            self._enter(entry)

    @property
    def unpaid(self) -> list[Debt]:
        return self._open

    @property
    def credit(self) -> int:
        return sum(money.amount for money in self.unused)

    @property
    def balance(self) -> int:
        return sum(debt.owed for debt in self._open) - self.credit

    def owed_on(self, bill_number: str) -> int:
        return sum(debt.owed for debt in self._open if debt.bill_number == bill_number)

    def _enter(self, entry: Entry) -> None:
        kind, amount, number = entry.kind, entry.amount, entry.bill_number
        if kind in ("payment", "write_off"):
            money = Money(-amount, entry.paid_date, entry.payment_id)
            self._pay(money, [debt for debt in self._open if number and debt.bill_number == number])
            self.unused.append(money)
        elif kind == "reversal":
            self.unused = [money for money in self.unused if money.payment_id != entry.payment_id]
            for debt in self.debts:
                debt.paid = [money for money in debt.paid if money.payment_id != entry.payment_id]
            self._open = self.debts[:]
        elif amount > 0:
            self.debts.append(debt := Debt(number, amount, entry.due_date, entry.entry_date))
            self._open.append(debt)
        elif amount < 0:
            self._reduce(number, -amount)
        if self.unused or kind != "charge":
            self._open.sort(key=lambda debt: (debt.bill_number, debt.since))  # a number ends in its date
            for money in self.unused:
                self._pay(money, self._open)
            self.unused = [money for money in self.unused if money.amount]
            self._open = [debt for debt in self._open if debt.owed]

    def _reduce(self, bill_number: str, amount: int) -> None:
        """Take from the latest part of the bill first. Money that it no longer needs is free again."""
        for debt in reversed([debt for debt in self.debts if debt.bill_number == bill_number]):
            taken = min(amount, debt.amount)
            debt.amount, amount = debt.amount - taken, amount - taken
            for money in reversed(debt.paid):
                if (excess := min(-debt.owed, money.amount)) > 0:
                    self.unused.append(money.take(excess))
        if amount:
            self.unused.append(Money(amount))

    @staticmethod
    def _pay(money: Money, debts: Iterable[Debt]) -> None:
        for debt in debts:
            if money.amount and (amount := min(money.amount, debt.owed)) > 0:
                debt.paid.append(money.take(amount))


def positions(contract_ids: Collection[int], *, until: date = date.max) -> dict[int, Position]:
    entries = defaultdict(list)
    rows = LedgerEntry.objects.filter(among("contract_id", contract_ids), entry_date__lte=until).order_by(
        "pk"
    )
    for contract_id, *values in rows.values_list("contract_id", *Entry._fields):
        entries[contract_id].append(Entry(*values))
    return {contract_id: Position(entries[contract_id]) for contract_id in contract_ids}
