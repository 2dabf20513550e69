"""Who may see which contract. Every customer query starts from `visible_contracts`."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from billing.contracts.models import Access, Contract
from core import audit
from core.models import User


def visible_contracts(user: Any) -> QuerySet[Contract]:
    if not (user.is_authenticated and user.is_active):
        return Contract.objects.none()
    return Contract.objects.filter(
        pk__in=Access.objects.filter(user=user, withdrawn_at=None).values("contract")
    )


@transaction.atomic
def grant(*, user: User, contract: Contract, actor: audit.Actor) -> Access:
    access, created = Access.objects.get_or_create(user=user, contract=contract, withdrawn_at=None)
    if created:
        audit.record(actor, "閲覧の許可", access)
    return access


@transaction.atomic
def withdraw(access: Access, *, actor: audit.Actor, reason: str = "") -> None:
    if Access.objects.filter(pk=access.pk, withdrawn_at=None).update(withdrawn_at=timezone.now()):
        audit.record(actor, "閲覧の取消", access, reason=reason)
