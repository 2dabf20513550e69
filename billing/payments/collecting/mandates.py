"""The bank account that a contract is debited from."""

from datetime import date

from django.db import transaction

from billing.contracts.locks import lock_contract
from billing.contracts.models import Contract
from billing.ledger.position import positions
from billing.payments import banks
from billing.payments.collecting import in_flight, mandate_notices, methods
from billing.payments.collecting.mandate_notices import Change, Event
from billing.payments.models import Mandate
from core import audit
from core.errors import RefusalError
from core.language import in_japanese
from tariffs.models import PaymentMethod

State = Mandate.State


HOLDER_LENGTH = 30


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
    methods.require_allowed(mandate.contract, PaymentMethod.DEBIT, today)
    Mandate.END.apply(mandate.contract.mandates.filter(state=State.WAITING))
    mandate.state = State.WAITING
    mandate.save()
    with in_japanese():
        audit.record(actor, "振替口座の申込み", mandate.contract, {"口座": ("", str(mandate))})
    mandate_notices.tell([Change(mandate.contract, Event.PROPOSED, mandate)])
    return mandate


@transaction.atomic
def confirm(mandate: Mandate, *, today: date, actor: audit.Actor, reason: str = "") -> None:
    lock_contract(mandate.contract_id)
    mandate.refresh_from_db()
    if not Mandate.CONFIRM.is_open_to(mandate):
        raise RefusalError("この口座は、確認待ちではありません。")
    contract = mandate.contract
    old = contract.mandates.filter(state=State.ACTIVE).first()
    Mandate.END.apply(contract.mandates.filter(state=State.ACTIVE))
    Mandate.CONFIRM.apply(contract.mandates.filter(pk=mandate.pk))
    audit.record(actor, "振替口座の登録", contract, {"口座": ("", str(mandate))}, reason)
    methods.choose(contract, PaymentMethod.DEBIT, today=today, actor=actor, reason=reason)
    mandate_notices.tell([Change(contract, Event.REGISTERED, mandate, old)])


@transaction.atomic
def end(mandate: Mandate, *, actor: audit.Actor, reason: str) -> None:
    lock_contract(mandate.contract_id)
    mandate.refresh_from_db()
    event = Event.WITHDRAWN if mandate.state == State.WAITING else Event.ENDED
    if Mandate.END.apply(Mandate.objects.filter(pk=mandate.pk)):
        audit.record(actor, "振替口座の終了", mandate.contract, {"口座": (str(mandate), "")}, reason)
        in_flight.update_unsent(positions([mandate.contract_id]))
        mandate_notices.tell([Change(mandate.contract, event, mandate)])


def end_for_former_holder(contract: Contract, *, today: date, actor: audit.Actor, reason: str) -> None:
    """Stop all that draws on a holder who has died or been succeeded. The caller holds the contract's lock.

    They are sent no word of it.
    """
    for mandate in contract.mandates.exclude(state=State.ENDED):
        audit.record(actor, "振替口座の終了", contract, {"口座": (str(mandate), "")}, reason)
    Mandate.END.apply(contract.mandates.all())
    contract.mandates.update(of_former_holder=True)
    methods.stop_collecting(contract, today=today, actor=actor, reason=reason)
