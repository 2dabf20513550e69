"""Applying for a plan online, and making the contract."""

import uuid
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts import access, amendments, terms
from billing.contracts.addresses import address_key
from billing.contracts.eligibility import obstacle
from billing.contracts.faults import contract_faults, overlap_faults
from billing.contracts.models import (
    BulkOperator,
    Contract,
    ContractPlan,
    ContractQuerySet,
    Customer,
    Premises,
    closest_spelling,
    search_key,
)
from billing.lifecycle import announcements, requests
from billing.lifecycle.deliveries import Courier, contract_details
from billing.lifecycle.models import Application, Delivery, State
from billing.metering.clashes import meter_clashes
from billing.metering.models import Meter
from core import audit, fonts, formats
from core.dates import add_months
from core.db.locks import lock
from core.errors import RefusalError
from core.language import in_japanese
from tariffs.disclosures import drawing, editions
from tariffs.disclosures.drawing import Drawn
from tariffs.disclosures.models import DisclosureVersion
from tariffs.models import Fuel
from tariffs.published import PublishedRates


def _at_home(application: Application, contracts: ContractQuerySet) -> list[Contract]:
    """Those in the applicant's name, at the address applied for."""
    spelled = Premises.objects.filter(
        address_key=address_key(application.address), customer__name_key=search_key(application.name)
    )
    return list(contracts.filter(premises__in=[each.home for each in spelled]).in_detail())


def own_customer(application: Application) -> Customer | None:
    """The customer whom the applicant is already known as."""
    visible = access.visible_contracts(application.user) if application.user else Contract.objects.none()
    return Customer.objects.filter(
        name_key=search_key(application.name), premises__contracts__in=visible
    ).first()


def document(application: Application, rates: PublishedRates) -> tuple[DisclosureVersion, Drawn]:
    """Checks that the application can be made, and returns what the applicant must read."""
    plan, day = application.plan, application.date
    own = access.visible_contracts(application.user).of_retailer(plan.retailer_id)
    running = _at_home(application, own.running(day))
    waiting = [
        other.plan.fuel
        for other in Application.objects.filter(
            user=application.user, state=State.OPEN, plan__retailer=plan.retailer_id
        ).select_related("plan")
        if (search_key(other.name), address_key(other.address))
        == (search_key(application.name), address_key(application.address))
    ]
    if plan.fuel in waiting:
        raise RefusalError(_("このご使用場所のお申込みは、すでに受け付けています。"))
    has_gas = Fuel.GAS in waiting or any(contract.fuel == Fuel.GAS for contract in running)
    if cause := obstacle(
        plan,
        has_gas=has_gas,
        has_bulk=application.has_bulk,
        has_dedicated_meter=application.has_dedicated_meter,
    ):
        raise RefusalError(cause)
    version = editions.important_matters(plan, day)
    if version is None:
        raise RefusalError(_("このプランは、重要事項の書面がまだないため、お申し込みいただけません。"))
    return version, drawing.draw(version, day, rates)


@transaction.atomic
def apply(application: Application, *, read_digest: str, actor: audit.Actor) -> Application:
    """Store an unsaved application, with the document that its maker consented to."""
    lock(f"applying {application.user_id}")
    version, drawn = document(application, PublishedRates())
    copy = drawing.keep(drawn)
    if copy.digest != read_digest:
        raise RefusalError(_("お読みいただいている間に、重要事項が改定されました。もう一度お読みください。"))
    application.consent = Delivery.objects.create(
        key=f"application:{uuid.uuid4()}",
        recipient=f"{application.name}（{actor.label}）",
        reason=Delivery.Reason.APPLICATION,
        version=version,
        copy=copy,
        details=[
            ["料金プラン", f"{application.plan} {application.size or ''}".strip()],
            ["ご使用場所", application.address],
        ],
        channel=Delivery.Channel.WEB,
        delivered_date=application.asked_date,
        acknowledged_at=timezone.now(),
        acknowledged_by=actor.user,
    )
    application.save()
    audit.record(actor, "申込み", application)
    return application


def warnings(application: Application) -> Iterator[str]:
    """What staff may go ahead with only by giving a reason."""
    yield from fonts.warnings(application.name, application.address)
    plan = application.plan
    alike = Contract.objects.of_retailer(plan.retailer_id).filter(fuel=plan.fuel)
    for other in _at_home(application, alike.running(application.date)):
        yield f"同じ場所・同じ名義の契約 {other} があります。プランの変更ではないか、確かめてください。"
    if not plan.term_by_readings:
        return
    recent = alike.filter(end_date__gt=add_months(application.date, -12))
    for old in _at_home(application, recent.exclude(ending=Contract.Ending.COOLING_OFF)):
        day = old.end_date or date.max
        if old.plan_on(day).plan.term_by_readings and day < terms.end_date_after(
            old, terms.term_on(old, day)
        ):
            yield f"契約 {old} を期間の途中（{formats.day(day)}）で解約してから、1 年たっていません。建物の改築などが理由でなければ、お断りできます。"


@transaction.atomic
@in_japanese()
def accept(
    application: Application,
    *,
    number: str,
    customer_number: str,
    start_date: date,
    reading_day: int,
    meter_number: str,
    meter_digits: int,
    today: date,
    actor: audit.Actor,
    opening_value: Decimal | None = None,
    supply_point: str = "",
    smart_meter: bool = False,
    bulk_operator: BulkOperator | None = None,
    reason: str = "",
) -> Contract:
    lock("importing")
    requests.close(application, Application.ACCEPT, actor=actor, reason=reason)
    if any(warnings(application)) and not reason.strip():
        raise RefusalError("警告があります。それでも進める理由を入力してください。")
    plan = application.plan
    home = _home(application, customer_number)
    contract = Contract(
        number=number,
        premises=home,
        fuel=plan.fuel,
        supply_point=supply_point,
        start_date=start_date,
        reading_day=reading_day,
        smart_meter=smart_meter,
        payment_method=application.payment_method,
        bulk_operator=bulk_operator,
        two_year_since=start_date if application.two_year else None,
    )
    for cause in _faults(contract, application, opening_value, meter_digits):
        raise RefusalError(cause)
    meter = Meter(contract=contract, number=meter_number, digits=meter_digits, opening_value=opening_value)
    _require_free(meter, reason)
    contract.save()
    dated = ContractPlan(contract=contract, effective_date=start_date, plan=plan)
    dated.size = application.size
    dated.save()
    meter.save()
    amendments.record_new(contract, actor=actor, reason=reason)
    Application.objects.filter(pk=application.pk).update(contract=contract)
    Delivery.objects.filter(pk=application.consent_id).update(contract=contract)
    if application.user:
        access.grant(user=application.user, contract=contract, actor=actor)

    courier = Courier()
    day = max(today, start_date)
    cooling_off = (
        f"この書面を受け取った日を含めて {terms.COOLING_OFF_DAYS} 日以内なら、ご契約を解除できます。"
    )
    details: list[Any] = [
        ("契約日", formats.day(today)),
        *contract_details(contract, day),
        ("クーリング・オフ", cooling_off),
    ]
    courier.add(contract, Delivery.Reason.CONTRACT, "new", day, details)
    announcements.announce(contract, announcements.news(effective_date__gt=day), courier, today)
    courier.send()
    return contract


def _home(application: Application, customer_number: str) -> Premises:
    values = {name: getattr(application, name) for name in ("name", "name_kana", "language")}
    email = application.user.email if application.user else ""
    customer, _new = Customer.objects.get_or_create(
        number=customer_number, defaults={**values, "email": email}
    )
    if customer.name_key != search_key(application.name):
        raise RefusalError(
            f"お客さま番号 {customer_number} は {customer.name} 様のもので、申込みの名義と違います。"
            "別の方には、新しいお客さま番号を付けてください。同じ方の改姓なら、先に「氏名・名称の変更」を行います。"
        )
    alike = customer.premises.filter(address_key=address_key(application.address)).order_by("pk")
    if known := closest_spelling(alike, application.address):
        return known.home
    return customer.premises.create(address=application.address, postal_code=application.postal_code)


def _require_free(meter: Meter, reason: str) -> None:
    clashes = meter_clashes(meter.contract, [meter])
    if clashes.refusals:
        raise RefusalError(clashes.refusals[0])
    if clashes.warnings and not reason.strip():
        raise RefusalError(f"{clashes.warnings[0]}別のメーターなら、理由を入力して進めてください。")


def _faults(
    contract: Contract, application: Application, opening: Decimal | None, digits: int
) -> Iterator[str]:
    plan = application.plan
    if Contract.objects.filter(number=contract.number).exists():
        yield f"契約番号 {contract.number} は、すでに使われています。"
    yield from (cause for _field, cause in contract_faults(contract, plan))
    yield from overlap_faults(contract)
    gas = contract.premises.contracts.of_retailer(plan.retailer_id).filter(fuel=Fuel.GAS)
    if plan.earns_set_discount and not gas.running(contract.start_date).exists():
        yield (
            "このプランには、同じ場所・同じ名義のガスの契約が必要です。ガスの契約がすでにあれば、お客さま番号と住所が"
            "同じか確かめてください。ガスも申込み中なら、そちらを先に承諾してください。"
        )
    if plan.needs_bulk_electricity and not contract.bulk_operator:
        yield "一括受電事業者を選んでください。"
    if (opening or 0) >= 10**digits:
        yield f"{digits} 桁のメーターでは表せない指針です。"
