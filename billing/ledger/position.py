"""What is paid and what is owed, worked out by replaying a contract's ledger in order.

Nothing about allocation is stored, so it cannot drift from the ledger; and since entries are only ever
added, what was paid on time stays paid on time.
"""

from collections.abc import Collection, Iterable
from datetime import date
from itertools import groupby

from billing.ledger.debts import Debt, Money
from billing.ledger.entries import Entry, load_entries
from billing.ledger.models import LedgerEntry

Kind = LedgerEntry.Kind


class Position:
    """After each entry it has unpaid debts or credit, never both."""

    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self.debts: list[Debt] = []
        self.unpaid: list[Debt] = []  # what falls due first comes first
        self.unused: list[Money] = []
        # 1,000 is written off, and the bill then falls to 400. The other 600 is nobody's credit, and waits
        # here for `posting.lapsed_write_off`.
        self.lapsed_write_off = 0
        self.last_entry: Entry | None = None
        self._last_paid = date.min
        for handover, together in groupby(entries, key=lambda entry: entry.handover):
            if handover:
                self._hand_over(list(together))
            else:
                for entry in together:
                    self.enter(entry)

    @property
    def credit(self) -> int:
        return sum(money.amount for money in self.unused)

    @property
    def balance(self) -> int:
        return sum(debt.owed for debt in self.unpaid) - self.credit - self.lapsed_write_off

    def debts_of(self, bill_number: str) -> list[Debt]:
        """Oldest first. An empty number stands for the balance that has no bill."""
        return [debt for debt in self.debts if debt.bill_number == bill_number]

    def owed_on(self, bill_number: str) -> int:
        return sum(debt.owed for debt in self.debts_of(bill_number))

    def collected_with(self, bill_number: str) -> list[Debt]:
        """What is unpaid of the bill, and of an opening balance that was shown with it."""
        return [debt for debt in self.unpaid if debt.collected_with == bill_number]

    def open_to_agreement(self, bill_number: str) -> list[Debt]:
        """In the order in which an agreement dates them. The parts that it makes are newest, so come last."""
        return sorted(self.collected_with(bill_number), key=lambda debt: debt.entry_id)

    def enter(self, entry: Entry) -> None:
        match entry.kind:
            case Kind.PAYMENT:
                self._receive(entry)
            case Kind.REVERSAL:
                self._reverse(entry)
            case Kind.ON_TIME:
                self._count_as_on_time(entry)
            case Kind.SHOWN:
                self._show_opening_balance(entry)
            case Kind.MORE_TIME if entry.agreed_amount:
                self._agree(entry)
            case Kind.MORE_TIME:
                self._give_more_time(entry)
            case Kind.WRITE_OFF if entry.amount > 0:
                self._write_back(entry)
            case Kind.WRITE_OFF:
                self._write_off(entry)
            case _ if entry.amount > 0:
                self._add_debt(entry)
            case _:
                self._forgive(self._release(entry))
        self.last_entry = entry
        self._spend_credit()

    def _hand_over(self, entries: list[Entry]) -> None:
        """Bills that fall pass their debts to those that rise. Only what is left over is new, or forgiven.

        A bill of 5,475 that was paid on time is cancelled, and one of 5,600 takes its days. The new bill gets
        the old debt with its due date and its payment, and a debt of 125 of its own.
        """
        released = [part for entry in entries if entry.amount < 0 for part in self._release(entry)]
        released.sort(key=_order_of_payment)
        for entry in entries:
            wanted = max(entry.amount, 0)
            while wanted and released:
                part = released.pop(0)
                if part.amount > wanted:
                    released.insert(0, part.split_off(part.amount - wanted))
                wanted -= part.amount
                self._take_over(part, entry)
            if wanted:
                self._add_debt(entry._replace(amount=wanted))
        self._forgive(released)
        self.last_entry = entries[-1]
        self._reopen_debts()
        self._spend_credit()

    def _take_over(self, part: Debt, entry: Entry) -> None:
        """What comes from another month is an increase to the customer, and is due when the notice says.

        October's bill rises by 465, of which 464 leaves November's, due on 10 December. The notice gives
        20 December for the increase, and that holds for all 465.
        """
        part.former_bills += (part.bill_number,)
        part.bill_number, part.revision = entry.bill_number, entry.revision or 0
        if part.due_date and entry.bill_due_date:
            if part.due_date != entry.bill_due_date and entry.due_date:
                part.due_date = max(part.due_date, entry.due_date)
            part.due_date = max(part.due_date, entry.bill_due_date)
        for earlier in self.debts_of(entry.bill_number):
            if earlier.entry_id == part.entry_id:  # it has come back to where the rest of it is
                part.amount += earlier.amount
                part.paid = earlier.paid + part.paid
                part.former_bills = earlier.former_bills + part.former_bills
                self.debts.remove(earlier)
        self.debts.append(part)

    def _add_debt(self, entry: Entry) -> None:
        debt = Debt(
            entry.bill_number,
            entry.amount,
            entry.due_date,
            entry.entry_date,
            entry.revision or 0,
            entry.id,
            entry.debit_date,
            is_opening=entry.kind == Kind.OPENING,
        )
        self.debts.append(debt)
        self.unpaid.append(debt)
        for money in self.unused:
            debt.pay_with(money)
        for money in debt.paid:
            money.paid_date = None  # it was here before the debt was, so it cannot be late

    def _release(self, entry: Entry) -> list[Debt]:
        """Take what the entry removes off its bill, latest part first. What the bill lacks is credit."""
        left, parts = -entry.amount, []
        for debt in reversed(self.debts_of(entry.bill_number)):
            if taken := min(left, debt.amount):
                parts.append(debt.split_off(taken))
                left -= taken
        self.unused.append(Money(left))
        return parts

    def _forgive(self, parts: list[Debt]) -> None:
        """They are no longer owed, so their money is free again."""
        for part in parts:
            for money in reversed(part.paid):
                if money.written_off:
                    self.lapsed_write_off += money.amount
                else:
                    self.unused.append(money)

    def _receive(self, payment: Entry) -> None:
        displaced = self._displace_later_money(payment)
        named = [debt for debt in self._named_by(payment) if debt.owed]
        # A bill goes ahead of the opening balance shown with it. Paid exactly, so do its later increases.
        named.sort(key=lambda debt: (debt.due_date or date.min, debt.is_opening, _order_of_payment(debt)))
        own = [debt for debt in named if not debt.is_opening]
        if -payment.amount == sum(debt.owed for debt in own) and not any(debt.is_agreed for debt in own):
            named = own
        self._spend(Money(-payment.amount, payment.paid_date, payment.payment_id), first=named)
        for money, debt in displaced:
            self._spend(money, first=[debt])

    def _displace_later_money(self, payment: Entry) -> list[tuple[Money, Debt]]:
        """Take off their debts the late payments that came after this one, so that it goes ahead of them.

        A bill of 5,475 is due on 9 August, and 5,475 comes on 8 October. Staff then find that 3,000 had
        come on 1 August. The 3,000 pays first and on time, so only 2,475 bears interest, just as if the two
        had been entered in order.

        A payment that is on time whenever it came goes ahead only on the bill that it names.
        """
        if payment.paid_date is None:
            debts = self._named_by(payment)
        elif payment.paid_date < self._last_paid:
            debts = self.debts
        else:
            self._last_paid = payment.paid_date
            return []
        displaced = []
        for debt in debts:
            for money in debt.paid_late:
                if money.came_after(payment.paid_date or date.min):
                    displaced.append((money.take(money.amount), debt))
        if displaced:
            self._reopen_debts()
        return sorted(displaced, key=lambda pair: pair[0].paid_date or date.min)

    def _reverse(self, entry: Entry) -> None:
        for money in self._parts_of(entry.payment_id):
            money.amount = 0
        self._reopen_debts()

    def _count_as_on_time(self, entry: Entry) -> None:
        for money in self._parts_of(entry.payment_id):
            money.paid_date = None

    def _show_opening_balance(self, entry: Entry) -> None:
        """It takes the bill's dates and its `entry_id`, so that one request or barcode asks for both."""
        own = self.debts_of(entry.bill_number)
        for debt in self.debts:
            if debt.awaits_bill and debt.owed:
                debt.shown_with, debt.revision = entry.bill_number, 1
                debt.due_date, debt.debit_date = entry.due_date, entry.debit_date
                debt.entry_id = own[0].entry_id if own else entry.id

    def _give_more_time(self, entry: Entry) -> None:
        for debt in self.collected_with(entry.bill_number):
            if debt.due_date and entry.due_date:
                debt.due_date = max(debt.due_date, entry.due_date)

    def _agree(self, entry: Entry) -> None:
        """The agreed part becomes a debt of its own, to be requested and reminded of by itself.

        Money that has come stays with the old debt and its date, so what was paid late is still late.
        """
        left = entry.agreed_amount or 0
        for debt in self.open_to_agreement(entry.bill_number):
            if amount := min(left, debt.owed):
                left -= amount
                part = debt.split_off(amount)
                part.former_due_date, part.is_agreed = debt.date_before_agreement, True
                part.due_date, part.debit_date, part.entry_id = entry.due_date, entry.debit_date, entry.id
                self.debts.append(part)
                self.unpaid.append(part)

    def _write_off(self, entry: Entry) -> None:
        self._spend(Money(-entry.amount, written_off=True), first=self._unpaid_of(entry.bill_number))

    def _write_back(self, entry: Entry) -> None:
        if self.lapsed_write_off and not entry.bill_number:
            self.lapsed_write_off -= entry.amount
            return
        left = entry.amount
        for debt in self.debts_of(entry.bill_number):
            for money in debt.paid:
                if money.written_off:
                    left -= money.take(min(left, money.amount)).amount
        self._reopen_debts()

    def _spend(self, money: Money, *, first: list[Debt]) -> None:
        """Pay these debts, then whatever falls due first. The rest is credit."""
        for debt in first + self.unpaid:
            debt.pay_with(money)
        self.unused.append(money)

    def _spend_credit(self) -> None:
        self.unpaid.sort(key=_order_of_payment)
        for money in self.unused:
            for debt in self.unpaid:
                debt.pay_with(money)
        self.unused = [money for money in self.unused if money.amount]
        self.unpaid = [debt for debt in self.unpaid if debt.owed]

    def _reopen_debts(self) -> None:
        """After money was taken off debts that had been paid."""
        self.unpaid = sorted((debt for debt in self.debts if debt.owed), key=_order_of_payment)

    def _named_by(self, payment: Entry) -> list[Debt]:
        if not payment.bill_number:
            return []
        return [debt for debt in self.debts if debt.answers_to(payment.bill_number)]

    def _unpaid_of(self, bill_number: str) -> list[Debt]:
        return [debt for debt in self.unpaid if debt.bill_number == bill_number]

    def _parts_of(self, payment_id: int | None) -> list[Money]:
        spent = [money for debt in self.debts for money in debt.paid]
        return [money for money in self.unused + spent if money.payment_id == payment_id]


def _order_of_payment(debt: Debt) -> tuple[date, str, int]:
    return debt.due_date or date.min, debt.bill_number, debt.entry_id


def positions(contract_ids: Collection[int]) -> dict[int, Position]:
    return {contract_id: Position(entries) for contract_id, entries in load_entries(contract_ids).items()}


def position_of(contract_id: int) -> Position:
    return positions([contract_id])[contract_id]
