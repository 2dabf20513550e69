"""Recording what came of a batch. The caller holds the lock on all contracts."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from django.db import transaction

from billing.contracts.locks import lock_all_contracts
from billing.payments import receiving
from billing.payments.models import Batch, Collection, Payee, Payment
from core import audit, outbox, paper
from core.db.bulk import update_rows
from core.errors import RefusalError
from tariffs.models import PaymentMethod

State = Collection.State


class Result(NamedTuple):
    collection: Collection
    date: date
    failure: str = ""  # empty if it was collected


def _payment(collection: Collection, day: date, amount: int, parent: Payment | None = None) -> Payment:
    batch = collection.batch
    return Payment(
        contract_id=collection.contract_id,
        date=day,
        amount=amount,
        method=batch.method,
        bill_number=collection.bill_number,
        reference=batch.number,
        on_time=collection.on_time,
        parent=parent,
    )


def _collected(paid: Sequence[tuple[Collection, Payment]]) -> None:
    update_rows(
        Collection, ("id", "state", "payment"), [(c.pk, State.COLLECTED.value, p.pk) for c, p in paid]
    )


def _entered_already(results: Sequence[Result]) -> dict[int, Payment]:
    """By collection, the same debit or card payment that was typed or imported ahead of its result."""
    loose = Payment.objects.filter(
        contract__in={result.collection.contract_id for result in results},
        date__in={result.date for result in results},
        method__in={result.collection.batch.method for result in results},
        state=Payment.State.APPLIED,
    )
    alike = defaultdict(list)
    if candidates := list(loose.order_by("pk")):
        linked = Collection.objects.filter(contract__in={payment.contract_id for payment in candidates})
        taken = set(linked.values_list("payment", flat=True))
        for p in candidates:
            if p.pk not in taken:
                alike[p.contract_id, p.date, p.amount, p.method, p.bill_number].append(p)
    found = {}
    for c, day, _failure in results:
        key = c.contract_id, day, c.amount, c.batch.method
        if twins := alike.get((*key, c.bill_number)) or alike.get((*key, "")):
            found[c.pk] = twins.pop()
    return found


def record(results: Sequence[Result], today: date) -> list[Payment]:
    """Returns the payments that were there before their results, and so were not counted again."""
    collected = [result for result in results if not result.failure]
    known = _entered_already(collected)
    paid = [(c, known.get(c.pk) or _payment(c, day, c.amount)) for c, day, _failure in collected]
    receiving.receive([payment for c, payment in paid if c.pk not in known], today)
    for collection, payment in paid:
        if collection.on_time and not payment.on_time:
            receiving.count_as_on_time(payment, today, collection.batch.number)
    _collected(paid)

    failed = [result for result in results if result.failure]
    update_rows(
        Collection, ("id", "state", "failure"), [(c.pk, State.FAILED.value, why) for c, _day, why in failed]
    )
    no_slips = set(Payee.objects.filter(slip_after_failure=False).values_list("retailer", flat=True))
    notices, slips = [], []
    for collection, day, failure in failed:
        customer, by_slip = collection.contract.customer, collection.batch.retailer_id not in no_slips
        context = {
            "name": customer.name,
            "contract": collection.contract.number,
            "is_debit": collection.batch.method == PaymentMethod.DEBIT,
            "date": day,
            "amount": collection.amount,
            "failure": failure,
            "by_slip": by_slip,
        }
        notices.append(
            outbox.Notice(f"uncollected:{collection.pk}", customer.email, customer.language, context)
        )
        slips += [collection.bill_number] * by_slip
    outbox.queue("uncollected", notices)
    paper.queue("slip", slips)
    on_paper = [c.pk for c, _day, _why in results if c.mandate_id and c.contract.paper_debit_notice]
    paper.queue("debit_notice", on_paper)
    return list(known.values())


def waiting(batch: Batch) -> list[Collection]:
    return list(batch.collections.filter(state=State.REQUESTED).order_by("pk"))


def split(payment: Payment, batch: Batch, today: date) -> None:
    """Share an operator's stored payment over its list, in order. What fills no row waits for a match."""
    paid, left = [], payment.amount
    for collection in waiting(batch):
        if collection.amount <= left:
            paid.append((collection, _payment(collection, payment.date, collection.amount, payment)))
            left -= collection.amount
    if not paid:
        raise RefusalError("この請求データに、この入金で消し込める請求はありません。")
    rest = (
        [
            Payment(
                date=payment.date,
                amount=left,
                payer=payment.payer,
                reference=f"{batch.number} の残り",
                parent=payment,
            )
        ]
        if left
        else []
    )
    receiving.receive([*(part for _collection, part in paid), *rest], today)
    _collected(paid)
    Payment.objects.filter(pk=payment.pk).update(
        state=Payment.State.SPLIT, method=Payment.Method.BULK, applied_date=today
    )


@transaction.atomic
def settle_list(batch: Batch, payment: Payment, *, today: date, actor: audit.Actor) -> None:
    """`payment` is new, or one that waits for a match."""
    lock_all_contracts()
    if payment.date > today:
        raise RefusalError("支払日が未来の日付です。")
    if payment.pk is None:
        receiving.receive([payment], today)
    receiving.reload(payment, Payment.State.UNMATCHED)
    split(payment, batch, today)
    audit.record(actor, "おまとめの入金", payment, {"請求データ": ("", str(batch))})
