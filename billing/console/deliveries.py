"""Who was given which document, and who still waits for theirs."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, Min, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from billing.contracts.admin_fields import OfContractAdmin, contract_link
from billing.lifecycle import deliveries, delivery_letters
from billing.lifecycle.models import Delivery
from billing.workflows import daily
from core import clock, pdf
from core.admin.base import ReadOnlyAdmin, column, link
from core.admin.pages import act, job_url, page, show
from core.audit import Actor
from tariffs.disclosures import drawing

LISTED = 100


class ProgressFilter(admin.SimpleListFilter):
    title, parameter_name = "状態", "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("waiting", "未交付（送信・印刷待ち）"), ("held", "保留中"), ("unread", "お客さまが未確認")]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        if self.value() == "held":
            return queryset.held()
        conditions = {
            "waiting": Q(delivered_date=None, withdrawn_date=None, held=""),
            "unread": Q(acknowledged_at=None),
        }
        return queryset.filter(conditions.get(self.value() or "", Q()))


@admin.register(Delivery)
class DeliveryAdmin(OfContractAdmin, ReadOnlyAdmin):
    list_display = ("reason", "contract_number", "recipient", "channel", "delivered_date", "acknowledged_at")
    list_filter = (ProgressFilter,)
    own_page = "delivery_page"

    contract_number = column(
        "契約番号", lambda row: contract_link(row.contract) if row.contract else "申込み"
    )

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        return [
            link("held_documents", "保留中の書面"),
            link("never_given", "契約書面が未交付の契約"),
            link("printing", "書面の印刷"),
        ]


@page("deliveries/<int:pk>/", "operations.view_delivery")
def delivery_page(request: HttpRequest, pk: int) -> HttpResponse:
    delivery = get_object_or_404(Delivery, pk=pk)
    if "pdf" in request.GET and not delivery.held:
        return pdf.download(
            f"delivery-{pk}",
            pdf.render(str(delivery), delivery_letters.delivery_blocks(delivery, clock.today())),
        )
    drawn = delivery.copy and drawing.read(delivery.copy)
    return show(
        request,
        "delivery",
        str(delivery),
        delivery=delivery,
        drawn=drawn,
        tools=[] if delivery.held else [link("delivery_page", "PDF", pk, pdf=1)],
    )


@page("deliveries/held/", "operations.view_delivery")
def held_documents(request: HttpRequest) -> HttpResponse:
    groups = (
        Delivery.objects.held().values("held").annotate(count=Count("pk"), example=Min("contract__number"))
    )
    tools = [
        link("tariffs_retailer_changelist", "小売事業者"),
        link("disclosures_disclosure_changelist", "書面"),
        link("contracts_bulkoperator_changelist", "一括受電事業者"),
        link("operations_delivery_changelist", "1 通ずつ見る", state="held"),
        link("run_daily", "日次処理をいま実行"),
    ]
    return show(
        request, "held_documents", "保留中の書面", groups=groups.order_by("-count")[:LISTED], tools=tools
    )


@page("deliveries/never-given/", "operations.view_delivery", post="operations.add_delivery")
def never_given(request: HttpRequest) -> HttpResponse:
    def send(actor: Actor) -> str:
        return job_url(daily.start_first_documents(today=clock.today(), actor=actor))

    contracts = (
        deliveries.never_given(clock.today()).select_related("premises__customer").order_by("pk")[:LISTED]
    )
    return act(
        request,
        forms.Form,
        send,
        title="契約書面が未交付の契約",
        button="すべての契約に交付する",
        template="never_given",
        contracts=contracts,
        limit=LISTED,
    )


@page("daily/", "operations.add_delivery")
def run_daily(request: HttpRequest) -> HttpResponse:
    def start(actor: Actor) -> str:
        return job_url(daily.start_daily(today=clock.today(), actor=actor))

    intro = "契約の更新、改定のお知らせ、督促を行い、未収の一覧を更新します。毎朝自動で動きます。同じお知らせを二度送ることはありません。"
    return act(request, forms.Form, start, title="日次処理をいま実行", button="実行する", intro=intro)
