"""How a contract is paid."""

from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts import amendments
from billing.contracts.locks import lock_contract
from billing.contracts.models import Contract
from billing.ledger.position import positions
from billing.payments.collecting import in_flight, slips
from billing.payments.collecting.dues import load_dues
from billing.payments.models import Mandate
from core import audit
from core.errors import RefusalError
from core.language import in_japanese
from tariffs.models import PaymentMethod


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
    changed = method != contract.payment_method
    if changed:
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
    found = positions([contract.pk])
    in_flight.update_unsent(found)
    if changed and method == PaymentMethod.SLIP:  # nothing else will now collect what is already billed
        dues = load_dues(found)[contract.pk]
        slips.queue(
            {due.debt.bill_number for due in dues if not (due.collection or due.document.went_as_slip)}
        )
