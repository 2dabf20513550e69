"""What a customer owes and has paid, and how they pay."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from billing.contracts.models import Contract
from billing.ledger.models import LedgerEntry, PendingItem
from billing.ledger.position import position_of
from billing.payments.agreements.schedule import still_to_pay
from billing.payments.collecting import mandates, methods, slips
from billing.payments.collecting.dues import load_dues
from billing.payments.collecting.forms import AccountForm
from billing.payments.models import Mandate, Payee
from billing.payments.receiving import deposits, receipts
from core import clock, formats, pdf
from core.audit import Actor
from core.errors import RefusalError
from portal import queries
from portal.views.base import Form, own_contract, posted, private
from portal.views.contracts import contract_page
from tariffs.models import Fuel, PaymentMethod
from tariffs.published import PublishedRates
from tariffs.rating import Tariff

PAYMENTS_A_PAGE = 12


@private
def payments(request: HttpRequest, number: str) -> HttpResponse:
    contract, today = own_contract(request, number), clock.today()
    position = position_of(contract.pk)
    received = queries.payments(request.user).filter(contract=contract)
    return contract_page(
        request,
        "payments",
        contract=contract,
        position=position,
        dues=[(due, due.is_overdue(today)) for due in load_dues({contract.pk: position})[contract.pk]],
        unbilled=sum(debt.owed for debt in position.collected_with("")),
        schedule=still_to_pay(position.unpaid),
        waiting=contract.items.filter(bill_number="", kind__in=PendingItem.LATE_KINDS),
        deposit=deposits.deposit_held(contract),
        mandates=contract.mandates.exclude(state=Mandate.State.ENDED).order_by("state"),
        has_slips=Payee.objects.filter(retailer=contract.plan_on(today).plan.retailer_id).exists(),
        refunds=contract.entries.filter(kind=LedgerEntry.Kind.REFUND).order_by("-pk")[:PAYMENTS_A_PAGE],
        page=Paginator(received, PAYMENTS_A_PAGE).get_page(request.GET.get("page")),
    )


class MethodForm(Form):
    def __init__(self, data: Any, contract: Contract, tariff: Tariff | None) -> None:
        super().__init__(data, initial={**vars(contract), "method": contract.payment_method})

        def with_fee(label: object, name: str) -> str:
            fee = getattr(tariff, f"{name}_fee", 0)
            return (
                _("%(label)s（1 回 %(fee)s）") % {"label": label, "fee": formats.yen(fee)}
                if fee
                else str(label)
            )

        choices = [
            (method.value, with_fee(method.label, method.value))
            for method in methods.allowed(contract, clock.today())
        ]
        self.fields["method"] = forms.ChoiceField(
            label=_("お支払方法"), choices=choices, widget=forms.RadioSelect
        )
        by_debit = PaymentMethod.DEBIT in dict(choices)
        if by_debit and contract.fuel == Fuel.ELECTRICITY and not (tariff and tariff.debit_day):
            days = [
                ("", _("お支払期日")),
                *((day, _("検針の翌月 %(day)s日") % {"day": day}) for day in range(1, 32)),
            ]
            self.fields["debit_day"] = forms.TypedChoiceField(
                label=_("口座振替の日"), choices=days, coerce=int, empty_value=None, required=False
            )
        self.fields["paper_usage_notice"] = forms.BooleanField(
            label=with_fee(_("ご使用量のお知らせを郵送する"), "usage_notice"), required=False
        )
        if by_debit:
            self.fields["paper_debit_notice"] = forms.BooleanField(
                label=with_fee(_("口座振替結果のお知らせを郵送する"), "debit_notice"), required=False
            )


@private
def payment_method(request: HttpRequest, number: str) -> HttpResponse:
    contract, today, actor = own_contract(request, number), clock.today(), Actor.of(request.user)
    tariff = dict(PublishedRates().offered(today)).get(contract.plan_on(today).plan)
    of_account = "account" in request.POST
    form = MethodForm(None if of_account else posted(request), contract, tariff)
    account = AccountForm(request.POST if of_account else None, label_suffix="")
    try:
        if form.is_valid():
            methods.choose(contract, today=today, actor=actor, **form.cleaned_data)
            messages.success(request, _("保存しました。"))
            return redirect("payments", number)
        if account.is_valid():
            mandates.propose(account.mandate(contract.pk, today), today=today, actor=actor)
            messages.success(
                request, _("口座を受け付けました。金融機関の確認が済むまでは、いまのお支払方法が続きます。")
            )
            return redirect("payments", number)
    except RefusalError as refusal:
        submitted = account if of_account else form
        submitted.add_error(None, str(refusal))
    may_debit = PaymentMethod.DEBIT in methods.allowed(contract, today)
    return render(
        request,
        "portal/payment_method.html",
        {"contract": contract, "form": form, "account": account if may_debit else None},
    )


@private
def receipt(request: HttpRequest, pk: int) -> HttpResponse:
    payment: Any = get_object_or_404(queries.payments(request.user), pk=pk)
    return pdf.download(f"receipt-{pk}", receipts.receipt_pdf(payment, payment.contract, clock.today()))


@private
def slip(request: HttpRequest, number: str) -> HttpResponse:
    """No paper is posted, so it is free."""
    bill = get_object_or_404(queries.bills(request.user), pk=number)
    try:
        return pdf.download(
            f"slip-{number}", slips.slip_pdf(bill.pk, clock.today(), request.GET.get("due", ""))
        )
    except RefusalError:
        raise Http404 from None
