"""How a contract is paid."""

from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts import amendments
from billing.contracts.locks import lock_contract
from billing.contracts.models import Contract
from billing.ledger import posting
from billing.ledger.position import positions
from billing.payments.collecting import in_flight, slips
from billing.payments.collecting.dues import REQUESTED_IN_BATCHES, Due, load_dues
from billing.payments.models import Mandate
from core import audit
from core.errors import RefusalError
from core.language import in_japanese
from tariffs.models import PaymentMethod


def in_effect(contract: Contract) -> str:
    """A contract that names an operator and no method is on the operator's list."""
    return contract.payment_method or (PaymentMethod.BULK if contract.bulk_operator_id else "")


def allowed(contract: Contract, today: date) -> list[PaymentMethod]:
    methods = contract.plan_on(today).plan.payment_methods
    return [method for method in methods if method != PaymentMethod.BULK or contract.bulk_operator_id]


def require_allowed(contract: Contract, method: str, today: date) -> None:
    if method not in allowed(contract, today):
        raise RefusalError(
            _("このプランでは、%(method)sを選べません。") % {"method": PaymentMethod(method).label}
        )


@transaction.atomic
def choose(
    contract: Contract, method: str, *, today: date, actor: audit.Actor, reason: str = "", **options: Any
) -> None:
    """`options` are the contract's `debit_day` and paper notices. They apply from the next statement."""
    lock_contract(contract.pk)
    contract.refresh_from_db()
    before = contract.payment_method
    if method != before:
        require_allowed(contract, method, today)
        if (
            method == PaymentMethod.DEBIT
            and not contract.mandates.filter(state=Mandate.State.ACTIVE).exists()
        ):
            raise RefusalError(_("口座振替には、口座の登録が必要です。"))
    with in_japanese():
        amendments.change_fields(
            contract,
            actor=actor,
            action="支払方法の変更",
            reason=reason,
            payment_method=method,
            **options,
        )
    follow_change(contract.pk, before=before, today=today)


def stop_collecting(contract: Contract, *, today: date, actor: audit.Actor, reason: str) -> None:
    """Move to slips, even on a plan that offers none. The caller holds the contract's lock."""
    if in_effect(contract) in REQUESTED_IN_BATCHES:
        slip = PaymentMethod.SLIP.value
        switch(contract, slip, today=today, actor=actor, action="支払方法の変更", reason=reason)


def switch(
    contract: Contract, method: str, *, today: date, actor: audit.Actor, action: str, reason: str = ""
) -> None:
    """As part of a procedure that has done its own checks, and holds the contract's lock."""
    before = in_effect(contract)
    amendments.change_fields(contract, actor=actor, action=action, reason=reason, payment_method=method)
    follow_change(contract.pk, before=before, today=today)


def follow_change(contract_id: int, *, before: str, today: date) -> None:
    """Let unpaid bills follow the contract's method or account. The caller holds the contract's lock."""
    contract = Contract.objects.filter(pk=contract_id)
    method = contract.values_list("payment_method", flat=True).get()
    if method in REQUESTED_IN_BATCHES and before not in REQUESTED_IN_BATCHES:
        contract.update(collected_since=today)
    found = positions([contract_id])
    in_flight.update_unsent(found)
    if method == PaymentMethod.SLIP and before != method:  # nothing else will now collect what is billed
        dues = load_dues(found)[contract_id]
        unasked = [due for due in dues if not (due.collection or due.document.went_as_slip)]
        if before in REQUESTED_IN_BATCHES:
            _leave_time_to_pay(contract_id, unasked, today)
        slips.queue({due.debt.collected_with for due in unasked})


def _leave_time_to_pay(contract_id: int, unasked: list[Due], today: date) -> None:
    """The customer was waiting for us to collect, so the slip is the first that they are asked.

    A bill due on 9 August is to be debited on the 23rd. A change to slips on the 20th makes it due on
    19 September.
    """
    postings = []
    for due in unasked:
        later = due.due_if_asked_on(today)
        if later and later != due.debt.due_date:
            entry = posting.more_time(
                contract_id, bill_number=due.debt.collected_with, due_date=later, reason="支払方法の変更"
            )
            if entry not in postings:
                postings.append(entry)
    # No money moves, so nothing need follow but the staff's lists, which the daily job updates.
    posting.post(postings, today=today)
