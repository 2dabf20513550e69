"""Procedures: the contract changes, and its bills and holds follow."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext_noop

from billing.contracts.models import Contract
from billing.lifecycle import acknowledgements, carrying_out, deadlines, end_dates, requests
from billing.lifecycle.deliveries import Courier
from billing.lifecycle.models import Request
from billing.statements.issuing.holds import close_moot_holds
from billing.workflows.cancellation import cancel_bill
from core.audit import Actor
from core.language import in_japanese

COOLED_OFF = gettext_noop("クーリング・オフのため")


@transaction.atomic
def receive(asked: list[Request], *, today: date, actor: Actor) -> None:
    """Queue the requests, or none if one is refused. A cooling-off in time is carried out at once."""
    courier = Courier()
    for request in asked:
        requests.ask(request, actor=actor)
        if deadlines.has_taken_effect(request):
            accept_request(request, today=today, actor=actor)
        elif not request.by_staff:
            acknowledgements.received(request, courier, today)
    courier.send()


@transaction.atomic
@in_japanese()
def accept_request(
    request: Request, *, today: date, actor: Actor, reason: str = "", moving: bool | None = None
) -> None:
    carrying_out.carry_out(request, today=today, actor=actor, reason=reason, moving=moving)
    if request.kind in Request.ENDS:
        close_moot_holds(request.contract_id)
    if request.kind == Request.Kind.COOLING_OFF:
        for bill in request.contract.bills.filter(in_force=True):
            cancel_bill(bill, today=today, actor=actor, reason=COOLED_OFF)


@transaction.atomic
def correct_end_date(
    contract: Contract, *, end_date: date | None, today: date, actor: Actor, reason: str
) -> None:
    end_dates.correct(contract, end_date=end_date, today=today, actor=actor, reason=reason)
    close_moot_holds(contract.pk)
