"""What is paid and what is owed, worked out by replaying a contract's ledger in order.

Nothing about allocation is stored, so it cannot drift from the ledger; and since entries are only ever
added, what was paid on time stays paid on time.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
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
    revision: int | None = None
    id: int = 0


@dataclass(slots=True)
class Money:
    """A part of one payment, of a write-off, or of a credit that no payment brought."""

    amount: int
    paid_date: date | None = None  # None if it is on time whenever it came
    payment_id: int | None = None
    written_off: bool = False

    def take(self, amount: int) -> "Money":
        self.amount -= amount
        return Money(amount, self.paid_date, self.payment_id, self.written_off)


@dataclass(slots=True)
class Debt:
    """A bill, or what a correction added to it, which has a due date of its own."""

    bill_number: str  # empty for an opening balance or a refund
    amount: int
    due_date: date | None
    since: date
    revision: int
    entry_id: int
    paid: list[Money] = field(default_factory=list)

    @property
    def owed(self) -> int:
        return self.amount - sum([money.amount for money in self.paid])

    @property
    def written_off(self) -> int:
        return sum(money.amount for money in self.paid if money.written_off)

    @property
    def paid_late(self) -> list[Money]:
        return [
            m for m in self.paid if m.amount and m.paid_date and m.paid_date > (self.due_date or date.max)
        ]


def _falling_due(debt: Debt) -> tuple[date, str, int]:
    return debt.due_date or date.min, debt.bill_number, debt.entry_id


class Position:
    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self.debts: list[Debt] = []
        self.unpaid: list[Debt] = []  # what falls due first comes first
        self.unused: list[Money] = []
        # Written off a bill that was then lowered. It is nobody's credit, and waits to be written back.
        self.overwritten = 0
        self._last_paid = date.min
        # A payment that is taken off and put straight back has only changed its date. Other money must
        # not slip into its place meanwhile.
        for payment_id, run in groupby(entries, key=lambda entry: entry.payment_id):
            own = list(run)
            while own:
                entry = own.pop(0)
                if payment_id and entry.kind == "reversal" and own:
                    self._redate(own.pop(0))
                else:
                    self.enter(entry)

    @property
    def credit(self) -> int:
        return sum(money.amount for money in self.unused)

    @property
    def balance(self) -> int:
        return sum(debt.owed for debt in self.unpaid) - self.credit - self.overwritten

    def owed_on(self, bill_number: str) -> int:
        return sum(debt.owed for debt in self.unpaid if debt.bill_number == bill_number)

    def enter(self, entry: Entry) -> None:
        kind, amount, number = entry.kind, entry.amount, entry.bill_number
        if kind == "write_off" and amount > 0:
            self._write_back(number, amount, lowered=not entry.bill_number and bool(self.overwritten))
        elif kind in ("payment", "write_off"):
            money = Money(-amount, entry.paid_date, entry.payment_id, kind == "write_off")
            later = self._make_way(entry) if kind == "payment" else []
            self._pay(
                money, [d for d in self.unpaid if d.bill_number == number and (number or money.written_off)]
            )
            if later:
                self._pay(money, self.unpaid)
            self.unused.append(money)
            for part, debt in later:
                self._pay(part, [debt])
                self._pay(part, self.unpaid)
                self.unused.append(part)
        elif kind == "reversal":
            self.unused = [money for money in self.unused if money.payment_id != entry.payment_id]
            for debt in self.debts:
                debt.paid = [money for money in debt.paid if money.payment_id != entry.payment_id]
            self.unpaid = self.debts[:]
        elif amount > 0:
            self.debts.append(
                debt := Debt(number, amount, entry.due_date, entry.entry_date, entry.revision or 0, entry.id)
            )
            self.unpaid.append(debt)
            for money in self.unused:
                self._pay(money, [debt])
            for money in debt.paid:  # it was here before the debt was
                money.paid_date = None
        elif amount < 0:
            self._reduce(number, -amount)
        self.unpaid.sort(key=_falling_due)
        for money in self.unused:
            self._pay(money, self.unpaid)
        self.unused = [money for money in self.unused if money.amount]
        self.unpaid = [debt for debt in self.unpaid if debt.owed]

    def _make_way(self, payment: Entry) -> list[tuple[Money, Debt]]:
        """Lift the late money that was paid after this payment but entered before it, earliest first.

        Otherwise interest would depend on the order of a file's rows, or on how long a match took.
        A payment with no date of its own makes way only on the bill that it names.
        """
        day, number = payment.paid_date, payment.bill_number
        self._last_paid = max(self._last_paid, day or date.min)
        if day == self._last_paid:
            return []
        lifted = [
            (money.take(money.amount), debt)
            for debt in self.debts
            if day or (number and debt.bill_number == number)
            for money in debt.paid_late
            if (money.paid_date or date.min) > (day or date.min)
        ]
        if lifted:
            self.unpaid = sorted(self.debts, key=_falling_due)
        return sorted(lifted, key=lambda pair: pair[0].paid_date or date.min)

    def _redate(self, payment: Entry) -> None:
        for money in (*self.unused, *(money for debt in self.debts for money in debt.paid)):
            if money.payment_id == payment.payment_id:
                money.paid_date = payment.paid_date

    def _reduce(self, bill_number: str, amount: int) -> None:
        """Take from the latest part of the bill first. Money that it no longer needs is free again."""
        for debt in reversed([debt for debt in self.debts if debt.bill_number == bill_number]):
            taken = min(amount, debt.amount)
            debt.amount, amount = debt.amount - taken, amount - taken
            for money in reversed(sorted(debt.paid, key=lambda money: money.written_off)):  # noqa: C413  # latest first
                if (excess := min(-debt.owed, money.amount)) > 0:
                    freed = money.take(excess)
                    if freed.written_off:
                        self.overwritten += excess
                    else:
                        self.unused.append(freed)
        if amount:
            self.unused.append(Money(amount))

    def _write_back(self, bill_number: str, amount: int, *, lowered: bool) -> None:
        if lowered:
            self.overwritten -= amount
            return
        for debt in (debt for debt in self.debts if debt.bill_number == bill_number):
            for money in (money for money in debt.paid if money.written_off):
                amount -= money.take(min(amount, money.amount)).amount
        self.unpaid = self.debts[:]

    @staticmethod
    def _pay(money: Money, debts: Iterable[Debt]) -> None:
        for debt in debts:
            if money.amount and (amount := min(money.amount, debt.owed)) > 0:
                debt.paid.append(money.take(amount))


def positions(contract_ids: Collection[int]) -> dict[int, Position]:
    entries = defaultdict(list)
    rows = LedgerEntry.objects.filter(among("contract_id", contract_ids)).order_by("pk")
    for contract_id, *values in rows.values_list("contract_id", *Entry._fields):
        entries[contract_id].append(Entry(*values))
    return {contract_id: Position(entries[contract_id]) for contract_id in contract_ids}


def position_of(contract_id: int) -> Position:
    return positions([contract_id])[contract_id]
