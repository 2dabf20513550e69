"""Asking for a change to a contract, and carrying it out."""

from datetime import date
from functools import partial
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts import amendments
from billing.contracts.locks import lock_contracts
from billing.contracts.models import Contract
from billing.lifecycle import announcements, declined, gas_set_ending, obstacles, two_year
from billing.lifecycle.consequences import ENDS, Outlook
from billing.lifecycle.deliveries import Courier, contract_details
from billing.lifecycle.models import Application, Delivery, Request, State
from core import audit
from core.errors import RefusalError
from core.language import in_japanese
from core.transitions import Transition
from tariffs.models import Fuel
from tariffs.published import PublishedRates

Kind, Ending = Request.Kind, Contract.Ending
_ENDINGS: dict[str, str] = {
    Kind.END: Ending.ASKED,
    Kind.TERMINATE: Ending.TERMINATED,
    Kind.OBJECT: Ending.NOT_RENEWED,
    Kind.COOLING_OFF: Ending.COOLING_OFF,
}


@transaction.atomic
def ask(request: Request, *, actor: audit.Actor) -> Request:
    """Check an unsaved request and put it in the queue."""
    lock_contracts(Contract.objects.filter(pk=request.contract_id))
    if request.contract.requests.filter(kind=request.kind, state=State.OPEN).exists():
        raise RefusalError(_("同じお手続きを、すでに受け付けています。"))
    outlook = Outlook(request, PublishedRates())
    obstacles.require_possible(outlook)
    request.user, request.shown = actor.user, outlook.effects()
    request.save()
    audit.record(actor, "手続きの受付", request.contract, {request.get_kind_display(): ("", request.date)})
    return request


@transaction.atomic
def ask_together(asked: list[Request], *, actor: audit.Actor) -> None:
    """If one is refused, none is kept."""
    for request in asked:
        ask(request, actor=actor)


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
def withdraw(asked: Request | Application, *, actor: audit.Actor) -> None:
    close(asked, asked.WITHDRAW, actor=actor)


@transaction.atomic
def decline(asked: Request | Application, *, actor: audit.Actor, reason: str) -> None:
    if isinstance(asked, Request) and asked.by_staff:
        return withdraw(asked, actor=actor)
    if not reason.strip():
        raise RefusalError("お断りする理由を入力してください。お客さまに伝えます。")
    close(asked, asked.DECLINE, actor=actor, reason=reason)
    return declined.tell(asked, reason)


@transaction.atomic
@in_japanese()
def carry_out(
    request: Request, *, today: date, actor: audit.Actor, reason: str = "", moving: bool | None = None
) -> None:
    """Change the contract as asked, and tell the customer. `workflows.procedures` then sees to its bills.

    `moving` is staff's word on whether there is a move or another unavoidable reason.
    """
    lock_contracts(Contract.objects.filter(premises=request.contract.premises_id))
    request.contract = contract = Contract.objects.in_detail().get(pk=request.contract_id)
    if moving is not None:
        request.moving = moving
    close(request, Request.ACCEPT, actor=actor, reason=reason)
    rates = PublishedRates()
    outlook = Outlook(request, rates)
    obstacles.require_possible(outlook)
    if outlook.warnings() and not reason.strip():
        raise RefusalError("警告があります。それでも進める理由を入力してください。")
    effects = outlook.effects()
    _amend(request, outlook, actor, reason or request.note)

    courier = Courier(rates)
    day = max(request.date, today)
    details = [("お手続き", request.get_kind_display()), *(("内容", effect) for effect in effects)]
    if request.kind in Request.IMPOSED:
        details.append(("理由", request.note))
    if request.kind in ENDS:
        courier.add(contract, Delivery.Reason.END, request.pk, day, details)
        if contract.fuel == Fuel.GAS:
            at_home = Contract.objects.filter(premises=contract.premises_id).in_detail()
            for partner in gas_set_ending.losing_gas(at_home, request.date):
                gas_set_ending.move_to_solo(partner, courier, actor=actor)
    elif request.kind in (Kind.SUSPEND, Kind.RESUME):
        courier.add(contract, Delivery.Reason.SUPPLY, request.pk, day, details)
    else:
        courier.add(
            contract, Delivery.Reason.CHANGE, request.pk, day, details + contract_details(contract, day)
        )
        announcements.announce(contract, announcements.news(effective_date__gt=day), courier, today)
    if request.kind == Kind.CHANGE and contract.fuel == Fuel.ELECTRICITY:
        # The change replaced all that was to come, but gas that is due to end still ends.
        gas_set_ending.move_to_solo(contract, courier, actor=actor)
    courier.send()


def _amend(request: Request, outlook: Outlook, actor: audit.Actor, reason: str) -> None:
    contract, kind, day = request.contract, request.kind, request.date
    why: dict[str, Any] = {"actor": actor, "action": request.get_kind_display(), "reason": reason}
    change_supply = partial(amendments.change_supply, contract, day, **why)
    change_fields = partial(amendments.change_fields, contract, **why)
    if kind in ENDS:
        waived = request.moving if outlook.leaves_two_year else contract.two_year_waived
        change_fields(end_date=day, ending=_ENDINGS[kind], two_year_waived=waived)
    elif kind == Kind.CHANGE:
        leaves_two_year, resumed = outlook.leaves_two_year, outlook.resumed_two_year
        change_supply(plan=request.plan, size=request.size, replace_later=True)
        if leaves_two_year:
            change_fields(
                two_year_until=max(day, contract.two_year_since or day), two_year_waived=request.moving
            )
        elif resumed:
            change_fields(**resumed)
    elif kind == Kind.JOIN_TWO_YEAR:
        change_fields(**two_year.joining(contract, day))
    elif kind == Kind.LEAVE_TWO_YEAR:
        change_fields(two_year_until=day)
    else:
        change_supply(suspended=kind == Kind.SUSPEND)
