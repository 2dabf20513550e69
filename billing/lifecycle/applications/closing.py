"""Declining or withdrawing an application. Electricity that cannot do without its gas goes with it."""

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import override

from billing.lifecycle import requests
from billing.lifecycle.applications import applicant
from billing.lifecycle.models import Application, State
from core import audit
from tariffs.models import Fuel


def dependent(application: Application) -> Application | None:
    """The open application for a set plan that has no gas but this."""
    if application.plan.fuel != Fuel.GAS or application.state != State.OPEN:
        return None
    electricity = applicant.waiting(application, Fuel.ELECTRICITY)
    return electricity if electricity and applicant.needs_new_gas(electricity) else None


@transaction.atomic
def withdraw(application: Application, *, actor: audit.Actor) -> None:
    electricity = dependent(application)
    requests.withdraw(application, actor=actor)
    if electricity:
        requests.withdraw(electricity, actor=actor)


@transaction.atomic
def decline(application: Application, *, actor: audit.Actor, reason: str) -> None:
    electricity = dependent(application)
    requests.decline(application, actor=actor, reason=reason)
    if electricity:
        with override(electricity.language):
            why = _(
                "このプランに必要なガスのお申込みを、お受けできなかったためです。電気だけのプランには、あらためてお申し込みいただけます。"
            )
        requests.decline(electricity, actor=actor, reason=why)
