"""Asking for a change to a contract."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from billing.contracts import terms
from billing.lifecycle import consequences, obstacles, requests
from billing.lifecycle.deadlines import fixed_date
from billing.lifecycle.forms import RequestForm
from billing.lifecycle.models import Request, State
from billing.lifecycle.outlook import Outlook
from billing.workflows.procedures import receive
from core import clock
from core.audit import Actor
from core.errors import RefusalError
from portal import queries
from portal.views.base import own_contract, posted, private, withdraw
from portal.views.contracts import contract_page
from tariffs.published import PublishedRates

_KINDS = [kind for kind in Request.Kind if kind not in Request.STAFF_ONLY]


@private
def procedures(request: HttpRequest, number: str) -> HttpResponse:
    contract, today, rates = own_contract(request, number), clock.today(), PublishedRates()
    if (chosen := request.POST.get("withdraw", "")).isdecimal():
        withdraw(request, requests.withdraw, get_object_or_404(contract.requests, pk=chosen, by_staff=False))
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
        asked=queries.requests(request.user).filter(contract=contract)[:20],
        term=None if contract.end_date else terms.term_on(contract, today),
        two_years=terms.two_year_term(contract, today),
    )


@private
def procedure(request: HttpRequest, number: str, kind: str) -> HttpResponse:
    contract, today = own_contract(request, number), clock.today()
    if kind not in _KINDS:
        raise Http404
    at_home = queries.contracts(request.user).running(today).filter(premises=contract.premises_id)
    form = RequestForm(
        posted(request),
        contract=contract,
        kind=kind,
        today=today,
        by_staff=False,
        partners=at_home.filter(end_date=None).exclude(pk=contract.pk),
    )
    context: dict[str, Any] = {
        "contract": contract,
        "title": Request.Kind(kind).label,
        "form": form,
        "is_final": kind == Request.Kind.COOLING_OFF,
        "leaves_free": terms.two_year_term(contract, today)
        and Outlook(form.request, PublishedRates()).is_over_changed_terms,
    }
    if form.is_valid() and "back" not in request.POST:
        try:
            if "confirm" in request.POST:
                receive(form.requests(), today=today, actor=Actor.of(request.user))
                messages.success(request, _received(form.request))
                return redirect("procedures", number)
            outlooks = [Outlook(each, PublishedRates()) for each in form.requests()]
            for outlook in outlooks:
                obstacles.require_possible(outlook)
            context["effects"] = [(outlook.contract, consequences.effects(outlook)) for outlook in outlooks]
        except RefusalError as refusal:
            form.add_error(None, str(refusal))
    return render(request, "portal/procedure.html", context)


def _received(asked: Request) -> str:
    if asked.state == State.ACCEPTED:
        return _("クーリング・オフにより、ご契約を解除しました。お支払い済みの額があれば、お返しします。")
    return _("お申込みを受け付けました。確認が済みましたら、お知らせします。")
