"""The page on which a clerk agrees a later date, or instalments."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from billing.contracts.models import Contract
from billing.payments.admin.balance import amount_field, balance_url
from billing.payments.agreements import agreeing
from billing.payments.agreements.agreeing import Owing
from billing.payments.agreements.schedule import Instalment, even_split
from core import clock, formats
from core.admin.pages import act, date_field, page, reason_field
from core.audit import Actor
from core.dates import add_months
from core.errors import RefusalError

_NO_BILL = "-"  # a form takes an empty value for no choice


class ProposalForm(forms.Form):
    """Chooses what to split evenly. It stores nothing."""

    bills = forms.MultipleChoiceField(label="対象の請求", widget=forms.CheckboxSelectMultiple)
    count = forms.IntegerField(
        label="回数",
        min_value=1,
        max_value=agreeing.MOST_INSTALMENTS,
        help_text="期日を延ばすだけなら、1 回です。",
    )
    first = date_field("初回の期日")

    def __init__(self, data: Any, owing: Mapping[str, Owing], today: date) -> None:
        self.today = today
        self.usual: dict[str, Any] = {
            "bills": [number or _NO_BILL for number in owing],
            "count": 1,
            "first": max(add_months(today, 1), *(each.earliest_date for each in owing.values())),
        }
        super().__init__(data, initial=self.usual, label_suffix="")
        self.fields["bills"].choices = [  # type: ignore[attr-defined]
            (number or _NO_BILL, f"{number or '繰越残高など'}（{formats.yen(each.amount)}）")
            for number, each in owing.items()
        ]

    def clean_first(self) -> date:
        first: date = self.cleaned_data["first"]
        if first > add_months(self.today, agreeing.FURTHEST_MONTHS):
            raise forms.ValidationError(f"{agreeing.FURTHEST_MONTHS} か月先までの日にしてください。")
        return first


def _schedule_form(offered: Sequence[Instalment]) -> type[forms.Form]:
    fields: dict[str, forms.Field] = {}
    for n, each in enumerate(offered, 1):
        fields[f"date{n}"] = date_field(f"{n} 回目の期日", initial=each.date)
        fields[f"amount{n}"] = amount_field(f"{n} 回目の金額（円）", initial=each.amount)
    return type("ScheduleForm", (forms.Form,), {**fields, "reason": reason_field()})


@page("balance/<code:number>/agree/", "payments.adjust_balances")
def agree_schedule(request: HttpRequest, number: str) -> HttpResponse:
    contract, today = get_object_or_404(Contract.objects.in_detail(), number=number), clock.today()
    owing = agreeing.owing(contract.pk)
    free = {bill: each for bill, each in owing.items() if not each.obstacle}
    left_out = [f"請求 {bill}：{each.obstacle}" for bill, each in owing.items() if each.obstacle]
    if not free:
        raise RefusalError(" ".join(left_out) or "未払いの請求はありません。")
    proposal = ProposalForm(request.GET if "count" in request.GET else None, free, today)
    if proposal.is_bound and not proposal.is_valid() and request.method == "POST":
        raise RefusalError("対象の請求が変わりました。「入金・未収」の画面から、やり直してください。")
    asked = proposal.cleaned_data if proposal.is_valid() else proposal.usual
    bills = ["" if bill == _NO_BILL else bill for bill in asked["bills"]]
    total = sum(free[bill].amount for bill in set(bills))
    offered = even_split(total, count=asked["count"], first=asked["first"])

    def do(actor: Actor, reason: str, **fields: Any) -> str:
        typed = [Instalment(fields[f"date{n}"], fields[f"amount{n}"]) for n in range(1, len(offered) + 1)]
        agreeing.agree(
            contract, bill_numbers=bills, instalments=typed, today=today, actor=actor, reason=reason
        )
        return balance_url(contract)

    return act(
        request,
        _schedule_form(offered),
        do,
        title=f"契約 {number}：期日の延長・分割払い",
        button="この予定で登録する",
        done="登録しました。お客さまには、メールか書面でお知らせします。",
        template="agreement",
        contract=contract,
        proposal=proposal,
        total=total,
        left_out=left_out,
    )
