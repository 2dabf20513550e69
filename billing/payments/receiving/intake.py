"""Putting payments on the ledger."""

from collections.abc import Collection, Sequence
from datetime import date

from django.db import transaction

from billing.contracts.locks import lock_contract
from billing.contracts.models import Contract
from billing.ledger import posting
from billing.payments import follow_up
from billing.payments.models import ClosedMonth, Payment
from billing.payments.receiving.allocation import allocate
from billing.statements.models import Bill
from core import audit
from core.db.bulk import insert_new
from core.errors import RefusalError
from core.models import AuditEntry

State = Payment.State
_TYPED = "入金の登録"


def receive(payments: Sequence[Payment], today: date) -> None:
    """Store new payments, and apply those that have a contract. The caller holds the contracts' locks."""
    first_open_day = ClosedMonth.first_open_day()
    for payment in payments:
        payment.recorded_date = today
        payment.accounting_date = max(payment.accounting_date or payment.date, first_open_day)
    matched = [payment for payment in payments if payment.contract_id]
    write_backs = allocate(matched)
    for payment in matched:
        payment.state, payment.applied_date = State.APPLIED, payment.accounting_date
    insert_new(Payment, payments)
    _post(matched, write_backs, today)


def applied_on(payment: Payment) -> date:
    """For a payment that has waited: the day on which its month's report, or the first open one, takes it."""
    return max(payment.accounting_date, ClosedMonth.first_open_day())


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
    audit.record(actor, _TYPED, payment, audit.differences({}, audit.snapshot(payment)))
    return payment


def typed_by(payments: Sequence[Payment]) -> dict[int, str]:
    """For each of them that was entered by hand, who did it."""
    entries = AuditEntry.objects.filter(
        action=_TYPED, subject_type="payments.payment", subject_id__in=[str(each.pk) for each in payments]
    )
    return {int(pk): actor for pk, actor in entries.values_list("subject_id", "actor")}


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
    payment.state, payment.applied_date = Payment.MATCH.target, applied_on(payment)
    write_backs = allocate([payment])
    payment.save()
    _post([payment], write_backs, today)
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


def _post(payments: Sequence[Payment], write_backs: list[posting.Posting], today: date) -> None:
    postings = [
        posting.payment(
            payment.contract_id or 0,
            payment_id=payment.pk,
            amount=payment.amount,
            bill_number=payment.bill_number,
            paid_date=None if payment.on_time else payment.date,
            entry_date=payment.applied_date,
        )
        for payment in sorted(payments, key=lambda payment: payment.date)
    ]
    follow_up.post(write_backs + postings, today=today)


def _bill_named(contract: Contract, number: str) -> str:
    """The bill's number, given its own or that of one of its statements."""
    if not number:
        return ""
    bill = Bill.objects.filter(contract=contract, pk__in=[number, number.rpartition("-")[0]]).first()
    if bill is None:
        raise RefusalError("この契約に、その番号の請求はありません。")
    return bill.number
