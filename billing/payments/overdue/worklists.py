"""Keeping every yen that is not on its way on a list: arrears, unrequested debts and refunds due."""

from collections.abc import Collection as Many
from collections.abc import Mapping
from datetime import date

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet, Sum

from billing.contracts.locks import lock_contracts
from billing.contracts.models import Contract
from billing.ledger.debts import Debt
from billing.ledger.due_dates import FIRST_BILL_WITHIN, overdue_after
from billing.ledger.models import LedgerEntry
from billing.ledger.position import Position, positions
from billing.payments.collecting.dues import Due, load_dues
from billing.payments.models import Batch, Collection, Unrequested
from billing.payments.overdue import arrears, refunds
from core.db.bulk import among, id_ranges


def batches_missing_results(today: date) -> QuerySet[Batch]:
    return Batch.objects.filter(pk__in=Collection.objects.result_missing(today).values("batch"))


def update(examined: Many[int], found: Mapping[int, Position], today: date) -> dict[int, list[Due]]:
    """Bring the lists up to date for the examined contracts, of which those not `found` owe nothing.

    Returns the dues of the contracts that have a debt past its date. The caller holds the contracts' locks.
    """
    past_due = {
        pk: position for pk, position in found.items() if any(_is_past(d, today) for d in position.unpaid)
    }
    dues = load_dues(past_due)
    in_arrears = {pk: _arrears(position, dues[pk], today) for pk, position in past_due.items()}
    arrears.store(examined, {pk: debts for pk, debts in in_arrears.items() if debts}, today)
    _store_unrequested(examined, dues, today)
    _store_never_shown(found, today)
    refunds.store(examined, found, today)
    return dues


def with_money(contract_ids: Many[int]) -> dict[int, Position]:
    """The positions of those that owe or are owed anything."""
    entries = LedgerEntry.objects.filter(among("contract_id", contract_ids)).values_list("contract_id")
    open_balances = {pk for pk, _balance in entries.annotate(balance=Sum("amount")).exclude(balance=0)}
    return positions(
        open_balances.intersection(contract_ids) | refunds.deposits_held(set(contract_ids)).keys()
    )


def update_all(today: date) -> None:
    """A chunk at a time, so that no contract stays locked for long."""
    for first_and_last in list(id_ranges(Contract.objects.all(), settings.CHUNK_SIZE)):
        with transaction.atomic():
            ids = lock_contracts(Contract.objects.filter(pk__range=first_and_last))
            update(ids, with_money(ids), today)


def _is_past(debt: Debt, today: date) -> bool:
    return min(overdue_after(debt), debt.debit_date or date.max) < today


def _arrears(position: Position, dues: list[Due], today: date) -> list[Debt]:
    without_bill = [
        debt for debt in position.unpaid if not debt.collected_with and overdue_after(debt) < today
    ]
    return without_bill + [due.debt for due in dues if due.is_overdue(today) or due.is_stalled(today)]


def _store_unrequested(examined: Many[int], dues: Mapping[int, list[Due]], today: date) -> None:
    nearby = Unrequested.objects.filter(among("contract_id", examined)).values_list("contract", flat=True)
    Unrequested.objects.filter(contract__in=set(nearby).intersection(examined)).delete()
    Unrequested.objects.bulk_create(
        Unrequested(
            contract_id=pk,
            entry_id=due.debt.entry_id,
            bill_number=due.debt.collected_with,
            date=due.collection_date,
            amount=due.debt.owed,
            method=due.method,
            lacks_mandate=bool(due.debit_date and not due.mandate),
        )
        for pk, own in dues.items()
        for due in own
        if due.is_unrequested(today)
    )


def _store_never_shown(found: Mapping[int, Position], today: date) -> None:
    """An opening balance whose bill has not come, and may never."""
    Unrequested.objects.bulk_create(
        Unrequested(
            contract_id=pk, entry_id=debt.entry_id, date=debt.since + FIRST_BILL_WITHIN, amount=debt.owed
        )
        for pk, position in found.items()
        for debt in position.unpaid
        if debt.awaits_bill and debt.since + FIRST_BILL_WITHIN < today
    )
