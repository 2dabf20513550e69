"""Entering, matching and reversing payments."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from billing.contracts.admin_fields import OfContractAdmin, contract_field, contract_link
from billing.payments.admin.balance import amount_field, balance_url
from billing.payments.models import Batch, Deposit, Payment
from billing.payments.receiving import intake, operator_lists, receipts, reversals
from core import clock, formats, pdf
from core.admin.base import ReadOnlyAdmin, column, link, yen_column
from core.admin.pages import ReasonOnlyForm, act, date_field, page, reason_field
from core.audit import Actor
from core.errors import RefusalError
from tariffs.models import PaymentMethod

State, CHANGE = Payment.State, "payments.change_payment"


@admin.register(Payment)
class PaymentAdmin(OfContractAdmin, ReadOnlyAdmin):
    list_display = ("date", "contract_number", "yen", "state", "payer", "method", "named", "reference")
    list_filter = ("state",)
    yen = yen_column("金額", lambda row: row.amount)
    contract_number = column("契約番号", lambda row: contract_link(row.contract) if row.contract else "")

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        if row is None:
            return [link("enter_payment", "入金を入力"), link("upload", "ファイルから取り込む", "payments")]
        found = []
        if row.contract:
            found.append(link("balance_page", "契約の入金・未収", row.contract.number))
        if row.state == State.APPLIED:
            found.append(link("payment_receipt", "領収書", row.pk))
        if Payment.MATCH.is_open_to(row):
            found.append(link("match_payment", "照合する", row.pk))
        if row.state == State.APPLIED and not row.on_time:
            found.append(link("excuse_payment", "当社都合の遅れにする", row.pk))
        if Payment.REVERSE.is_open_to(row):
            found.append(link("reverse_payment", "取り消す", row.pk))
        return found


@admin.register(Deposit)
class DepositAdmin(OfContractAdmin, ReadOnlyAdmin):
    list_display = ("date", "contract_number", "yen", "reason")
    yen = yen_column("金額", lambda row: row.amount)


def _bill_field() -> forms.CharField:
    return forms.CharField(
        label="請求番号・明細番号",
        required=False,
        max_length=70,
        help_text="空欄なら、期日の早い未払いから順に充てます。",
    )


class PaymentForm(forms.Form):
    contract = contract_field()
    date = date_field("支払日")
    amount = amount_field()
    bill_number = _bill_field()
    method = forms.ChoiceField(label="方法", choices=Payment.Method.choices[:5])
    payer = forms.CharField(label="振込人", required=False, max_length=100)
    reference = forms.CharField(label="照会番号・摘要", required=False, max_length=100)
    on_time = forms.BooleanField(
        label="当社の都合で引落しや決済が遅れた（延滞利息などをかけない）", required=False
    )


@page("payments/enter/", "payments.add_payment")
def enter_payment(request: HttpRequest) -> HttpResponse:
    def do(**fields: Any) -> str:
        intake.enter_payment(today=clock.today(), **fields)
        return balance_url(fields["contract"])

    intro = "請求より多い分は過入金として残り、次の請求に充てます。"
    return act(
        request,
        PaymentForm,
        do,
        title="入金を入力",
        button="登録する",
        done="入金を登録しました。",
        intro=intro,
        initial={"date": clock.today()},
    )


def _described(payment: Payment) -> str:
    facts = {
        "支払日": formats.day(payment.date),
        "契約": payment.contract,
        "振込人": payment.payer,
        "記載の番号": payment.named,
        "摘要": payment.reference,
    }
    return f"{payment}（{'、'.join(f'{label} {value}' for label, value in facts.items() if value)}）"


class MatchForm(forms.Form):
    contract = contract_field(required=False)
    bill_number = _bill_field()
    batch = forms.ModelChoiceField(
        Batch.objects.filter(Q(collections__state="requested"), method=PaymentMethod.BULK)
        .distinct()
        .order_by("-pk"),
        label="または、おまとめの請求データ",
        required=False,
        help_text="一覧の順に消し込み、残りは照合待ちに戻します。",
    )
    reason = reason_field(required=False)


@page("payments/<int:pk>/match/", CHANGE)
def match_payment(request: HttpRequest, pk: int) -> HttpResponse:
    payment = get_object_or_404(Payment, pk=pk)

    def do(actor: Actor, batch: Batch | None, **fields: Any) -> str:
        if bool(batch) == bool(fields["contract"]):
            raise RefusalError("契約番号か、おまとめの請求データの、どちらか一方を指定してください。")
        if batch:
            operator_lists.pay_list(batch, payment, today=clock.today(), actor=actor)
        else:
            intake.match(payment, today=clock.today(), actor=actor, **fields)
        return reverse("admin:payments_payment_changelist", query={"state__exact": State.UNMATCHED})

    intro = _described(payment)
    return act(
        request, MatchForm, do, title="入金を照合", button="消し込む", done="消し込みました。", intro=intro
    )


class ReverseForm(ReasonOnlyForm):
    requeue = forms.BooleanField(label="入金はあったが相手が違うので、照合待ちに戻す", required=False)


def _amend(
    request: HttpRequest, pk: int, change: Any, form: type[forms.Form], intro: str, **texts: Any
) -> HttpResponse:
    payment = get_object_or_404(Payment, pk=pk)

    def do(**fields: Any) -> str:
        change(payment, today=clock.today(), **fields)
        return reverse("admin:payments_payment_change", args=[pk])

    return act(request, form, do, done="記帳しました。", intro=f"{_described(payment)}。{intro}", **texts)


@page("payments/<int:pk>/reverse/", CHANGE)
def reverse_payment(request: HttpRequest, pk: int) -> HttpResponse:
    intro = "この入金で払われていた請求は未払いに戻り、延滞利息なども計算し直します。記録は残ります。"
    return _amend(
        request,
        pk,
        reversals.reverse,
        ReverseForm,
        title=f"入金 No.{pk} を取り消す",
        button="取り消す",
        intro=intro,
    )


@page("payments/<int:pk>/excuse/", CHANGE)
def excuse_payment(request: HttpRequest, pk: int) -> HttpResponse:
    intro = "当社の都合で引落しや決済が遅れた入金を、期日内として扱います。請求済みの延滞利息などは、次の請求で差し引きます。"
    return _amend(
        request,
        pk,
        intake.excuse,
        ReasonOnlyForm,
        title=f"入金 No.{pk} を当社都合の遅れにする",
        button="登録する",
        intro=intro,
    )


@page("payments/<int:pk>/receipt/", "payments.view_payment")
def payment_receipt(request: HttpRequest, pk: int) -> HttpResponse:
    payment: Any = get_object_or_404(Payment, pk=pk, state=State.APPLIED)
    return pdf.download(f"receipt-{pk}", receipts.receipt_pdf(payment, payment.contract, clock.today()))
