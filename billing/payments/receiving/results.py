"""Recording what came of a batch. The caller holds the lock on all contracts."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from billing.payments.models import Collection, Payee, Payment
from billing.payments.receiving import intake
from core import outbox, paper
from core.db.bulk import update_rows
from tariffs.models import PaymentMethod


class Result(NamedTuple):
    collection: Collection
    date: date
    failure: str = ""  # empty if it was collected


def record(results: Sequence[Result], today: date) -> list[Payment]:
    """Returns the payments that were there before their results, and so were not counted again."""
    known = _record_collected([result for result in results if not result.failure], today)
    _record_failed([result for result in results if result.failure])
    debits = [result.collection for result in results if result.collection.mandate_id]
    paper.queue("debit_notice", [debit.pk for debit in debits if debit.contract.paper_debit_notice])
    return known


def payment_of(collection: Collection, day: date, parent: Payment | None = None) -> Payment:
    """Unsaved."""
    return Payment(
        contract_id=collection.contract_id,
        date=day,
        amount=collection.amount,
        method=collection.batch.method,
        bill_number=collection.bill_number,
        reference=collection.batch.number,
        on_time=collection.on_time,
        parent=parent,
    )


def mark_collected(paid: Sequence[tuple[Collection, Payment]]) -> None:
    rows = [(collection.pk, Collection.COLLECT.target, payment.pk) for collection, payment in paid]
    update_rows(Collection, ("id", "state", "payment"), rows)


def _record_collected(results: Sequence[Result], today: date) -> list[Payment]:
    known = _entered_already(results)
    paid = [
        (collection, known.get(collection.pk) or payment_of(collection, day))
        for collection, day, _ in results
    ]
    intake.receive([payment for collection, payment in paid if collection.pk not in known], today)
    for collection, payment in paid:
        if collection.on_time and not payment.on_time:
            intake.count_as_on_time(payment, today, collection.batch.number)
    mark_collected(paid)
    return list(known.values())


def _entered_already(results: Sequence[Result]) -> dict[int, Payment]:
    """By collection, the same debit or card payment that was typed or imported ahead of its result."""
    candidates = Payment.objects.filter(
        contract__in={result.collection.contract_id for result in results},
        date__in={result.date for result in results},
        method__in={result.collection.batch.method for result in results},
        state=Payment.State.APPLIED,
    ).order_by("pk")
    if not candidates:
        return {}
    collections = Collection.objects.filter(contract__in={payment.contract_id for payment in candidates})
    linked = set(collections.values_list("payment", flat=True))
    unlinked = defaultdict(list)
    for payment in candidates:
        if payment.pk not in linked:
            key = payment.contract_id, payment.date, payment.amount, payment.method, payment.bill_number
            unlinked[key].append(payment)
    found = {}
    for collection, day, _failure in results:
        same_money = collection.contract_id, day, collection.amount, collection.batch.method
        # One that names this bill is a better match than one that names none.
        if twins := unlinked[(*same_money, collection.bill_number)] or unlinked[(*same_money, "")]:
            found[collection.pk] = twins.pop()
    return found


def _record_failed(results: Sequence[Result]) -> None:
    rows = [(result.collection.pk, Collection.FAIL.target, result.failure) for result in results]
    update_rows(Collection, ("id", "state", "failure"), rows)
    sending_no_slips = set(Payee.objects.filter(slip_after_failure=False).values_list("retailer", flat=True))
    notices, slips = [], []
    for result in results:
        by_slip = result.collection.batch.retailer_id not in sending_no_slips
        notices.append(_failure_mail(result, by_slip=by_slip))
        if by_slip:
            slips.append(result.collection.bill_number)
    outbox.queue("uncollected", notices)
    paper.queue("slip", slips)


def _failure_mail(result: Result, *, by_slip: bool) -> outbox.Notice:
    collection, customer = result.collection, result.collection.contract.customer
    context = {
        "name": customer.name,
        "contract": collection.contract.number,
        "is_debit": collection.batch.method == PaymentMethod.DEBIT,
        "date": result.date,
        "amount": collection.amount,
        "failure": result.failure,
        "by_slip": by_slip,
    }
    return outbox.Notice(f"uncollected:{collection.pk}", customer.email, customer.language, context)
