"""A building operator's payment of a whole list (おまとめ)."""

from datetime import date

from django.db import transaction

from billing.contracts.locks import lock_all_contracts
from billing.payments.models import Batch, Collection, Payment
from billing.payments.receiving import intake, results
from core import audit
from core.errors import RefusalError


def waiting(batch: Batch) -> list[Collection]:
    return list(batch.collections.filter(state=Collection.State.REQUESTED).order_by("pk"))


def split(payment: Payment, batch: Batch, today: date) -> None:
    """Share an operator's stored payment over its list, in order. What fills no row waits for a match.

    10,000 comes for rows of 6,000, 5,000 and 3,000. The first and the third are paid, and 1,000 is left.
    """
    paid, left = [], payment.amount
    for collection in waiting(batch):
        if collection.amount <= left:
            paid.append((collection, results.payment_of(collection, payment.date, parent=payment)))
            left -= collection.amount
    if not paid:
        raise RefusalError("この請求データに、この入金で消し込める請求はありません。")
    parts = [part for _collection, part in paid]
    if left:
        reference = f"{batch.number} の残り"
        parts.append(
            Payment(date=payment.date, amount=left, payer=payment.payer, reference=reference, parent=payment)
        )
    applied_date = intake.applied_on(payment)
    for part in parts:
        part.accounting_date = applied_date
    results.mark_answered({batch.pk})
    intake.receive(parts, today)
    results.mark_collected(paid)
    Payment.SPLIT.apply(
        Payment.objects.filter(pk=payment.pk), method=Payment.Method.BULK, applied_date=applied_date
    )


@transaction.atomic
def pay_list(batch: Batch, payment: Payment, *, today: date, actor: audit.Actor) -> None:
    """`payment` is new, or one that waits for a match."""
    lock_all_contracts()
    if payment.date > today:
        raise RefusalError("支払日が未来の日付です。")
    if payment.pk is None:
        intake.receive([payment], today)
    intake.lock_payment(payment, Payment.SPLIT.sources)
    split(payment, batch, today)
    audit.record(actor, "おまとめの入金", payment, {"請求データ": ("", str(batch))})
