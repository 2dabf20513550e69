"""Issuing corrected invoices, for one bill or for many."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from billing.console.recalculation import PERMISSION, ApplyForm, MonthsForm
from billing.statements import parties
from billing.statements.models import Bill
from billing.workflows import corrected_invoices, recalculation
from core import clock
from core.admin.pages import act, job_url, page
from core.audit import Actor


class PartiesForm(forms.Form):
    parties = forms.MultipleChoiceField(
        label="訂正する記載",
        choices=parties.LABELS.items(),
        widget=forms.CheckboxSelectMultiple,
        help_text="発行した時点で誤っていたものだけを選びます。発行後の改姓、名義変更、承継、社名変更は誤りではありません。",
    )


class ManyInvoicesForm(PartiesForm, MonthsForm):
    pass


class OneInvoiceForm(ApplyForm, PartiesForm):
    pass


@page("invoices/correct/", PERMISSION)
def correct_invoices(request: HttpRequest) -> HttpResponse:
    def start(**fields: Any) -> str:
        return job_url(recalculation.start_recalculation(**fields))

    return act(
        request,
        ManyInvoicesForm,
        start,
        title="修正インボイスをまとめて発行",
        button="記載の違う請求を確認する",
        intro="発行済みの明細の記載を、いまの登録内容と比べて一覧にします。この段階では何も発行しません。"
        "金額と支払期日は変わりません。",
        initial={"parties": [parties.ISSUER]},
    )


@page("invoices/correct/<code:number>/", PERMISSION)
def correct_invoice(request: HttpRequest, number: str) -> HttpResponse:
    bill = get_object_or_404(Bill, pk=number)

    def correct(actor: Actor, parties: list[str], reason: str) -> str:
        corrected_invoices.correct_invoice(bill, parties, today=clock.today(), actor=actor, reason=reason)
        return reverse("admin:statements_bill_change", args=[bill.number])

    # One at a time, so that an issuer that cannot be corrected yet does not hide the addressee.
    found = [corrected_invoices.proposed_for(bill, [party]) for party in parties.BOTH]
    corrected = [each for one in found for _pk, revision in one.revisions for each in revision.corrected]
    return act(
        request,
        OneInvoiceForm,
        correct,
        title="修正インボイスを発行",
        button="発行する",
        done="修正インボイスを発行しました。",
        template="correct_invoice",
        initial={"parties": [each.party for each in corrected[:1]]},
        bill=bill,
        corrected=corrected,
        problems=[problem for one in found for problem in one.problems.values()],
    )
