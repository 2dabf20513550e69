"""Making, sending and withdrawing the files of amounts to collect."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.core.paginator import Paginator
from django.db.models import Count, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from billing.payments.admin.balance import amount_field
from billing.payments.collecting import batch_files, batches
from billing.payments.models import Batch, Collection, Payment
from billing.payments.overdue import worklists
from billing.payments.receiving import operator_lists
from core import audit, clock
from core.admin.access import require
from core.admin.base import ReadOnlyAdmin, column, link, yen_column
from core.admin.pages import ReasonOnlyForm, act, date_field, job_url, page, show
from core.db.fields import MonthFormField
from core.tables.download import bytes_download, table_download
from tariffs.models import PaymentMethod

ADD = "payments.add_batch"
ROWS_SHOWN = 100


class ResultFilter(admin.SimpleListFilter):
    title, parameter_name = "結果", "result"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("missing", "予定日を過ぎても未取込")]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset & worklists.batches_missing_results(clock.today()) if self.value() else queryset


@admin.register(Batch)
class BatchAdmin(ReadOnlyAdmin):
    list_display = ("name", "yen", "count", "state", "retailer", "operator")
    list_filter = (ResultFilter, "method")
    list_select_related = ("retailer", "operator", "job")
    own_page = "batch_page"
    name = column("請求データ", str)
    yen = yen_column("合計", lambda row: row.total)
    state = column("状態", lambda row: row.state.label)

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        return [
            link("new_debit", "口座振替の請求データを作る"),
            link("new_batch", "カード・SMS・おまとめの請求データを作る"),
        ]


class DebitForm(forms.Form):
    day = date_field("振替日")


class BatchForm(forms.Form):
    method = forms.ChoiceField(
        label="方法", choices=[(method.value, method.label) for method in batches.METHODS[1:]]
    )
    day = MonthFormField(label="この請求月まで")


def _start(actor: audit.Actor, day: date, method: str = PaymentMethod.DEBIT) -> str:
    return job_url(batches.start_batches(method=method, day=day, today=clock.today(), actor=actor))


@page("batches/debit/", ADD)
def new_debit(request: HttpRequest) -> HttpResponse:
    intro = "振替予定日がこの日までの未払いの請求を、全銀形式のファイルにまとめます。一度載せた請求は、二度と載せません。"
    return act(request, DebitForm, _start, title="口座振替の請求データを作る", button="作る", intro=intro)


@page("batches/new/", ADD)
def new_batch(request: HttpRequest) -> HttpResponse:
    intro = "決済代行会社や一括受電事業者に渡す、未払いの請求の一覧を作ります。一度載せた請求は、二度と載せません。"
    return act(
        request,
        BatchForm,
        _start,
        title="請求データを作る",
        button="作る",
        intro=intro,
        initial={"day": clock.today()},
    )


@page("batches/<int:pk>/", "payments.view_batch")
def batch_page(request: HttpRequest, pk: int) -> HttpResponse:
    batch = get_object_or_404(Batch, pk=pk)
    # Scripts written for 0.1.0 take the file from here. A link on another site must not.
    if "format" in request.GET and request.headers.get("Sec-Fetch-Site") != "cross-site":
        require(request, ADD)
        return _take_file(request, batch, request.GET["format"])
    sums = batch.collections.values_list("state").annotate(Count("pk"), Sum("amount")).order_by("-state")
    states = {state: (Collection.State(state).label, count, total) for state, count, total in sums}
    rows = batch.collections.select_related("contract__premises__customer").order_by("pk")
    shown = Paginator(
        rows.filter(state=Collection.State.FAILED) if "failed" in request.GET else rows, ROWS_SHOWN
    )
    return show(
        request,
        "batch",
        str(batch),
        batch=batch,
        may_withdraw=Batch.WITHDRAW.is_open_to(batch),
        states=states,
        page=shown.get_page(request.GET.get("page")),
    )


@page("batches/<int:pk>/file/", ADD)
def batch_file(request: HttpRequest, pk: int) -> HttpResponse:
    """A bank's file holds whole account numbers. Taking any file fixes its amounts, so it is a POST."""
    batch = get_object_or_404(Batch, pk=pk)
    if request.method != "POST":
        return redirect("admin:batch_page", pk)
    return _take_file(request, batch, request.POST.get("format", ""))


def _take_file(request: HttpRequest, batch: Batch, form: str) -> HttpResponse:
    actor = audit.Actor.of(request.user)
    if batch.method == PaymentMethod.DEBIT:
        records = batch_files.debit_request(batch)
        batch_files.mark_sent(batch, today=clock.today(), actor=actor)
        return bytes_download(f"{batch.number}.txt", records)
    rows = batch_files.amounts_due(batch)
    batch_files.mark_sent(batch, today=clock.today(), actor=actor)
    return table_download(form, batch.number, batch_files.COLUMNS, rows)


@page("batches/<int:pk>/withdraw/", ADD)
def withdraw_batch(request: HttpRequest, pk: int) -> HttpResponse:
    batch = get_object_or_404(Batch, pk=pk)

    def do(actor: audit.Actor, reason: str) -> str:
        batches.withdraw(batch, actor=actor, reason=reason)
        return reverse("admin:batch_page", args=[pk])

    intro = "載せた請求は、次の請求データに載ります。すでに金融機関などが受け付けたファイルを取り下げると、二重の引落しになります。"
    return act(
        request,
        ReasonOnlyForm,
        do,
        title=f"{batch} を取り下げる",
        button="取り下げる",
        done="取り下げました。",
        intro=intro,
    )


class ListPaymentForm(forms.Form):
    date = date_field("支払日")
    amount = amount_field()


@page("batches/<int:pk>/pay/", "payments.add_payment")
def pay_batch(request: HttpRequest, pk: int) -> HttpResponse:
    batch = get_object_or_404(Batch, pk=pk, method=PaymentMethod.BULK)

    def do(actor: audit.Actor, **fields: Any) -> str:
        payment = Payment(payer=str(batch.operator), reference=batch.number, **fields)
        operator_lists.pay_list(batch, payment, today=clock.today(), actor=actor)
        return reverse("admin:batch_page", args=[pk])

    initial = {"date": clock.today(), "amount": sum(each.amount for each in operator_lists.waiting(batch))}
    intro = "一覧の順に消し込みます。消し込めずに残った額は、照合待ちの入金になります。"
    return act(
        request,
        ListPaymentForm,
        do,
        title=f"{batch.operator}からの入金",
        button="消し込む",
        done="消し込みました。",
        intro=intro,
        initial=initial,
    )
