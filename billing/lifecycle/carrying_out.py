"""Changing a contract as a request asks."""

from datetime import date
from functools import partial
from typing import Any

from django.db import transaction

from billing.contracts import amendments, details
from billing.contracts.locks import lock_contracts
from billing.contracts.models import Contract
from billing.lifecycle import (
    announcements,
    cautions,
    consequences,
    deadlines,
    gas_set_ending,
    obstacles,
    requests,
    termination,
    two_year,
)
from billing.lifecycle.deliveries import Courier, contract_details
from billing.lifecycle.models import Delivery, Request
from billing.lifecycle.outlook import Outlook
from billing.payments.collecting import methods
from core import audit
from core.errors import RefusalError
from core.language import in_japanese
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
@in_japanese()
def carry_out(
    request: Request, *, today: date, actor: audit.Actor, reason: str = "", moving: bool | None = None
) -> None:
    """Change the contract as asked, and tell the customer. `workflows.procedures` then sees to its bills.

    `moving` is staff's word on whether there is a move or another unavoidable reason.
    """
    lock_contracts(Contract.objects.filter(premises=request.contract.premises_id))
    request.contract = Contract.objects.in_detail().get(pk=request.contract_id)
    if moving is not None:
        request.moving = moving
    requests.close(request, Request.ACCEPT, actor=actor, reason=reason)
    rates = PublishedRates()
    outlook = Outlook(request, rates)
    obstacles.require_possible(outlook)
    if request.kind == Kind.TERMINATE:
        termination.require_noticed(request, today)
    if cautions.warnings(outlook) and not (reason.strip() or deadlines.has_taken_effect(request)):
        raise RefusalError("警告があります。それでも進める理由を入力してください。")
    effects = consequences.effects(outlook)
    _amend(request, outlook, actor, reason or request.note)
    _update_details(outlook, today, actor)
    _tell(request, effects, Courier(rates), today, actor)


def _tell(request: Request, effects: list[str], courier: Courier, today: date, actor: audit.Actor) -> None:
    """Also moves electricity whose gas ends, which is told with the same post."""
    contract = request.contract
    day = max(request.date, today)
    told = [("お手続き", request.get_kind_display()), *(("内容", effect) for effect in effects)]
    if request.kind in Request.IMPOSED:
        told.append(("理由", request.note))
    if request.kind == Kind.TERMINATE:
        told += termination.supply_afterwards(contract, request.date)
    if request.kind in Request.ENDS:
        courier.add(contract, Delivery.Reason.END, request.pk, day, told)
        if contract.fuel == Fuel.GAS:
            at_home = Contract.objects.filter(premises=contract.premises_id).in_detail()
            for partner in gas_set_ending.losing_gas(at_home, request.date):
                gas_set_ending.move_to_solo(partner, courier, actor=actor)
    elif request.kind in (Kind.SUSPEND, Kind.RESUME):
        courier.add(contract, Delivery.Reason.SUPPLY, request.pk, day, told)
    else:
        courier.add(contract, Delivery.Reason.CHANGE, request.pk, day, told + contract_details(contract, day))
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
    if kind in Request.ENDS:
        waived = outlook.waives_two_year if outlook.leaves_two_year else contract.two_year_waived
        change_fields(end_date=day, ending=_ENDINGS[kind], two_year_waived=waived)
    elif kind == Kind.CHANGE:
        leaves_two_year, resumed = outlook.leaves_two_year, outlook.resumed_two_year
        change_supply(
            plan=request.plan,
            size=request.size,
            replace_later=True,
            at_next_reading=outlook.changes_tax_basis,
        )
        if leaves_two_year:
            change_fields(
                two_year_until=max(day, contract.two_year_since or day),
                two_year_waived=outlook.waives_two_year,
            )
        elif resumed:
            change_fields(**resumed)
    elif kind == Kind.JOIN_TWO_YEAR:
        change_fields(**two_year.joining(contract, day))
    elif kind == Kind.LEAVE_TWO_YEAR:
        change_fields(two_year_until=day)
    else:
        change_supply(suspended=kind == Kind.SUSPEND)


def _update_details(outlook: Outlook, today: date, actor: audit.Actor) -> None:
    """The way to pay, forwarding address and phone number that came with the request."""
    request, contract = outlook.request, outlook.contract
    action = request.get_kind_display()
    if method := outlook.new_payment_method:
        methods.switch(contract, method, today=today, actor=actor, action=action)
    if request.forwarding_address:
        amendments.change_fields(
            contract,
            actor=actor,
            action=action,
            forwarding_postal_code=request.forwarding_postal_code,
            forwarding_address=request.forwarding_address,
        )
    if request.phone and request.phone != contract.customer.phone:
        details.change(contract.customer, actor=actor, reason=action, phone=request.phone)
