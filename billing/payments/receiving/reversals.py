"""Taking a payment off the ledger."""

from collections.abc import Sequence
from datetime import date

from django.db import transaction

from billing.contracts.locks import lock_all_contracts, lock_contract
from billing.ledger import posting
from billing.payments import follow_up
from billing.payments.models import Collection, Deposit, Payment
from billing.payments.receiving import intake
from core import audit
from core.errors import RefusalError
from tariffs.models import PaymentMethod

State = Payment.State


@transaction.atomic
def reverse(payment: Payment, *, today: date, actor: audit.Actor, reason: str, requeue: bool = False) -> None:
    """With `requeue`, the money did come but is someone else's, and goes back to wait for a match."""
    if payment.contract_id:
        lock_contract(payment.contract_id)
    else:
        lock_all_contracts()
    intake.lock_payment(payment, Payment.REVERSE.sources)
    whole = [payment, *_shares(payment)]
    if any(each.state == State.REVERSED for each in whole):
        raise RefusalError("配分した入金の一部が取消済みです。残りも 1 件ずつ取り消してください。")
    applied = [each for each in whole if each.state == State.APPLIED]
    Payment.REVERSE.apply(Payment.objects.filter(pk__in=[each.pk for each in whole]), reversed_date=today)
    _reopen_operator_lists(applied)
    follow_up.post([_reversal(each, reason) for each in applied], today=today)

    if payment.method == Payment.Method.DEPOSIT and payment.contract:
        Deposit.objects.create(contract=payment.contract, date=today, amount=payment.amount, reason=reason)
    elif requeue or _is_share_of_a_list(payment):
        intake.receive([_unmatched_copy(payment, today)], today)
    audit.record(actor, "入金の取消", payment, reason=reason)


def _shares(payment: Payment) -> list[Payment]:
    """What was left of an operator's payment may have been shared over another list in its turn."""
    if payment.state != State.SPLIT:
        return []
    return [share for part in payment.parts.all() for share in (part, *_shares(part))]


def _is_share_of_a_list(payment: Payment) -> bool:
    """Such money did come, in the operator's payment, whoever it turns out to be for."""
    return (
        payment.state == State.APPLIED and payment.parent is not None and payment.parent.state == State.SPLIT
    )


def _reopen_operator_lists(payments: Sequence[Payment]) -> None:
    """An operator's list can then be paid again. Any other request stays made, and is not repeated."""
    paid_rows = Collection.objects.filter(
        contract__in=[payment.contract_id for payment in payments],
        payment__in=payments,
        batch__method=PaymentMethod.BULK,
    )
    Collection.REOPEN.apply(paid_rows, payment=None)


def _reversal(payment: Payment, reason: str) -> posting.Posting:
    return posting.reversal(
        payment.contract_id or 0,
        payment_id=payment.pk,
        amount=payment.amount,
        bill_number=payment.bill_number,
        reason=reason,
    )


def _unmatched_copy(payment: Payment, today: date) -> Payment:
    """It is reported in the month of the reversal, so that no month has the money twice."""
    kept = ("date", "amount", "method", "named", "reference", "payer")
    return Payment(parent=payment, accounting_date=today, **{name: getattr(payment, name) for name in kept})
