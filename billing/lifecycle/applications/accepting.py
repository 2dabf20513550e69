"""Making the contract from an application."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from billing.contracts import access, amendments, consents, details, terms
from billing.contracts.addresses import address_key
from billing.contracts.consents import Consent
from billing.contracts.faults import contract_faults, overlap_faults
from billing.contracts.models import (
    BulkOperator,
    Contract,
    ContractPlan,
    Customer,
    Premises,
    closest_spelling,
    search_key,
)
from billing.contracts.options import PlanNeeds
from billing.lifecycle import announcements, requests
from billing.lifecycle.applications import applicant
from billing.lifecycle.deliveries import Courier, contract_details
from billing.lifecycle.models import Application, Delivery
from billing.metering.clashes import meter_clashes
from billing.metering.models import Meter
from core import audit, fonts, formats
from core.db.locks import lock
from core.errors import RefusalError
from core.language import in_japanese
from tariffs.models import Fuel


def warnings(application: Application) -> Iterator[str]:
    """What staff may go ahead with only by giving a reason."""
    yield from fonts.warnings(application.name, application.address, application.mailing_address)
    plan = application.plan
    alike = Contract.objects.of_retailer(plan.retailer_id).filter(fuel=plan.fuel)
    for other in applicant.at_home(application, alike.running(application.date)):
        yield f"同じ場所・同じ名義の契約 {other} があります。プランの変更ではないか、確かめてください。"
    if not plan.term_by_readings:
        return
    for old in applicant.at_home(application, alike):
        if day := terms.left_early(old, application.date):
            yield (
                f"契約 {old} を期間の途中（{formats.day(day)}）で解約または一般の料金に変更してから、1 年たっていません。"
                "建物の改築などが理由でなければ、お断りできます。"
            )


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
    home = _home(application, _customer(application, customer_number, actor))
    contract = Contract(
        number=number,
        premises=home,
        fuel=plan.fuel,
        supply_point=supply_point,
        contract_date=today,
        start_date=start_date,
        reading_day=reading_day,
        smart_meter=smart_meter,
        payment_method=application.payment_method,
        bulk_operator=bulk_operator,
        two_year_since=start_date if application.two_year else None,
    )
    for cause in _faults(contract, application, opening_value, meter_digits):
        raise RefusalError(cause)
    if (warning := PlanNeeds().meter_warning(contract, plan)) and not reason.strip():
        raise RefusalError(f"{warning}それでも進めるなら、理由を入力してください。")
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
    _send_document(application, contract, today)
    return contract


def _send_document(application: Application, contract: Contract, today: date) -> None:
    courier = Courier()
    day = max(today, contract.start_date)
    cooling_off = (
        f"この書面を受け取った日を含めて {terms.COOLING_OFF_DAYS} 日以内なら、ご契約を解除できます。"
    )
    facts: list[Any] = [
        *contract_details(contract, day),
        ("お申込みを受けた代理店", application.agent),
        ("担当者", application.salesperson),
        ("クーリング・オフ", cooling_off),
    ]
    courier.add(contract, Delivery.Reason.CONTRACT, "new", day, facts, on_paper=application.was_solicited)
    announcements.announce(contract, announcements.news(effective_date__gt=day), courier, today)
    courier.send()


def _customer(application: Application, number: str, actor: audit.Actor) -> Customer:
    """One who is already a customer keeps whatever the application leaves blank."""
    names = ("phone", "mailing_postal_code", "mailing_address")
    contact = {name: value for name in names if (value := getattr(application, name))}
    values = {name: getattr(application, name) for name in ("name", "name_kana", "language")}
    customer, is_new = Customer.objects.get_or_create(
        number=number, defaults={**values, **contact, "email": application.mailbox}
    )
    if customer.name_key != search_key(application.name):
        raise RefusalError(
            f"お客さま番号 {number} は {customer.name} 様のもので、申込みの名義と違います。"
            "別の方には、新しいお客さま番号を付けてください。同じ方の改姓なら、先に「氏名・名称の変更」を行います。"
        )
    how = f"新規の申込み：{application.get_channel_display()}"
    if application.mailbox and not customer.email:
        contact["email"] = application.mailbox
    if not is_new:
        details.change(customer, actor=actor, reason=how, **contact)
    if application.electronic:
        consents.give(customer, Consent.ELECTRONIC, day=application.asked_date, how=how, actor=actor)
    if application.arrears_sharing:
        consents.give(customer, Consent.ARREARS_SHARING, day=application.asked_date, how=how, actor=actor)
    return customer


def _home(application: Application, customer: Customer) -> Premises:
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
            "同じか確かめてください。"
        )
    if plan.needs_bulk_electricity and not contract.bulk_operator:
        yield "一括受電事業者を選んでください。"
    if (opening or 0) >= 10**digits:
        yield f"{digits} 桁のメーターでは表せない指針です。"
