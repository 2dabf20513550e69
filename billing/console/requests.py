"""The queue of requests, and doing a procedure directly."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from billing.contracts.admin_fields import OfContractAdmin
from billing.contracts.models import Contract
from billing.lifecycle import end_dates, requests
from billing.lifecycle.consequences import Outlook
from billing.lifecycle.forms import RequestForm, day_field
from billing.lifecycle.models import Application, Request, State
from billing.workflows import procedures
from core import clock, formats
from core.admin.base import ReadOnlyAdmin, column, link, waiting_filter
from core.admin.pages import ReasonOnlyForm, act, page, reason_field, show, trimmed
from core.audit import Actor
from core.errors import RefusalError
from tariffs.published import PublishedRates

DECIDE = "operations.change_request"
OPEN_FILTER = waiting_filter(Q(state=State.OPEN), "未処理", "処理済み")


@admin.register(Request)
class RequestAdmin(OfContractAdmin, ReadOnlyAdmin):
    list_display = ("kind", "contract_number", "name", "date", "asked_date", "entered_by", "state")
    list_filter = (OPEN_FILTER, "kind")
    list_select_related = ("contract__premises__customer",)
    own_page = "request_page"

    name = column("お客さま", lambda row: row.contract.customer.name)
    entered_by = column("入力した人", lambda row: "担当者" if row.by_staff else "お客さま")


@page("requests/new/<code:number>/<slug:kind>/", DECIDE)
def new_request(request: HttpRequest, number: str, kind: str) -> HttpResponse:
    if kind not in Request.Kind.values:
        raise Http404
    contract = get_object_or_404(Contract.objects.in_detail(), number=number)
    form = RequestForm(request.POST or None, contract=contract, kind=kind, today=clock.today(), by_staff=True)
    if form.is_valid():
        try:
            return redirect("admin:request_page", requests.ask(form.request, actor=Actor.of(request.user)).pk)
        except RefusalError as refusal:
            form.add_error(None, str(refusal))
    intro = "次の画面で影響を確かめてから、実行します。"
    return show(
        request,
        "action",
        f"契約 {number}：{Request.Kind(kind).label}",
        form=form,
        button="影響を確認する",
        intro=intro,
    )


@page("requests/end-date/<code:number>/", DECIDE)
def correct_end_date(request: HttpRequest, number: str) -> HttpResponse:
    contract = get_object_or_404(Contract, number=number)
    stored = end_dates.require_correctable(contract)
    today = clock.today()

    class EndDateForm(forms.Form):
        end_date = day_field("正しい解約日", contract.start_date, today)
        end_date.required = False
        end_date.help_text = "解約そのものが誤りなら、空欄にします。契約は続きます。"
        reason = reason_field("お客さまにも伝えます。")

    def correct(**fields: Any) -> str:
        procedures.correct_end_date(contract, today=today, **fields)
        return reverse("admin:contract_page", args=[number])

    return act(
        request,
        EndDateForm,
        correct,
        title=f"契約 {number}：解約日の訂正",
        button="訂正してお客さまに知らせる",
        done="解約日を訂正しました。",
        intro=f"登録されている解約日は {formats.day(stored)}です。影響する請求には「要再計算」の印が付きます。",
        initial={"end_date": stored},
    )


class DecisionForm(forms.Form):
    moving = forms.BooleanField(
        label="引越しなど、やむを得ない事情を確認した（2年契約割引を精算しない）", required=False
    )
    reason = reason_field("警告があるときは必須です。監査ログに残ります。", required=False)


@page("requests/<int:pk>/", "operations.view_request", post=DECIDE)
def request_page(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Request, pk=pk)
    outlook = Outlook(row, PublishedRates())
    facts = [
        ("契約", link("contract_page", f"{row.contract} {row.contract.customer.name}", row.contract.number)),
        ("いまのプラン", outlook.now),
        ("変更後", row.plan and f"{row.plan} {row.size or ''}"),
        ("事情", row.moving and "引越しのため"),
        ("連絡事項", row.note),
    ]
    is_open = row.state == State.OPEN

    def accept(actor: Actor, reason: str, moving: bool = False) -> str:
        procedures.accept_request(row, today=clock.today(), actor=actor, reason=reason, moving=moving)
        return reverse("admin:contract_page", args=[row.contract.number])

    form = trimmed(DecisionForm, moving=outlook.leaves_two_year)
    return act(
        request,
        form,
        accept,
        title=row.get_kind_display(),
        button="実行してお客さまに知らせる",
        done="実行しました。",
        initial={"moving": row.moving},
        template="asked",
        row=row,
        facts=facts,
        effects=outlook.effects() if is_open else row.shown,
        warnings=outlook.warnings() if is_open else [],
        may_decide=is_open and request.user.has_perm(DECIDE),
        decline_url=reverse("admin:decline_request", args=[pk]),
    )


def decline_page(request: HttpRequest, row: Request | Application) -> HttpResponse:
    def decline(actor: Actor, reason: str) -> str:
        requests.decline(row, actor=actor, reason=reason)
        return reverse(f"admin:operations_{row._meta.model_name}_changelist")

    intro = (
        "入力を取りやめます。お客さまには知らせません。"
        if getattr(row, "by_staff", False)
        else "理由は、お客さまにメールで伝えます。"
    )
    return act(
        request, ReasonOnlyForm, decline, title=f"「{row}」を実行しない", button="実行しない", intro=intro
    )


@page("requests/<int:pk>/decline/", DECIDE)
def decline_request(request: HttpRequest, pk: int) -> HttpResponse:
    return decline_page(request, get_object_or_404(Request, pk=pk))
