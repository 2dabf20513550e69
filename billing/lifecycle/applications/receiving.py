"""Taking an application, with the proof of what was explained before it."""

import uuid
from collections.abc import Sequence
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.eligibility import obstacle
from billing.lifecycle.applications import acknowledgements, applicant
from billing.lifecycle.models import Application, Delivery
from core import audit, formats
from core.db.locks import lock
from core.errors import RefusalError
from core.language import in_japanese
from tariffs.disclosures import completeness, drawing, editions
from tariffs.disclosures.details import Agent
from tariffs.disclosures.drawing import Drawn
from tariffs.disclosures.models import DisclosureVersion
from tariffs.models import Fuel
from tariffs.published import PublishedRates


class Reading(NamedTuple):
    """What must be read before one application."""

    application: Application
    version: DisclosureVersion
    drawn: Drawn


def readings(together: Sequence[Application], rates: PublishedRates) -> list[Reading]:
    """Checks that these unsaved applications can be made. They are one, or gas and then electricity."""
    for application in together:
        _require_eligible(application, with_gas=together[0].plan.fuel == Fuel.GAS)
    return [_reading(application, rates) for application in together]


def digest(read: Sequence[Reading]) -> str:
    return " ".join(drawing.as_copy(reading.drawn).digest for reading in read)


@transaction.atomic
def apply(together: Sequence[Application], *, read_digest: str, actor: audit.Actor) -> None:
    """Store unsaved applications, each with the document that the applicant consented to."""
    lock(f"applying {together[0].user_id}")
    read = readings(together, PublishedRates())
    if digest(read) != read_digest:
        raise RefusalError(_("お読みいただいている間に、重要事項が改定されました。もう一度お読みください。"))
    gas = None
    for reading in read:
        application = reading.application
        application.gas = gas
        application.arrears_sharing = application.plan.shares_arrears
        application.consent = _proof(reading)
        application.save()
        audit.record(actor, "申込み", application)
        acknowledgements.tell(application)
        gas = application


def _require_eligible(application: Application, *, with_gas: bool) -> None:
    if applicant.waiting(application, application.plan.fuel):
        raise RefusalError(_("このご使用場所のお申込みは、すでに受け付けています。"))
    has_gas = with_gas or applicant.waiting(application, Fuel.GAS) or applicant.has_running_gas(application)
    if cause := obstacle(
        application.plan,
        has_gas=bool(has_gas),
        has_bulk=application.has_bulk,
        has_dedicated_meter=application.has_dedicated_meter,
    ):
        raise RefusalError(cause)


def _reading(application: Application, rates: PublishedRates) -> Reading:
    plan, day, operator = application.plan, application.date, application.bulk_operator
    agent = Agent(operator.name, operator.phone, operator.hours, operator.address) if operator else None
    version = editions.important_matters(plan, day)
    lacks = completeness.lacks(plan, day, rates, agent=agent)
    if version is None or lacks:
        cause = _("「%(plan)s」は、重要事項の書面がまだ整っていないため、お申し込みいただけません。")
        remedies = [] if application.user else [lack.text for lack in lacks]
        raise RefusalError(" ".join([cause % {"plan": plan.title}, *remedies]))
    return Reading(application, version, drawing.draw(version, day, rates, plan=plan, agent=agent))


@in_japanese()
def _proof(reading: Reading) -> Delivery:
    application = reading.application
    by_mail = application.electronic and not (application.had_paper_in_hand or application.was_solicited)
    delivery = Delivery(
        key=f"application:{uuid.uuid4()}",
        recipient=f"{application.name}（{application.mailbox if by_mail else application.postal_address.address}）",
        reason=Delivery.Reason.APPLICATION,
        version=reading.version,
        copy=drawing.keep(reading.drawn),
        details=[[label, value] for label, value in _details(application) if value],
        channel=Delivery.Channel.EMAIL if by_mail else Delivery.Channel.PAPER,
    )
    if application.had_paper_in_hand:
        delivery.delivered_date = application.explained_date
    if application.user:
        delivery.acknowledged_at, delivery.acknowledged_by = timezone.now(), application.user
        if by_mail:
            delivery.channel, delivery.delivered_date = Delivery.Channel.WEB, application.asked_date
    delivery.save()
    return delivery


def _details(application: Application) -> list[tuple[str, str]]:
    explained = application.explained_date
    return [
        ("料金プラン", f"{application.plan} {application.size or ''}".strip()),
        ("ご使用場所", application.address),
        ("お申込み日", formats.day(application.asked_date)),
        ("お申込みの方法", application.get_channel_display()),
        ("使用開始の予定日", formats.day(application.date)),
        ("お支払方法", application.get_payment_method_display()),
        ("お申込みを受けた代理店", application.agent),
        ("担当者", application.salesperson),
        ("ご説明した者", application.explained_by),
        ("ご説明した日", formats.day(explained) if explained else ""),
    ]
