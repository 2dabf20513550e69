"""One contract's money, and what staff can do to it."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from billing.contracts.models import Contract
from billing.ledger.position import position_of
from billing.payments.admin.proposals import limit_note, propose
from billing.payments.agreements.schedule import still_to_pay
from billing.payments.collecting import methods, slips
from billing.payments.collecting.dues import load_dues
from billing.payments.models import LARGEST_AMOUNT, Mandate, Proposal
from billing.payments.overdue import spared
from billing.payments.receiving import adjustments, deposits
from billing.payments.receiving.money_changes import DepositReturn, Refund, WriteOff
from billing.statements.models import Bill
from core import clock, formats, pdf
from core.admin.pages import ReasonOnlyForm, act, page, reason_field, show
from core.audit import Actor

ROWS_SHOWN = 36


def balance_url(contract: Contract) -> str:
    return reverse("admin:balance_page", args=[contract.number])


def amount_field(label: str = "金額（円）", **options: Any) -> forms.IntegerField:
    return forms.IntegerField(label=label, min_value=1, max_value=LARGEST_AMOUNT, **options)


@page("balance/<code:number>/", "payments.view_payment")
def balance_page(request: HttpRequest, number: str) -> HttpResponse:
    contract = get_object_or_404(Contract.objects.in_detail(), number=number)
    position = position_of(contract.pk)
    return show(
        request,
        "balance",
        f"契約 {number} の入金・未収",
        contract=contract,
        position=position,
        dues=load_dues({contract.pk: position})[contract.pk],
        unbilled=sum(debt.owed for debt in position.collected_with("")),
        schedule=still_to_pay(position.unpaid),
        written_off=[debt for debt in position.debts if debt.written_off],
        deposit=deposits.deposit_held(contract),
        payments=contract.payments.order_by("-pk")[:ROWS_SHOWN],
        deposits=contract.deposits.order_by("-pk")[:ROWS_SHOWN],
        reminders=contract.reminders.order_by("-date").values_list("date", flat=True).distinct()[:ROWS_SHOWN],
        mandates=contract.mandates.exclude(state=Mandate.State.ENDED),
        proposals=Proposal.objects.filter(contract=contract, state=Proposal.State.WAITING).order_by("pk"),
        spared=spared.spared_charges([contract.pk]),
        today=clock.today(),
    )


class AmountForm(forms.Form):
    amount = amount_field()
    reason = reason_field()


class BillAmountForm(AmountForm):
    bill_number = forms.CharField(
        label="請求番号", required=False, max_length=60, help_text="繰越残高のときは、空欄にします。"
    )
    field_order = ["bill_number"]


class DepositForm(AmountForm):
    expected = amount_field(
        "予想月額料金（円）", required=False, help_text="空欄なら、直近 12 回までの請求の平均です。"
    )
    field_order = ["amount", "expected"]


# These give the customer money, and so may need a second person.
_GRANTS: dict[str, tuple[str, Any, type[forms.Form], str]] = {
    "refund": (
        "返金を記録",
        Refund,
        AmountForm,
        "過入金をお客さまに返すことを記録します。送金は、記帳された後に別に行ってください。",
    ),
    "write-off": (
        "請求を免除",
        WriteOff,
        BillAmountForm,
        "回収の見込みがない額を、貸倒れとして記帳します。請求の誤りは、再計算で直してください。",
    ),
    "return-deposit": (
        "保証金を返す",
        DepositReturn,
        AmountForm,
        "送金は、記帳された後に別に行ってください。",
    ),
}
_ADJUSTMENTS: dict[str, tuple[str, Any, type[forms.Form], str]] = {
    **_GRANTS,
    "write-back": (
        "免除を取り消す",
        adjustments.write_back,
        BillAmountForm,
        "免除した額を、未払いに戻します。",
    ),
    "deposit": (
        "保証金を預かる",
        deposits.take_deposit,
        DepositForm,
        "予想月額料金の 3 か月分まで預かれます。",
    ),
    "apply-deposit": (
        "保証金を充当する",
        partial(deposits.release_deposit, apply=True),
        AmountForm,
        "古い未払いから順に充てます。",
    ),
}


@page("balance/<code:number>/adjust/<slug:what>/", "payments.adjust_balances")
def adjust_balance(request: HttpRequest, number: str, what: str) -> HttpResponse:
    contract = get_object_or_404(Contract, number=number)
    if what not in _ADJUSTMENTS:
        raise Http404
    title, adjust, form, intro = _ADJUSTMENTS[what]

    def do(actor: Actor, reason: str, **fields: Any) -> str:
        if what in _GRANTS:
            grant = adjust(contract.pk, **fields)
            return propose(request, grant, reason=reason, done="記帳しました。", then=balance_url(contract))
        adjust(contract, today=clock.today(), actor=actor, reason=reason, **fields)
        messages.success(request, "記帳しました。")
        return balance_url(contract)

    return act(
        request,
        form,
        do,
        title=f"契約 {number}：{title}",
        button="記帳する",
        only_once=True,
        intro=intro,
        warning=limit_note() if what in _GRANTS else "",
    )


@page("balance/<code:number>/return-late-charges/", "payments.adjust_balances")
def return_late_charges(request: HttpRequest, number: str) -> HttpResponse:
    contract = get_object_or_404(Contract, number=number)

    def do(actor: Actor, reason: str) -> str:
        spared.return_spared(contract, actor=actor, reason=reason)
        return balance_url(contract)

    total = sum(each.amount for each in spared.spared_charges([contract.pk]))
    return act(
        request,
        ReasonOnlyForm,
        do,
        title=f"契約 {number}：延滞利息などを返す",
        button="お返しする",
        done="次の請求から差し引きます。",
        intro=f"いまの規則ではかからない延滞利息・遅収加算額 {formats.yen(total)} を、次の請求から差し引きます。",
    )


@page("balance/<code:number>/method/", "contracts.change_contract")
def change_method(request: HttpRequest, number: str) -> HttpResponse:
    contract, today = get_object_or_404(Contract.objects.in_detail(), number=number), clock.today()

    class MethodForm(forms.Form):
        method = forms.ChoiceField(
            label="支払方法", choices=[(m.value, m.label) for m in methods.allowed(contract, today)]
        )
        reason = reason_field()

    def do(**fields: Any) -> str:
        methods.choose(contract, today=today, **fields)
        return balance_url(contract)

    return act(
        request,
        MethodForm,
        do,
        title=f"契約 {number}：支払方法を変更",
        button="変更する",
        done="変更しました。",
        initial={"method": contract.payment_method},
    )


class SlipForm(forms.Form):
    free = forms.BooleanField(label="手数料をいただかない", required=False)


@page("slips/<code:number>/", "core.add_printbatch")
def single_slip(request: HttpRequest, number: str) -> HttpResponse:
    bill = get_object_or_404(Bill, pk=number)

    def do(actor: Actor, free: bool) -> HttpResponse:
        return pdf.download(
            f"slip-{number}", slips.issue_slip(bill, today=clock.today(), actor=actor, free=free)
        )

    intro = "料金表に発行手数料があれば、次の請求に 1 回だけ加えます。請求に手数料が入っているときと、引落しや決済ができなかったときは無料です。"
    return act(request, SlipForm, do, title=f"請求 {number} の振込用紙", button="PDF を作る", intro=intro)
