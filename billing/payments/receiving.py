"""Putting payments on the ledger, and taking them off again."""

from collections.abc import Collection as Many
from collections.abc import Sequence
from datetime import date

from django.db import transaction

from billing.contracts.locks import lock_all_contracts, lock_contract
from billing.contracts.models import Contract
from billing.ledger.models import LedgerEntry
from billing.ledger.position import Entry, positions
from billing.payments import arrears, late
from billing.payments.dues import load_dues
from billing.payments.models import Collection, Deposit, Payment
from billing.statements.models import Bill
from core import audit
from core.db.bulk import insert_new, insert_rows
from core.errors import RefusalError
from tariffs.models import PaymentMethod

State = Payment.State
_MAY_BE_DEBITS = (Payment.Method.TRANSFER, Payment.Method.DEBIT)
_ENTRY = ("contract", "kind", "amount", "bill_number", "paid_date", "payment_id")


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


def follow_up(contract_ids: Many[int], today: date) -> None:
    """All that depends on the ledger, after it has moved."""
    late.assess(found := positions(contract_ids))
    arrears.refresh_listed(found, today)


def _post(payments: Sequence[Payment], today: date) -> None:
    rows = [
        (p.contract_id, "payment", -p.amount, p.bill_number, None if p.on_time else p.date, p.pk)
        for p in sorted(payments, key=lambda payment: payment.date)
    ]
    insert_rows(LedgerEntry, _ENTRY, rows, entry_date=today)
    follow_up({payment.contract_id or 0 for payment in payments}, today)


def _recognise_debits(payments: Sequence[Payment]) -> None:
    """Money that comes on a bill's first debit date is that debit, even if no result file brought it."""
    plain = [payment for payment in payments if payment.method in _MAY_BE_DEBITS and not payment.on_time]
    debited = Contract.objects.filter(
        pk__in={p.contract_id for p in plain}, payment_method=PaymentMethod.DEBIT
    )
    found = positions(list(debited.values_list("pk", flat=True)))
    dues = load_dues(found)
    for payment in sorted(plain, key=lambda payment: payment.date):
        if (pk := payment.contract_id) not in found:
            continue
        unpaid = [d for d in dues[pk] if d.debt.owed and payment.bill_number in ("", d.debt.bill_number)]
        # What staff call a debit was drawn for its own bill, however many older ones are unpaid.
        for due in unpaid if payment.method == Payment.Method.DEBIT else unpaid[:1]:
            failed = due.collection and due.collection.state == Collection.State.FAILED
            if due.debit_date == payment.date and payment.amount <= due.debt.owed and not failed:
                payment.method, payment.on_time = Payment.Method.DEBIT, True
                payment.bill_number = due.debt.bill_number
                break
        found[pk].enter(Entry("payment", -payment.amount, payment.date, payment.bill_number))


def _check_bill(contract: Contract, number: str) -> str:
    """The bill's number, given its own or that of one of its statements."""
    bills = Bill.objects.filter(contract=contract, pk__in=[number, number.rpartition("-")[0]])
    if number and not (number := bills.values_list("pk", flat=True).first() or ""):
        raise RefusalError("この契約に、その番号の請求はありません。")
    return number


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
        contract=contract, date=date, amount=amount, bill_number=_check_bill(contract, bill_number), **details
    )
    receive([payment], today)
    audit.record(actor, "入金の登録", payment, audit.differences({}, audit.snapshot(payment)))
    return payment


def reload(payment: Payment, *states: str) -> None:
    """Lock it, and refuse if someone else has dealt with it meanwhile."""
    payment.refresh_from_db(from_queryset=Payment.objects.select_for_update())
    if payment.state not in states:
        raise RefusalError(f"この入金は「{payment.get_state_display()}」のため、この操作はできません。")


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
    reload(payment, State.UNMATCHED)
    payment.contract, payment.bill_number = contract, _check_bill(contract, bill_number)
    payment.state, payment.applied_date = State.APPLIED, today
    payment.save()
    _post([payment], today)
    audit.record(actor, "入金の照合", payment, {"契約": ("", contract.number)}, reason)


def _shares(payment: Payment) -> list[Payment]:
    """What was left of an operator's payment may have been shared over another list in its turn."""
    parts = payment.parts.all() if payment.state == State.SPLIT else ()
    return [share for part in parts for share in (part, *_shares(part))]


@transaction.atomic
def reverse(payment: Payment, *, today: date, actor: audit.Actor, reason: str, requeue: bool = False) -> None:
    """With `requeue`, the money did come but is someone else's, and goes back to wait for a match."""
    if payment.contract_id:
        lock_contract(payment.contract_id)
    else:
        lock_all_contracts()
    reload(payment, State.APPLIED, State.UNMATCHED, State.SPLIT)
    if payment.parent and payment.parent.state == State.SPLIT and payment.state == State.APPLIED:
        requeue = True  # its share of the operator's payment did come
    parts = _shares(payment)
    if any(part.state == State.REVERSED for part in parts):
        raise RefusalError("配分した入金の一部が取消済みです。残りも 1 件ずつ取り消してください。")
    applied = [each for each in (payment, *parts) if each.state == State.APPLIED]
    _unpost(applied, today, reason)
    Payment.objects.filter(pk__in=[each.pk for each in (payment, *parts)]).update(
        state=State.REVERSED, reversed_date=today
    )
    # An operator's list can then be paid again. Any other request stays made, and is not repeated.
    lists = Collection.objects.filter(
        contract__in=[p.contract_id for p in applied], payment__in=applied, batch__method=PaymentMethod.BULK
    )
    lists.update(state=Collection.State.REQUESTED, payment=None)
    if payment.method == Payment.Method.DEPOSIT and payment.contract:
        Deposit.objects.create(contract=payment.contract, date=today, amount=payment.amount, reason=reason)
    elif requeue:
        kept = {
            name: getattr(payment, name)
            for name in ("date", "amount", "method", "named", "reference", "payer")
        }
        receive([Payment(parent=payment, **kept)], today)
    follow_up({each.contract_id or 0 for each in applied}, today)
    audit.record(actor, "入金の取消", payment, reason=reason)


@transaction.atomic
def excuse(payment: Payment, *, today: date, actor: audit.Actor, reason: str) -> None:
    """The retailer drew it late, so it counts as on time."""
    lock_contract(payment.contract_id or 0)
    reload(payment, State.APPLIED)
    if payment.on_time:
        raise RefusalError("この入金は、すでに期日内として扱っています。")
    count_as_on_time(payment, today, reason)
    audit.record(actor, "当社都合の遅れとして登録", payment, reason=reason)


def count_as_on_time(payment: Payment, today: date, note: str) -> None:
    """The ledger takes it off and on again. The caller holds the contract's lock."""
    payment.on_time = True
    payment.save(update_fields=["on_time"])
    _unpost([payment], today, note)
    _post([payment], today)


def _unpost(payments: Sequence[Payment], today: date, reason: str) -> None:
    rows = [(p.contract_id, "reversal", p.amount, p.bill_number, None, p.pk) for p in payments]
    insert_rows(LedgerEntry, _ENTRY, rows, entry_date=today, note=reason)
