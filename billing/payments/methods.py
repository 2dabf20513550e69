"""How a contract is paid, and the account that is debited."""

from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts import amend
from billing.contracts.locks import lock_contract
from billing.contracts.models import Contract
from billing.ledger.position import positions
from billing.payments import banks
from billing.payments.dues import load_dues
from billing.payments.models import Mandate
from core import audit, paper
from core.errors import RefusalError
from core.language import in_japanese
from tariffs.models import PaymentMethod

State = Mandate.State
HOLDER_LENGTH = 30


def allowed(contract: Contract, today: date) -> list[PaymentMethod]:
    methods = contract.plan_on(today).plan.payment_methods
    return [method for method in methods if method != PaymentMethod.BULK or contract.bulk_operator_id]


def _require_allowed(contract: Contract, method: str, today: date) -> None:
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
        _require_allowed(contract, method, today)
        if method == PaymentMethod.DEBIT and not contract.mandates.filter(state=State.ACTIVE).exists():
            raise RefusalError(_("口座振替には、口座の登録が必要です。"))
    with in_japanese():
        amend.change_fields(
            contract,
            None,
            actor=actor,
            action="支払方法の変更",
            reason=reason,
            payment_method=method,
            **options,
        )
    if changed and method == PaymentMethod.SLIP:  # nothing else will now collect what is already billed
        dues = load_dues(positions([contract.pk]))[contract.pk]
        paper.queue("slip", {due.debt.bill_number for due in dues if not (due.collection or due.as_billed)})


def new_mandate(
    contract_id: int,
    today: date,
    *,
    bank_code: str,
    branch_code: str,
    account_type: str,
    account_number: str,
    holder: str,
) -> Mandate:
    """Unsaved. Raises `CellError` if there is no such branch. `holder` is in bank kana."""
    office = banks.branch(bank_code, branch_code)
    return Mandate(
        contract_id=contract_id,
        bank_code=bank_code,
        branch_code=branch_code,
        bank_name=office.name,
        bank_kana=office.bank_kana,
        branch_kana=office.branch_kana,
        account_type=account_type,
        account_number=account_number,
        holder=holder[:HOLDER_LENGTH],
        recorded_date=today,
    )


@transaction.atomic
def propose(mandate: Mandate, *, today: date, actor: audit.Actor) -> Mandate:
    """Store an account that is not debited until staff confirm it with the bank."""
    lock_contract(mandate.contract_id)
    _require_allowed(mandate.contract, PaymentMethod.DEBIT, today)
    mandate.contract.mandates.filter(state=State.WAITING).update(state=State.ENDED)
    mandate.state = State.WAITING
    mandate.save()
    with in_japanese():
        audit.record(actor, "振替口座の申込み", mandate.contract, {"口座": ("", str(mandate))})
    return mandate


@transaction.atomic
def confirm(mandate: Mandate, *, today: date, actor: audit.Actor, reason: str = "") -> None:
    lock_contract(mandate.contract_id)
    mandate.refresh_from_db()
    if mandate.state != State.WAITING:
        raise RefusalError("この口座は、確認待ちではありません。")
    contract = mandate.contract
    contract.mandates.filter(state=State.ACTIVE).update(state=State.ENDED)
    contract.mandates.filter(pk=mandate.pk).update(state=State.ACTIVE)
    audit.record(actor, "振替口座の登録", contract, {"口座": ("", str(mandate))}, reason)
    choose(contract, PaymentMethod.DEBIT, today=today, actor=actor, reason=reason)


@transaction.atomic
def end(mandate: Mandate, *, actor: audit.Actor, reason: str) -> None:
    lock_contract(mandate.contract_id)
    if Mandate.objects.filter(pk=mandate.pk).exclude(state=State.ENDED).update(state=State.ENDED):
        audit.record(actor, "振替口座の終了", mandate.contract, {"口座": (str(mandate), "")}, reason)
