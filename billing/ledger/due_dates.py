"""When money is due: every date by which a customer must pay, or on which they are debited."""

from datetime import date, timedelta

from billing.ledger.debts import Debt
from core.business_days import business_day_from
from core.dates import add_months, day_in_month, month_of
from tariffs.rating import Tariff
from tariffs.rating.periods import due_date

INCREASE_DUE_AFTER = timedelta(days=30)
SLIP_USABLE_FOR = timedelta(days=30)
# A debit that is drawn outside Kenshin has this long for its result to be imported.
RESULT_WITHIN = timedelta(days=10)


def by_terms(tariff: Tariff, arose: date) -> date | None:
    """The date that the tariff gives a charge of that day, as `quote` shows it."""
    return due_date(tariff, arose)


def of_increase(bill_due: date, *, today: date) -> date:
    """A revision keeps its bill's due date, and only what it adds falls due later.

    A bill of 5,475 due on 9 August is raised to 6,000 on 20 August. The 525 is due on 19 September.
    """
    return max(bill_due, business_day_from(today + INCREASE_DUE_AFTER))


def of_debit(debt: Debt, *, reading_date: date, day_of_month: int | None) -> date:
    """The first scheduled debit: on that day of the month after the reading, or else on the due date.

    An increase counts from its own issue, and not from the reading.
    """
    arose = reading_date if debt.revision == 1 else debt.since
    if day_of_month:
        return business_day_from(day_in_month(add_months(month_of(arose), 1), day_of_month))
    return business_day_from(debt.due_date or add_months(arose, 1))


def overdue_after(debt: Debt) -> date:
    """A bill without a due date is never overdue. A balance without a bill is due when it is entered."""
    if debt.due_date:
        return debt.due_date
    return date.max if debt.bill_number else debt.since


def of_slip(due: date | None, *, printed: date) -> date:
    """The last day on which a shop takes the slip."""
    if due and printed <= due:
        return due
    return printed + SLIP_USABLE_FOR
