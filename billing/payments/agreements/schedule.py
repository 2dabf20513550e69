"""The dates and amounts of an agreement. The ledger alone holds them."""

from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime
from typing import NamedTuple

from billing.ledger.debts import Debt
from billing.ledger.due_dates import overdue_after
from billing.ledger.models import LedgerEntry
from billing.ledger.position import position_of
from billing.payments.collecting.dues import load_dues
from core.dates import add_months


class Instalment(NamedTuple):
    date: date
    amount: int


def even_split(total: int, *, count: int, first: date) -> list[Instalment]:
    """Monthly, with the odd yen on the first: 5,000 in three is 1,668, 1,666 and 1,666."""
    each, odd = divmod(total, count)
    return [Instalment(add_months(first, n), each if n else each + odd) for n in range(count)]


def still_to_pay(debts: Iterable[Debt]) -> list[Instalment]:
    """What these debts have left to pay on each agreed date."""
    amounts: Counter[date] = Counter()
    for debt in debts:
        if debt.is_agreed and debt.due_date and debt.owed:
            amounts[debt.due_date] += debt.owed
    return [Instalment(*each) for each in sorted(amounts.items())]


def is_being_kept(contract_id: int, today: date) -> bool:
    """Whether an agreement has something left to pay, and the customer is late with nothing at all."""
    position = position_of(contract_id)
    if not still_to_pay(position.unpaid):
        return False
    if any(overdue_after(debt) < today for debt in position.collected_with("")):
        return False
    return not any(due.is_overdue(today) for due in load_dues({contract_id: position})[contract_id])


def was_agreed_after(contract_id: int, moment: datetime) -> bool:
    entries = LedgerEntry.objects.filter(contract=contract_id, agreed_amount__isnull=False)
    return entries.filter(recorded_at__gt=moment).exists()
