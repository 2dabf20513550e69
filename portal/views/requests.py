"""Asking for a change to a contract."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from billing.contracts import terms
from billing.contracts.models import Contract
from billing.lifecycle import obstacles, requests
from billing.lifecycle.consequences import Outlook
from billing.lifecycle.deadlines import fixed_date
from billing.lifecycle.forms import RequestForm
from billing.lifecycle.models import Application, Request, State
from core import clock
from core.audit import Actor
from core.errors import RefusalError
from portal import queries
from portal.views.base import own_contract, posted, private
from portal.views.contracts import contract_page
from tariffs.published import PublishedRates

_KINDS = [kind for kind in Request.Kind if kind not in Request.STAFF_ONLY]


def withdraw(request: HttpRequest, asked: Request | Application) -> None:
    try:
        requests.withdraw(asked, actor=Actor.of(request.user))
    except RefusalError as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, _("お申込みを取り下げました。"))


@private
def procedures(request: HttpRequest, number: str) -> HttpResponse:
    contract, today, rates = own_contract(request, number), clock.today(), PublishedRates()
    if (chosen := request.POST.get("withdraw", "")).isdecimal():
        withdraw(request, get_object_or_404(contract.requests, pk=chosen, by_staff=False))
        return redirect("procedures", number)
    offered = []
    for kind in _KINDS:
        trial = Request(
            contract=contract, kind=kind, asked_date=today, date=fixed_date(contract, kind, today) or today
        )
        if not obstacles.unavailable(Outlook(trial, rates)):
            offered.append(kind)
    return contract_page(
        request,
        "procedures",
        contract=contract,
        offered=offered,
        asked=contract.requests.filter(Q(by_staff=False) | Q(state=State.ACCEPTED)).order_by("-pk")[:20],
        term=None if contract.end_date else terms.term_on(contract, today),
        two_years=terms.two_year_term(contract, today),
    )


@private
def procedure(request: HttpRequest, number: str, kind: str) -> HttpResponse:
    contract, today = own_contract(request, number), clock.today()
    if kind not in _KINDS:
        raise Http404
    form = RequestForm(posted(request), contract=contract, kind=kind, today=today, by_staff=False)
    others = (
        queries.contracts(request.user).running(today).filter(premises=contract.premises_id, end_date=None)
    )
    partners = list(others.exclude(pk=contract.pk)) if kind == Request.Kind.END else []
    if partners:
        form.fields["both"] = forms.BooleanField(
            label=_("同じご使用場所の、ほかのご契約も解約する"), required=False
        )
        form.order_fields(["date", "moving", "both"])
    context: dict[str, Any] = {"contract": contract, "title": Request.Kind(kind).label, "form": form}
    if form.is_valid() and "back" not in request.POST:
        asked = [form.request]
        if partners and form.cleaned_data["both"]:
            asked += [_same(form.request, partner) for partner in partners]
        try:
            if "confirm" in request.POST:
                requests.ask_together(asked, actor=Actor.of(request.user))
                messages.success(request, _("お申込みを受け付けました。確認が済みましたら、お知らせします。"))
                return redirect("procedures", number)
            outlooks = [Outlook(each, PublishedRates()) for each in asked]
            for outlook in outlooks:
                obstacles.require_possible(outlook)
            context["effects"] = [(outlook.contract, outlook.effects()) for outlook in outlooks]
        except RefusalError as refusal:
            form.add_error(None, str(refusal))
    return render(request, "portal/procedure.html", context)


def _same(asked: Request, contract: Contract) -> Request:
    return Request(
        contract=contract,
        **{name: getattr(asked, name) for name in ("kind", "date", "asked_date", "moving", "note")},
    )
