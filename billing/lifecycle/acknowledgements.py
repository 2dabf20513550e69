"""Telling a customer that their request has arrived, or has been withdrawn."""

from datetime import date

from django.db.models import QuerySet

from billing.contracts.models import Contract
from billing.lifecycle import termination
from billing.lifecycle.deliveries import Courier, key
from billing.lifecycle.models import Delivery, Request, State
from core import formats
from core.language import in_japanese
from tariffs.models import PaymentMethod

Reason = Delivery.Reason


@in_japanese()
def received(request: Request, courier: Courier, today: date) -> None:
    forwarding = (
        request.forwarding_address and f"〒{request.forwarding_postal_code} {request.forwarding_address}"
    )
    how_to_withdraw = (
        "当社へご連絡ください" if request.by_staff else "お客さまサイトの「お手続き」から行えます"
    )
    details = [
        ("お手続き", request.get_kind_display()),
        ("受付日", formats.day(request.asked_date)),
        ("ご希望の日", formats.day(request.date)),
        ("変更後の料金プラン", request.plan and f"{request.plan} {request.size or ''}".strip()),
        ("変更後のお支払方法", request.payment_method and PaymentMethod(request.payment_method).label),
        ("転居先", forwarding),
        ("電話番号", request.phone),
        ("このあと", f"担当者が確認し、結果をお知らせします。それまでの取下げは、{how_to_withdraw}。"),
        ("お心当たりがないとき", "すぐに当社へご連絡ください。"),
    ]
    courier.add(request.contract, Reason.ACKNOWLEDGEMENT, request.pk, today, details)


def catch_up(contracts: QuerySet[Contract], courier: Courier, today: date) -> None:
    """Staff usually carry out what they enter at once. What they have left waiting is acknowledged here."""
    waiting = Request.objects.filter(contract__in=contracts, state=State.OPEN)
    asked_for = waiting.exclude(kind__in=Request.STAFF_ONLY).select_related(
        "plan", "contract__premises__customer"
    )
    for request in asked_for.prefetch_related("contract__plans__plan__retailer"):
        received(request, courier, today)


def is_known_to_customer(request: Request) -> bool:
    if not request.by_staff:
        return True
    if request.kind == Request.Kind.TERMINATE:
        return termination.may_be_known(request)
    return Delivery.objects.filter(key=key(Reason.ACKNOWLEDGEMENT, request.contract, request.pk)).exists()


@in_japanese()
def withdrawn(request: Request, *, reason: str, today: date) -> None:
    if not is_known_to_customer(request):
        return
    day = formats.day(request.date)
    if request.kind == Request.Kind.TERMINATE:
        kind = Reason.REPRIEVE
        details = [
            ("内容", f"{day}にご契約を解除するという予告を、取り消します。この予告による解除はありません。")
        ]
    else:
        kind = Reason.ACKNOWLEDGEMENT
        details = [
            ("お手続き", f"「{request.get_kind_display()}」の取下げ"),
            ("受付日", formats.day(today)),
            ("このあと", f"{day}をご希望の日とするお手続きは、行いません。"),
        ]
    courier = Courier()
    details.append(("理由", reason))
    # If the notice of termination went on paper, so must the word that takes it back.
    on_paper = termination.was_posted(request)
    courier.add(request.contract, kind, f"{request.pk}-withdrawn", today, details, on_paper=on_paper)
    courier.send()
