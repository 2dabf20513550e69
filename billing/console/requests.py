"""The queue of requests, and doing a procedure directly."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from billing.contracts.admin_fields import OfContractAdmin
from billing.contracts.models import Contract
from billing.lifecycle import (
    acknowledgements,
    cautions,
    consequences,
    deadlines,
    end_dates,
    requests,
    termination,
)
from billing.lifecycle.forms import RequestForm, day_field, termination_day_field
from billing.lifecycle.models import Request, State
from billing.lifecycle.outlook import Outlook
from billing.payments.agreements import schedule
from billing.workflows import procedures
from core import clock, formats
from core.admin.base import ReadOnlyAdmin, column, link, waiting_filter
from core.admin.pages import ReasonOnlyForm, act, page, reason_field, show, trimmed
from core.audit import Actor
from core.errors import RefusalError
from tariffs.published import PublishedRates

DECIDE = "operations.change_request"
OPEN_FILTER = waiting_filter(Q(state=State.OPEN), "未処理", "処理済み")
# The button and the introduction of the forms that do not lead straight to carrying out.
_FIRST_STEPS: dict[str, tuple[str, str]] = {
    Request.Kind.COOLING_OFF: (
        "クーリング・オフを記録する",
        "期間内に発した通知なら、この場で契約を解除して請求を取り消します。元には戻せません。"
        "期間を過ぎているときは、次の画面で受けるかどうかを決めます。",
    ),
    Request.Kind.TERMINATE: (
        "影響を確認する",
        "次の画面で影響を確かめてから、解除の予告を送ります。解約を実行できるのは、予告を交付した後です。",
    ),
}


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
    today = clock.today()
    at_home = contract.premises.contracts.running(today).filter(end_date=None)
    form = RequestForm(
        request.POST or None,
        contract=contract,
        kind=kind,
        today=today,
        by_staff=True,
        partners=at_home.exclude(pk=contract.pk),
    )
    if form.is_valid():
        try:
            procedures.receive(form.requests(), today=today, actor=Actor.of(request.user))
        except RefusalError as refusal:
            form.add_error(None, str(refusal))
        else:
            if form.request.state == State.ACCEPTED:
                messages.success(
                    request, "契約を解除し、請求を取り消しました。入金済みの額は「返金待ち」に載ります。"
                )
            return redirect("admin:request_page", form.request.pk)
    button, intro = _FIRST_STEPS.get(kind, ("影響を確認する", "次の画面で影響を確かめてから、実行します。"))
    title = f"契約 {number}（{contract.customer.name}）：{Request.Kind(kind).label}"
    return show(request, "action", title, form=form, button=button, intro=intro)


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
    row, today = get_object_or_404(Request, pk=pk), clock.today()
    outlook = Outlook(row, PublishedRates())
    is_open = row.state == State.OPEN
    terminating = is_open and row.kind == Request.Kind.TERMINATE
    context: dict[str, Any] = {
        "title": row.get_kind_display(),
        "template": "asked",
        "row": row,
        "facts": _facts(outlook),
        "effects": consequences.effects(outlook) if is_open else row.shown,
        "warnings": cautions.warnings(outlook) if is_open else [],
        "not_yet": terminating and termination.why_not_yet(row, today),
        "may_decide": is_open and request.user.has_perm(DECIDE),
        "decline_url": not deadlines.has_taken_effect(row) and reverse("admin:decline_request", args=[pk]),
    }
    # A form is answered by the step that it was shown for, even if the request has moved on since.
    if request.method == "POST":
        giving_notice = terminating and "day" in request.POST
    else:
        giving_notice = terminating and bool(termination.why_notice_is_needed(row, today))
    if giving_notice:
        return _notice_page(request, row, today, context)

    def accept(actor: Actor, reason: str, moving: bool = False) -> str:
        procedures.accept_request(row, today=today, actor=actor, reason=reason, moving=moving)
        if other := _ending_with(row).first():
            messages.warning(
                request, f"続けて、同じご使用場所の契約 {other.contract} の解約を確かめてください。"
            )
            return reverse("admin:request_page", args=[other.pk])
        return reverse("admin:contract_page", args=[row.contract.number])

    return act(
        request,
        trimmed(DecisionForm, moving=outlook.leaves_two_year and not outlook.is_over_changed_terms),
        accept,
        button="実行してお客さまに知らせる",
        done="実行しました。",
        initial={"moving": row.moving},
        **context,
    )


def _facts(outlook: Outlook) -> list[tuple[str, object]]:
    row = outlook.request
    notice = termination.notice_of(row) if row.kind == Request.Kind.TERMINATE else None
    return [
        ("契約", link("contract_page", f"{row.contract} {row.contract.customer.name}", row.contract.number)),
        ("いまのプラン", outlook.now),
        ("変更後", row.plan and f"{row.plan} {row.size or ''}"),
        ("変更後の支払方法", row.get_payment_method_display()),
        ("事情", row.moving and "引越しのため"),
        ("転居先", row.forwarding_address and f"〒{row.forwarding_postal_code} {row.forwarding_address}"),
        ("電話番号", row.phone),
        ("理由" if row.kind in Request.IMPOSED else "連絡事項", row.note),
        ("予告の交付日", notice and notice.delivered_date and formats.day(notice.delivered_date)),
    ]


def _ending_with(row: Request) -> QuerySet[Request]:
    """The open requests to end the home's other contracts on the same day."""
    if row.kind != Request.Kind.END:
        return Request.objects.none()
    at_home = Request.objects.filter(contract__premises=row.contract.premises_id, state=State.OPEN)
    return at_home.filter(kind=row.kind, date=row.date)


def _notice_page(request: HttpRequest, row: Request, today: date, context: dict[str, Any]) -> HttpResponse:
    class NoticeForm(forms.Form):
        day = termination_day_field(today)
        if schedule.is_being_kept(row.contract_id, today):
            other_cause = forms.BooleanField(label="未払い以外の理由で解約する", required=False)

    def give_notice(actor: Actor, day: date, other_cause: bool = False) -> str:
        termination.give_notice(row, day=day, today=today, actor=actor, other_cause=other_cause)
        return reverse("admin:request_page", args=[row.pk])

    return act(
        request,
        NoticeForm,
        give_notice,
        button="解除の予告を送る",
        done="解除の予告を作りました。「印刷待ちの書面」から印刷して、投函してください。",
        initial={"day": max(row.date, termination.earliest_day(today))},
        **context,
    )


@page("requests/<int:pk>/decline/", DECIDE)
def decline_request(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Request, pk=pk)

    def decline(actor: Actor, reason: str) -> str:
        requests.decline(row, actor=actor, reason=reason)
        return reverse("admin:operations_request_changelist")

    is_known = acknowledgements.is_known_to_customer(row)
    intro = "理由は、お客さまに伝えます。" if is_known else "入力を取りやめます。お客さまには知らせません。"
    return act(
        request, ReasonOnlyForm, decline, title=f"「{row}」を実行しない", button="実行しない", intro=intro
    )
