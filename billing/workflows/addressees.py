"""Where each kind of mail is to go on the day that it is sent, wherever it was queued for."""

from datetime import date
from typing import Any

from django.utils import timezone

from billing.contracts import access
from billing.contracts.models import Contract, LinkCode
from billing.lifecycle.deliveries import mail_address
from billing.statements.models import Statement
from core.models import OutboxMessage


def of_contract(message: OutboxMessage) -> str:
    contract = Contract.objects.filter(number=message.context["contract"])
    return contract.values_list("premises__customer__email", flat=True).get()


def of_delivery(message: OutboxMessage) -> str:
    """Consent may have been withdrawn while it waited."""
    contract = Contract.objects.select_related("premises__customer").get(number=message.context["contract"])
    return mail_address(contract.customer, message.context["reason"])


def of_statement(message: OutboxMessage) -> str:
    statement = Statement.objects.filter(pk=message.event)
    return statement.values_list("bill__contract__premises__customer__email", flat=True).get()


def of_link_code(message: OutboxMessage) -> str:
    return LinkCode.objects.filter(pk=message.event).values_list("customer__email", flat=True).get()


def while_link_code_works(message: OutboxMessage, today: date) -> dict[str, Any] | None:
    return while_code_works(message, int(message.event))


def while_code_works(message: OutboxMessage, code_id: int) -> dict[str, Any] | None:
    """A code that has been replaced or used goes to nobody. One that has waited says how long it has left."""
    if not access.live_codes().filter(pk=code_id).exists():
        return None
    now = timezone.now()
    return {**message.context, "days": max(1, message.context["days"] - (now - message.queued_at).days)}
