"""Retiring the sample plans that no customer depends on."""

from collections.abc import Iterable
from datetime import date

from django.db import transaction
from django.db.models import Exists, OuterRef

from billing.contracts.models import Contract, ContractPlan
from billing.lifecycle.models import Application, Request, State
from core import approval
from core.audit import Actor
from core.db.locks import lock
from core.errors import RefusalError
from tariffs.catalog import retiring
from tariffs.models import Plan


def obstacles(plans: list[Plan], today: date) -> dict[Plan, str]:
    """Those that must stay, each with the reason. It names no customer, since tariff editors read it."""
    replaced = ContractPlan.objects.filter(
        contract=OuterRef("contract"),
        effective_date__gt=OuterRef("effective_date"),
        effective_date__lte=today,
    )
    supplied = ContractPlan.objects.filter(~Exists(replaced), contract__in=Contract.objects.running(today))
    found: dict[Plan, str] = {}
    for rows, reason in (
        (supplied, "終了していない契約が使っています"),
        (Application.objects.filter(state=State.OPEN), "受付中の申込みがあります"),
        (Request.objects.filter(state=State.OPEN), "受付中のプラン変更があります"),
    ):
        for plan in plans:
            if plan not in found and rows.filter(plan=plan).exists():
                found[plan] = reason
    while needed := retiring.leaned_on([plan for plan in plans if plan not in found]):
        found |= needed
    return found


@transaction.atomic
def retire(plans: Iterable[Plan], *, today: date, actor: Actor, reason: str = "") -> None:
    lock(approval.PUBLISHING)
    chosen = list(retiring.sample_plans().filter(pk__in=[plan.pk for plan in plans]))
    if found := obstacles(chosen, today):
        raise RefusalError(" ".join(f"「{plan}」は片付けられません。{why}。" for plan, why in found.items()))
    retiring.retire(chosen, actor=actor, reason=reason)
