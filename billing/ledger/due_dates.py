"""When money is due: every date by which a customer must pay, or on which they are debited."""

from datetime import date, timedelta
from functools import lru_cache

from billing.ledger.debts import Debt
from core.business_days import business_day_from
from core.dates import add_months, day_in_month, month_of
from tariffs.rating import Tariff
from tariffs.rating.periods import due_date

TIME_TO_PAY = timedelta(days=10)  # the least that a statement, a slip or a debit leaves
INCREASE_DUE_AFTER = timedelta(days=30)
LATE_SLIP_USABLE_FOR = timedelta(days=30)
# A card payment, or a debit that is drawn outside Kenshin, has this long for its result to be imported.
RESULT_WITHIN = timedelta(days=10)
# Money that the retailer has not asked for, or has not heard of, joins the arrears this long after its date.
STALLED_AFTER = timedelta(days=30)
# An agreed part goes on an SMS request or an operator's list no sooner than this before its date.
ASKED_AHEAD = timedelta(days=30)
# An opening balance that no bill has shown by then is listed for staff.
FIRST_BILL_WITHIN = timedelta(days=60)


def by_terms(tariff: Tariff, arose: date) -> date | None:
    """The date that the tariff gives a charge of that day, as `quote` shows it."""
    return due_date(tariff, arose)


def leaves_time_to_pay(due: date, *, told: date) -> bool:
    return due - told >= TIME_TO_PAY


def with_time_to_pay(due: date, tariff: Tariff, *, told: date) -> date:
    """That date, unless the customer is told of it too late. The tariff's days then run from the telling.

    A bill read on 10 June is due on 10 July if it is issued by 30 June. Issued on 5 August, it is due 30
    days later, on 4 September.
    """
    if leaves_time_to_pay(due, told=told):
        return due
    return max(by_terms(tariff, told) or due, told + TIME_TO_PAY)


def of_increase(bill_due: date, *, today: date) -> date:
    """A revision keeps its bill's due date, and only what it adds falls due later.

    A bill of 5,475 due on 9 August is raised to 6,000 on 20 August. The 525 is due on 19 September.
    """
    return max(bill_due, business_day_from(today + INCREASE_DUE_AFTER))


@lru_cache(maxsize=4096)
def of_debit(arose: date, due: date | None, day_of_month: int | None, told: date) -> date:
    """The first scheduled debit: on that day of the month after the charge arose, or else on its due date.

    A reading of 10 June is debited on 23 July. If its bill is issued on 20 July, that would leave three days,
    so it is debited on 23 August.
    """
    if not day_of_month:
        return business_day_from(due or max(add_months(arose, 1), told + TIME_TO_PAY))
    month = add_months(month_of(arose), 1)
    while True:
        day = business_day_from(day_in_month(month, day_of_month))
        if leaves_time_to_pay(day, told=told):
            return day
        month = add_months(month, 1)


def overdue_after(debt: Debt) -> date:
    """A bill or opening balance without a due date is never overdue. An excess refund is due when entered."""
    if debt.due_date:
        return debt.due_date
    return date.max if debt.bill_number or debt.is_opening else debt.since


def of_slip(due: date | None, tariff: Tariff, *, printed: date) -> date:
    """The last day on which a shop takes the slip.

    A bill due on 9 August bears no interest until the 20th, so its slip lasts until the 19th.
    """
    if due is None or printed > due:
        return printed + LATE_SLIP_USABLE_FOR
    grace = timedelta(days=tariff.interest_grace_days if tariff.interest_percent else 0)
    return max(due + grace, printed + TIME_TO_PAY)
