"""Seeing what a payment is for, the same way whether a file brought it or staff typed or matched it."""

from collections.abc import Sequence

from billing.contracts.models import Contract
from billing.ledger import posting
from billing.ledger.entries import Entry
from billing.ledger.models import LedgerEntry
from billing.ledger.position import Position, positions
from billing.payments.collecting.dues import Due, load_dues
from billing.payments.models import Payment
from tariffs.models import PaymentMethod

Kind = LedgerEntry.Kind
_MAY_BE_DEBITS = (Payment.Method.TRANSFER, Payment.Method.DEBIT)


def allocate(payments: Sequence[Payment]) -> list[posting.Posting]:
    """Fill in the bill that each payment is plainly for, and return the write-offs that they take back."""
    debited = _debited_contracts(payments)
    unnamed = {payment.contract_id or 0 for payment in payments if not payment.bill_number}
    entries = LedgerEntry.objects.filter(contract__in={payment.contract_id for payment in payments})
    written_off = set(entries.filter(kind=Kind.WRITE_OFF).values_list("contract", flat=True))
    found = positions(debited | unnamed | written_off)
    dues = load_dues({pk: found[pk] for pk in debited})

    write_backs = []
    for payment in sorted(payments, key=lambda payment: payment.date):
        pk = payment.contract_id or 0
        if pk not in found:
            continue
        position = found[pk]
        if due := _debited_by(payment, dues.get(pk, ())):
            payment.method, payment.on_time = Payment.Method.DEBIT, True
            payment.bill_number = due.debt.collected_with
        elif not payment.bill_number:
            payment.bill_number = _bill_of_that_amount(payment, position)
        for number, amount in _recovered(payment, position).items():
            write_backs.append(
                posting.write_back(pk, amount=amount, bill_number=number, reason="お支払いによる、免除の戻し")
            )
            position.enter(Entry(Kind.WRITE_OFF, amount, payment.date, number))
        # So that the contract's next payment meets only what is still unpaid.
        position.enter(Entry(Kind.PAYMENT, -payment.amount, payment.date, payment.bill_number))
    return write_backs


def _may_be_a_debit(payment: Payment) -> bool:
    return payment.method in _MAY_BE_DEBITS and not payment.on_time


def _debited_contracts(payments: Sequence[Payment]) -> set[int]:
    ids = {payment.contract_id or 0 for payment in payments if _may_be_a_debit(payment)}
    return set(
        Contract.objects.filter(pk__in=ids, payment_method=PaymentMethod.DEBIT).values_list("pk", flat=True)
    )


def _debited_by(payment: Payment, dues: Sequence[Due]) -> Due | None:
    """Money that comes on a bill's first debit date is that debit, even if no result file brought it."""
    if not _may_be_a_debit(payment):
        return None
    unpaid = [due for due in dues if due.debt.owed]
    if payment.bill_number:
        unpaid = [due for due in unpaid if due.debt.answers_to(payment.bill_number)]
    # What staff call a debit was drawn for its own bill, however many older ones are unpaid.
    candidates = unpaid if payment.method == Payment.Method.DEBIT else unpaid[:1]
    for due in candidates:
        drawn = sum(each.debt.owed for each in unpaid if each.debt.entry_id == due.debt.entry_id)
        if due.debit_date == payment.date and payment.amount <= drawn and not due.has_failed:
            return due
    return None


def _bill_of_that_amount(payment: Payment, position: Position) -> str:
    """A customer owes 1,000 from before and a bill of 5,475. A payment of 5,475 is for the bill.

    It is empty if the payment matches none, or matches what it would pay first anyway.
    """
    first_due = [debt for debt in position.unpaid if debt.due_date == position.unpaid[0].due_date]
    if payment.amount == sum(debt.owed for debt in first_due):
        return ""
    for debt in position.unpaid:
        if debt.shown_with and not debt.is_agreed:
            asked_for = sum(each.owed for each in position.collected_with(debt.shown_with))
            if payment.amount == asked_for:
                return debt.shown_with
        if payment.amount not in (debt.owed, debt.amount, position.owed_on(debt.bill_number)):
            continue
        if debt is position.unpaid[0] or debt.is_agreed:  # agreed parts are paid in the order of their dates
            return ""
        if debt.since <= payment.date:
            return debt.bill_number
    return ""


def _recovered(payment: Payment, position: Position) -> dict[str, int]:
    """By bill, what was written off and is now paid after all."""
    if payment.bill_number:
        debts = [debt for debt in position.debts if debt.answers_to(payment.bill_number)]
    else:
        debts = position.debts
    left = payment.amount - sum(debt.owed for debt in debts)
    recovered: dict[str, int] = {}
    for debt in debts:
        if (amount := min(left, debt.written_off)) > 0:
            recovered[debt.bill_number] = recovered.get(debt.bill_number, 0) + amount
            left -= amount
    return recovered
