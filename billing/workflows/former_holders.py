"""What was written to a contract's former holder, and may not be sent again to the present one."""

from billing.contracts.models import Contract
from billing.lifecycle.models import Succession
from billing.statements.models import Statement
from billing.workflows.correspondence import SLIP
from core.errors import RefusalError
from core.models import OutboxMessage

# A successor takes over the bills and what is owed on them, but nothing else.
_INHERITED = ("statement", SLIP, "reminder")


def is_theirs(contract: Contract, message: OutboxMessage | None) -> bool:
    succession = Succession.objects.filter(successor=contract.customer).first()
    return succession is not None and not (message and message.queued_at >= succession.recorded_at)


def refuse_theirs(contract: Contract, kind: str, message: OutboxMessage | None) -> None:
    if kind not in _INHERITED and is_theirs(contract, message):
        raise RefusalError("前の名義人にあてたものなので、いまの名義人には送れません。")


def check_repeat(message: OutboxMessage, by_mail: bool) -> None:
    """What is inherited goes only on paper, which is drawn afresh."""
    if message.template == "statement":
        contract = Statement.objects.get(pk=message.event).bill.contract
    else:
        contract = Contract.objects.get(number=message.context["contract"])
    refuse_theirs(contract, message.template, message)
    if by_mail and is_theirs(contract, message):
        raise RefusalError("前の名義人にあてたメールなので、再送できません。郵送してください。")
