"""Accepting a request: the contract changes, and its bills follow."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext_noop

from billing.lifecycle import requests
from billing.lifecycle.models import Request
from billing.workflows.cancellation import cancel_bill
from core.audit import Actor
from core.language import in_japanese

COOLED_OFF = gettext_noop("クーリング・オフのため")


@transaction.atomic
@in_japanese()
def accept_request(
    request: Request, *, today: date, actor: Actor, reason: str = "", moving: bool | None = None
) -> None:
    requests.carry_out(request, today=today, actor=actor, reason=reason, moving=moving)
    if request.kind == Request.Kind.COOLING_OFF:
        for bill in request.contract.bills.filter(in_force=True):
            cancel_bill(bill, today=today, actor=actor, reason=COOLED_OFF)
