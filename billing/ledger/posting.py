"""The ledger's only writer. Each kind of entry has a function that knows its sign and what it must name.

The caller holds the contracts' locks, and afterwards calls `payments.follow_up`.
"""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct

from billing.ledger.models import LedgerEntry
from core.business_days import business_day_from
from core.db.bulk import insert_records

Kind = LedgerEntry.Kind


class Posting(Struct, gc=False):
    """An entry that is yet to be written."""

    contract: int
    kind: Kind
    amount: int
    bill_number: str = ""
    revision: int | None = None
    due_date: date | None = None
    paid_date: date | None = None
    payment_id: int | None = None
    note: str = ""
    debit_date: date | None = None
    handover: str = ""
    bill_due_date: date | None = None
    entry_date: date | None = None  # by default, the day of posting
    agreed_amount: int | None = None


def post(postings: Sequence[Posting], *, today: date) -> None:
    """Their order matters, since `Position` replays them in it."""
    for each in postings:
        each.entry_date = each.entry_date or today
    insert_records(LedgerEntry, postings)


def statement(
    contract_id: int,
    kind: Kind,
    *,
    difference: int,
    bill_number: str,
    revision: int,
    due_date: date | None,
    debit_date: date | None,
    reason: str,
) -> Posting:
    """A charge, a correction or a cancellation. `difference` is from the revision before."""
    return Posting(
        contract_id, kind, difference, bill_number, revision, due_date, note=reason, debit_date=debit_date
    )


def opening_balance(contract_id: int, *, difference: int) -> Posting:
    """A balance brought from another system, or a correction of it."""
    return Posting(contract_id, Kind.OPENING, difference)


def opening_shown(
    contract_id: int, *, bill_number: str, due_date: date | None, debit_date: date | None
) -> Posting:
    """The opening balance is on this bill's statement, and takes its dates. It moves no money."""
    return Posting(contract_id, Kind.SHOWN, 0, bill_number, due_date=due_date, debit_date=debit_date)


def payment(
    contract_id: int,
    *,
    payment_id: int,
    amount: int,
    bill_number: str,
    paid_date: date | None,
    entry_date: date | None,
) -> Posting:
    """Without a `paid_date` it is on time, whenever it came. `entry_date` picks the month that reports it."""
    return Posting(
        contract_id,
        Kind.PAYMENT,
        -amount,
        bill_number,
        paid_date=paid_date,
        payment_id=payment_id,
        entry_date=entry_date,
    )


def reversal(contract_id: int, *, payment_id: int, amount: int, bill_number: str, reason: str) -> Posting:
    return Posting(contract_id, Kind.REVERSAL, amount, bill_number, payment_id=payment_id, note=reason)


def on_time(contract_id: int, *, payment_id: int, bill_number: str, reason: str) -> Posting:
    """An earlier payment is to count as on time. It moves no money."""
    return Posting(contract_id, Kind.ON_TIME, 0, bill_number, payment_id=payment_id, note=reason)


def more_time(contract_id: int, *, bill_number: str, due_date: date, reason: str) -> Posting:
    """What is unpaid of the bill is due no sooner than this. It moves no money."""
    return Posting(contract_id, Kind.MORE_TIME, 0, bill_number, due_date=due_date, note=reason)


def agreed_time(contract_id: int, *, bill_number: str, amount: int, due_date: date, reason: str) -> Posting:
    """That much of the bill is due on this date. Together, such entries cover all that it has unpaid."""
    entry = more_time(contract_id, bill_number=bill_number, due_date=due_date, reason=reason)
    entry.debit_date, entry.agreed_amount = business_day_from(due_date), amount
    return entry


def refund(contract_id: int, *, amount: int, reason: str) -> Posting:
    return Posting(contract_id, Kind.REFUND, amount, note=reason)


def write_off(contract_id: int, *, amount: int, bill_number: str, reason: str) -> Posting:
    return Posting(contract_id, Kind.WRITE_OFF, -amount, bill_number, note=reason)


def write_back(contract_id: int, *, amount: int, bill_number: str, reason: str) -> Posting:
    """Takes a write-off back, so that the bill is owed again."""
    return Posting(contract_id, Kind.WRITE_OFF, amount, bill_number, note=reason)


def lapsed_write_off(contract_id: int, *, amount: int) -> Posting:
    """Takes back what was written off a debt beyond what a correction has left of it."""
    return Posting(contract_id, Kind.WRITE_OFF, amount, note="請求の減額による、免除の戻し")
