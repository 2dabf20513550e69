"""Putting payments on the ledger."""

from collections.abc import Collection, Sequence
from datetime import date

from django.db import transaction

from billing.contracts.locks import lock_contract
from billing.contracts.models import Contract
from billing.ledger import posting
from billing.ledger.entries import Entry
from billing.ledger.models import LedgerEntry
from billing.ledger.position import positions
from billing.payments import follow_up
from billing.payments.collecting.dues import Due, load_dues
from billing.payments.models import Payment
from billing.statements.models import Bill
from core import audit
from core.db.bulk import insert_new
from core.errors import RefusalError
from tariffs.models import PaymentMethod

State = Payment.State
_MAY_BE_DEBITS = (Payment.Method.TRANSFER, Payment.Method.DEBIT)


def receive(payments: Sequence[Payment], today: date) -> None:
    """Store new payments, and apply those that have a contract. The caller holds the contracts' locks."""
    matched = [payment for payment in payments if payment.contract_id]
    _recognise_debits(matched)
    for payment in payments:
        payment.recorded_date = today
    for payment in matched:
        payment.state, payment.applied_date = State.APPLIED, today
    insert_new(Payment, payments)
    _post(matched, today)


@transaction.atomic
def enter_payment(
    *,
    contract: Contract,
    date: date,
    amount: int,
    today: date,
    actor: audit.Actor,
    bill_number: str = "",
    **details: object,
) -> Payment:
    """`details` are further fields of the payment."""
    if date > today:
        raise RefusalError("支払日が未来の日付です。")
    lock_contract(contract.pk)
    payment = Payment(
        contract=contract, date=date, amount=amount, bill_number=_bill_named(contract, bill_number), **details
    )
    receive([payment], today)
    audit.record(actor, "入金の登録", payment, audit.differences({}, audit.snapshot(payment)))
    return payment


@transaction.atomic
def match(
    payment: Payment,
    *,
    contract: Contract,
    today: date,
    actor: audit.Actor,
    bill_number: str = "",
    reason: str = "",
) -> None:
    lock_contract(contract.pk)
    lock_payment(payment, Payment.MATCH.sources)
    payment.contract, payment.bill_number = contract, _bill_named(contract, bill_number)
    payment.state, payment.applied_date = Payment.MATCH.target, today
    payment.save()
    _post([payment], today)
    audit.record(actor, "入金の照合", payment, {"契約": ("", contract.number)}, reason)


@transaction.atomic
def excuse(payment: Payment, *, today: date, actor: audit.Actor, reason: str) -> None:
    """The retailer drew it late, so it counts as on time."""
    lock_contract(payment.contract_id or 0)
    lock_payment(payment, [State.APPLIED])
    if payment.on_time:
        raise RefusalError("この入金は、すでに期日内として扱っています。")
    count_as_on_time(payment, today, reason)
    audit.record(actor, "当社都合の遅れとして登録", payment, reason=reason)


def count_as_on_time(payment: Payment, today: date, reason: str) -> None:
    """The caller holds the contract's lock."""
    payment.on_time = True
    payment.save(update_fields=["on_time"])
    entry = posting.on_time(
        payment.contract_id or 0, payment_id=payment.pk, bill_number=payment.bill_number, reason=reason
    )
    follow_up.post([entry], today=today)


def lock_payment(payment: Payment, states: Collection[str]) -> None:
    """Read it afresh, and refuse if someone else has dealt with it meanwhile."""
    payment.refresh_from_db(from_queryset=Payment.objects.select_for_update())
    if payment.state not in states:
        raise RefusalError(f"この入金は「{payment.get_state_display()}」のため、この操作はできません。")


def _post(payments: Sequence[Payment], today: date) -> None:
    postings = [
        posting.payment(
            payment.contract_id or 0,
            payment_id=payment.pk,
            amount=payment.amount,
            bill_number=payment.bill_number,
            paid_date=None if payment.on_time else payment.date,
        )
        for payment in sorted(payments, key=lambda payment: payment.date)
    ]
    follow_up.post(postings, today=today)


def _recognise_debits(payments: Sequence[Payment]) -> None:
    """Money that comes on a bill's first debit date is that debit, even if no result file brought it."""
    plain = [payment for payment in payments if payment.method in _MAY_BE_DEBITS and not payment.on_time]
    debited = Contract.objects.filter(
        pk__in={payment.contract_id for payment in plain}, payment_method=PaymentMethod.DEBIT
    )
    found = positions(list(debited.values_list("pk", flat=True)))
    dues = load_dues(found)
    for payment in sorted(plain, key=lambda payment: payment.date):
        if payment.contract_id not in found:
            continue
        if due := _debited_by(payment, dues[payment.contract_id]):
            payment.method, payment.on_time = Payment.Method.DEBIT, True
            payment.bill_number = due.debt.bill_number
        # So that the contract's next payment meets only what is still unpaid.
        entry = Entry(LedgerEntry.Kind.PAYMENT, -payment.amount, payment.date, payment.bill_number)
        found[payment.contract_id].enter(entry)


def _debited_by(payment: Payment, dues: Sequence[Due]) -> Due | None:
    unpaid = [due for due in dues if due.debt.owed and payment.bill_number in ("", due.debt.bill_number)]
    # What staff call a debit was drawn for its own bill, however many older ones are unpaid.
    candidates = unpaid if payment.method == Payment.Method.DEBIT else unpaid[:1]
    for due in candidates:
        if due.debit_date == payment.date and payment.amount <= due.debt.owed and not due.has_failed:
            return due
    return None


def _bill_named(contract: Contract, number: str) -> str:
    """The bill's number, given its own or that of one of its statements."""
    if not number:
        return ""
    bill = Bill.objects.filter(contract=contract, pk__in=[number, number.rpartition("-")[0]]).first()
    if bill is None:
        raise RefusalError("この契約に、その番号の請求はありません。")
    return bill.number
