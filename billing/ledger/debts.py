"""A debt, and the money that has gone to it."""

from dataclasses import dataclass, field, replace
from datetime import date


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

    def came_after(self, day: date) -> bool:
        return self.paid_date is not None and self.paid_date > day


@dataclass(slots=True)
class Debt:
    """A bill, or what a correction added to it, which has a due date of its own.

    When another bill takes over its days, it moves to that bill with its dates, its money and its `entry_id`.
    """

    bill_number: str  # empty for an opening balance or a refund
    amount: int
    due_date: date | None
    since: date
    revision: int
    entry_id: int  # of the entry that made it, by which requests, reminders and barcodes know it
    debit_date: date | None = None  # the first scheduled, should it be paid by debit
    paid: list[Money] = field(default_factory=list)
    former_bills: tuple[str, ...] = ()
    is_opening: bool = False
    shown_with: str = ""  # of an opening balance, the bill whose statement told the customer of it
    is_agreed: bool = False  # its due date is one that staff agreed with the customer
    former_due_date: date | None = None  # before any agreement

    @property
    def date_before_agreement(self) -> date | None:
        return self.former_due_date if self.is_agreed else self.due_date

    @property
    def collected_with(self) -> str:
        """The bill whose request or slip asks for it, if any."""
        return self.bill_number or self.shown_with

    @property
    def awaits_bill(self) -> bool:
        """Whether it is an opening balance that the customer has not been asked for."""
        return self.is_opening and not (self.shown_with or self.due_date)

    def answers_to(self, bill_number: str) -> bool:
        """A slip or a request that went out under a bill's old number still pays it."""
        return bill_number == self.collected_with or bill_number in self.former_bills

    @property
    def owed(self) -> int:
        return self.amount - sum([money.amount for money in self.paid])

    @property
    def written_off(self) -> int:
        return sum(money.amount for money in self.paid if money.written_off)

    @property
    def paid_late(self) -> list[Money]:
        if self.due_date is None:
            return []
        return [money for money in self.paid if money.amount and money.came_after(self.due_date)]

    def pay_with(self, money: Money) -> None:
        """Take as much of the money as is owed."""
        amount = min(money.amount, self.owed)
        if amount > 0:
            self.paid.append(money.take(amount))

    def lower(self, amount: int) -> list[Money]:
        """Returns the money that the debt no longer needs: write-offs first, and then the latest payments.

        A debt of 5,000 that was paid with 3,000 and then 2,000 is lowered by 2,500. It gives back the 2,000,
        and 500 of the 3,000.
        """
        self.amount -= amount
        latest_first = self.paid[::-1]
        write_offs = [money for money in latest_first if money.written_off]
        payments = [money for money in latest_first if not money.written_off]
        freed = []
        for money in write_offs + payments:
            excess = min(-self.owed, money.amount)
            if excess > 0:
                freed.append(money.take(excess))
        return freed

    def split_off(self, amount: int) -> "Debt":
        """That much of it, as a debt of its own. The unpaid end goes first, so this one keeps its money."""
        freed = self.lower(amount)
        return replace(self, amount=amount, paid=freed[::-1])
