"""Cancelling a bill that was issued in error."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from billing.payments.collecting import in_flight
from billing.statements.models import Bill
from billing.workflows.cancellation import cancel_bill
from core import clock, formats
from core.admin.pages import ReasonOnlyForm, act, page
from core.audit import Actor


@page("statements/cancel/<code:number>/", "statements.cancel_bills")
def cancel_statement(request: HttpRequest, number: str) -> HttpResponse:
    bill = get_object_or_404(Bill, pk=number)

    def cancel(actor: Actor, reason: str) -> str:
        cancel_bill(bill, today=clock.today(), actor=actor, reason=reason)
        return reverse("admin:contract_page", args=[bill.contract.number])

    intro = (
        f"請求 {bill}（{formats.yen(bill.statement.total)}）を取り消し、理由を添えてお客さまに知らせます。"
        "この期間は未請求に戻ります。検針値や契約を直さなければ、次の請求でもう一度発行されます。"
    )
    return act(
        request,
        ReasonOnlyForm,
        cancel,
        title="請求を取り消す",
        button="取り消す",
        done="取り消しました。",
        intro=intro,
        warning=in_flight.warnings_by_bill([bill.contract_id]).get(bill.number),
    )
