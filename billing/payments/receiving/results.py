"""Recording what came of a batch. The caller holds the lock on all contracts."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from billing.ledger.position import position_of
from billing.payments import follow_up
from billing.payments.collecting import in_flight, slips
from billing.payments.models import Batch, Collection, Payee, Payment
from billing.payments.receiving import intake
from core import outbox, paper
from core.db.bulk import update_rows
from core.models import OutboxMessage
from tariffs.models import PaymentMethod


class Result(NamedTuple):
    collection: Collection
    date: date
    failure: str = ""  # empty if it was collected

    @property
    def was_stopped(self) -> bool:
        """The retailer stopped it, so the customer has failed in nothing, and the next batch asks again."""
        return self.failure == Collection.Failure.STOPPED_BY_US


def record(results: Sequence[Result], today: date) -> list[Payment]:
    """Returns the payments that were there before their results, and so were not counted again."""
    mark_answered({result.collection.batch_id for result in results})
    known = _record_collected([result for result in results if not result.failure], today)
    _record_failed([result for result in results if result.failure], today)
    debits = [
        result.collection for result in results if result.collection.mandate_id and not result.was_stopped
    ]
    paper.queue_once("debit_notice", [debit.pk for debit in debits if debit.contract.paper_debit_notice])
    return known


def mark_answered(batch_ids: set[int]) -> None:
    """A batch that is answered has been sent, even if not through Kenshin's own file."""
    Batch.objects.filter(pk__in=batch_ids, sent=False).update(sent=True)


def payment_of(collection: Collection, day: date, parent: Payment | None = None) -> Payment:
    """Unsaved."""
    within_time_given = collection.due_date is not None and day <= collection.due_date
    return Payment(
        contract_id=collection.contract_id,
        date=day,
        amount=collection.amount,
        method=collection.batch.method,
        bill_number=collection.bill_number,
        reference=collection.batch.number,
        on_time=collection.on_time or within_time_given,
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
    """By collection, the same debit or card payment that was typed or imported ahead of its result.

    A file of payments does not say how they were made, so what it brought is stored as a transfer.
    """
    candidates = Payment.objects.filter(
        contract__in={result.collection.contract_id for result in results},
        date__in={result.date for result in results},
        method__in={Payment.Method.TRANSFER, *(result.collection.batch.method for result in results)},
        state=Payment.State.APPLIED,
    ).order_by("pk")
    if not candidates:
        return {}
    collections = Collection.objects.filter(contract__in={payment.contract_id for payment in candidates})
    linked = set(collections.values_list("payment", flat=True))
    unlinked = defaultdict(list)
    for payment in candidates:
        if payment.pk not in linked:
            unlinked[payment.contract_id, payment.date, payment.amount].append(payment)
    found = {}
    # Those that name the same bill are paired first. The others name none, or the bill that replaced it.
    for must_name_the_bill in (True, False):
        for collection, day, _failure in results:
            twins = unlinked[collection.contract_id, day, collection.amount]
            fitting = [
                each for each in twins if each.bill_number == collection.bill_number or not must_name_the_bill
            ]
            if fitting and collection.pk not in found:
                found[collection.pk] = fitting[-1]
                twins.remove(fitting[-1])
    return found


def _record_failed(results: Sequence[Result], today: date) -> None:
    rows = [(result.collection.pk, Collection.FAIL.target, result.failure) for result in results]
    update_rows(Collection, ("id", "state", "failure"), rows)
    sending_no_slips = set(Payee.objects.filter(slip_after_failure=False).values_list("retailer", flat=True))
    notices, bills_for_slips = [], []
    for result in results:
        if result.was_stopped:
            if result.collection.contract.payment_method == PaymentMethod.SLIP:  # no batch will ask again
                bills_for_slips.append(result.collection.bill_number)
            continue
        by_slip = result.collection.batch.retailer_id not in sending_no_slips
        notices.append(_failure_mail(result, by_slip=by_slip))
        if by_slip:
            bills_for_slips.append(result.collection.bill_number)
    outbox.queue("uncollected", notices)
    slips.queue(bills_for_slips)
    follow_up.follow({result.collection.contract_id for result in results}, today)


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


def refresh_failure_mail(message: OutboxMessage, today: date) -> dict[str, Any] | None:
    """The bill may have been corrected or paid since it was requested. The mail tells of what is owed now."""
    collection = Collection.objects.get(pk=message.event)
    owed = in_flight.owed_now(collection, position_of(collection.contract_id))
    return {**message.context, "amount": owed} if owed else None
