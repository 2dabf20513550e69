"""Typing in, correcting and accepting readings."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.dateparse import parse_date

from billing.contracts.admin_fields import contract_field
from billing.contracts.models import Contract
from billing.metering.models import MAX_DIGITS, Reading
from billing.statements.models import Hold
from billing.statements.periods import estimates
from billing.workflows import readings
from core import clock, formats
from core.admin.pages import ReasonOnlyForm, act, date_field, job_url, page, reason_field
from core.db.fields import MonthFormField
from core.errors import RefusalError

_FLAGGED = "請求済みの期間にかかわる場合は、再計算すると請求に反映されます。"


def _dial(label: str) -> forms.DecimalField:
    return forms.DecimalField(label=label, min_value=0, max_digits=MAX_DIGITS + 3, decimal_places=3)


def _month() -> MonthFormField:
    return MonthFormField(label="請求月", required=False, help_text="検針日の月と違うときだけ入力します。")


def back_to_contract(do: Callable[..., object], contract: Contract | None = None) -> Callable[..., str]:
    """Wraps an action so that staff return to the page of its contract."""

    def wrapped(**fields: Any) -> str:
        do(**fields)
        return reverse("admin:contract_page", args=[(contract or fields["contract"]).number])

    return wrapped


class EnterForm(forms.Form):
    contract = contract_field()
    date = date_field("検針日")
    value = _dial("指針")
    meter_number = forms.CharField(
        label="メーター番号", required=False, help_text="メーターが複数あるときに入力します。"
    )
    month = _month()


class CorrectForm(forms.Form):
    date = date_field("検針日")
    value = _dial("指針")
    month = _month()
    reason = reason_field()


class ExchangeForm(forms.Form):
    contract = contract_field()
    date = date_field("交換した日")
    old_number = forms.CharField(
        label="外したメーターの番号", required=False, help_text="メーターが複数あるときに入力します。"
    )
    removed_value = _dial("外したメーターの指針")
    new_number = forms.CharField(label="付けたメーターの番号", max_length=30)
    opening_value = _dial("付けたメーターの指針")
    digits = forms.IntegerField(
        label="付けたメーターの桁数",
        required=False,
        min_value=1,
        max_value=MAX_DIGITS,
        help_text="空欄なら、外したメーターと同じです。",
    )
    reason = reason_field(required=False)


class AcceptForm(forms.Form):
    usage = forms.DecimalField(widget=forms.HiddenInput, min_value=0, max_value=2**31 - 1, decimal_places=1)
    reason = reason_field("例: 再検針で指針を確認。店舗の営業を始めたため。")


@page("readings/enter/", "metering.add_reading")
def enter_reading(request: HttpRequest) -> HttpResponse:
    do = back_to_contract(partial(readings.enter_reading, today=clock.today()))
    return act(request, EnterForm, do, title="検針値を入力", button="登録する", done="検針値を登録しました。")


@page("readings/of/<code:number>/<slug:day>/", "metering.change_reading")
def readings_at(request: HttpRequest, number: str, day: str) -> HttpResponse:
    try:
        found = list(Reading.objects.current().filter(contract__number=number, date=parse_date(day)))
    except ValueError:
        found = []
    return (
        redirect("admin:correct_reading", found[0].pk)
        if len(found) == 1
        else redirect("admin:contract_page", number)
    )


@page("readings/<int:pk>/correct/", "metering.change_reading")
def correct_reading(request: HttpRequest, pk: int) -> HttpResponse:
    reading = get_object_or_404(Reading, pk=pk)
    return act(
        request,
        CorrectForm,
        back_to_contract(partial(readings.correct_reading, reading, today=clock.today()), reading.contract),
        title="検針値を訂正",
        button="訂正する",
        done=f"検針値を訂正しました。{_FLAGGED}",
        intro=f"契約 {reading.contract}、メーター {reading.meter} の検針値です。元の値は履歴に残ります。",
        initial={"date": reading.date, "value": reading.value, "month": reading.month},
    )


@page("readings/<int:pk>/withdraw/", "metering.change_reading")
def withdraw_reading(request: HttpRequest, pk: int) -> HttpResponse:
    reading = get_object_or_404(Reading, pk=pk)
    do = back_to_contract(partial(readings.withdraw_reading, reading), reading.contract)
    intro = f"検針値（{reading}）を取り消します。元の値は履歴に残ります。"
    return act(
        request,
        ReasonOnlyForm,
        do,
        title="検針値を取り消す",
        button="取り消す",
        done=f"取り消しました。{_FLAGGED}",
        intro=intro,
    )


@page("readings/exchange/", "metering.change_meter")
def exchange_meter(request: HttpRequest) -> HttpResponse:
    def exchange(**fields: Any) -> None:
        for warning in readings.exchange_meter(today=clock.today(), **fields):
            messages.warning(request, warning)

    intro = "交換した日より後の検針値は、付けたメーターのものになります。"
    return act(
        request,
        ExchangeForm,
        back_to_contract(exchange),
        title="メーター交換を登録",
        button="登録する",
        done=f"登録しました。{_FLAGGED}",
        intro=intro,
    )


@page("holds/<int:pk>/accept/", "metering.add_ruling")
def accept_usage(request: HttpRequest, pk: int) -> HttpResponse:
    hold = get_object_or_404(Hold, pk=pk, reason=Hold.Reason.HIGH_USAGE)
    try:
        usage = readings.held_usage(hold)
    except RefusalError as refusal:
        messages.error(request, str(refusal))
        return redirect("admin:contract_page", hold.contract.number)
    return act(
        request,
        AcceptForm,
        back_to_contract(partial(readings.accept_usage, hold), hold.contract),
        title="使用量が正しいと確認する",
        button="正しいと確認する",
        done="確認しました。次の請求で発行されます。",
        intro=f"契約 {hold.contract} の {formats.day(hold.reading_date)}までの使用量 {usage:,} を、そのまま請求します。",
        initial={"usage": usage},
    )


class EstimateForm(forms.Form):
    contract = contract_field()
    usage = forms.DecimalField(
        label="使用量",
        decimal_places=1,
        required=False,
        min_value=0,
        max_value=10**9,
        help_text="空欄なら、前の期間と同じです。",
    )
    reason = reason_field(required=False)


class EstimateAllForm(forms.Form):
    month = MonthFormField(label="この請求月まで")
    reason = reason_field("例: 大雨で検針できなかったため。", required=False)


_ABOUT_ESTIMATES = (
    "明細には推定であることを表示し、次の実際の検針で精算します。推定の後に、請求をもう一度実行してください。"
)


@page("readings/estimate/", "metering.add_reading")
def estimate_reading(request: HttpRequest) -> HttpResponse:
    do = back_to_contract(partial(estimates.estimate_next, today=clock.today()))
    intro = f"欠けている最初の検針値を推定します。{_ABOUT_ESTIMATES}"
    return act(
        request, EstimateForm, do, title="検針値を推定", button="推定する", done="推定しました。", intro=intro
    )


@page("readings/estimate-all/", "metering.add_reading")
def estimate_all(request: HttpRequest) -> HttpResponse:
    def start(**fields: Any) -> str:
        return job_url(estimates.start_estimates(**fields))

    intro = f"「検針値がない」で保留中のすべての契約を、前の期間と同じ使用量で推定します。{_ABOUT_ESTIMATES}"
    return act(
        request,
        EstimateAllForm,
        start,
        title="検針値をまとめて推定",
        button="推定する",
        intro=intro,
        initial={"month": clock.today()},
    )
