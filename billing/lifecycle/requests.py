"""Asking for a change to a contract, and closing what was asked."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.locks import lock_contracts
from billing.contracts.models import Contract
from billing.lifecycle import acknowledgements, consequences, deadlines, declined, obstacles, termination
from billing.lifecycle.models import Application, Request, State
from billing.lifecycle.outlook import Outlook
from core import audit, clock
from core.errors import RefusalError
from core.language import in_japanese
from core.transitions import Transition
from tariffs.published import PublishedRates


@transaction.atomic
def ask(request: Request, *, actor: audit.Actor) -> Request:
    """Check an unsaved request and put it in the queue."""
    lock_contracts(Contract.objects.filter(pk=request.contract_id))
    if request.contract.requests.filter(kind=request.kind, state=State.OPEN).exists():
        raise RefusalError(_("同じお手続きを、すでに受け付けています。"))
    outlook = Outlook(request, PublishedRates())
    obstacles.require_possible(outlook)
    request.user, request.shown = actor.user, consequences.effects(outlook)
    request.save()
    audit.record(actor, "手続きの受付", request.contract, {request.get_kind_display(): ("", request.date)})
    return request


def close(
    asked: Request | Application, decision: Transition, *, actor: audit.Actor, reason: str = ""
) -> None:
    """Only the first of two people who decide at once gets through."""
    row = type(asked).objects.filter(pk=asked.pk)
    answer = reason if decision is asked.DECLINE else ""
    if not decision.apply(row, decided_at=timezone.now(), answer=answer):
        raise RefusalError(_("このお申込みは、すでに処理されています。"))
    asked.state = decision.target
    with in_japanese():
        change = {"状態": (str(State.OPEN.label), asked.get_state_display())}
        audit.record(actor, "申込みの処理", asked, change, reason)


@transaction.atomic
def withdraw(asked: Request | Application, *, actor: audit.Actor, reason: str = "") -> None:
    if isinstance(asked, Request):
        lock_contracts(Contract.objects.filter(pk=asked.contract_id))
    close(asked, asked.WITHDRAW, actor=actor, reason=reason)
    if isinstance(asked, Request):
        termination.stop_unposted(asked, clock.today())
        acknowledgements.withdrawn(asked, reason=reason, today=clock.today())


@transaction.atomic
def decline(asked: Request | Application, *, actor: audit.Actor, reason: str) -> None:
    if isinstance(asked, Request):
        require_declinable(asked)
        if asked.by_staff:
            return withdraw(asked, actor=actor, reason=reason)
    if not reason.strip():
        raise RefusalError("お断りする理由を入力してください。お客さまに伝えます。")
    close(asked, asked.DECLINE, actor=actor, reason=reason)
    return declined.tell(asked, reason)


def require_declinable(request: Request) -> None:
    if deadlines.has_taken_effect(request):
        raise RefusalError(
            "期間内のクーリング・オフは、通知を発した時に効力が生じているため、お断りできません。"
        )
