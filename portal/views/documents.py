"""The documents that apply to a contract, and those that its customer was given."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from billing.lifecycle import delivery_letters, delivery_proof
from core import clock, pdf
from portal import queries
from portal.views.base import own_contract, private
from portal.views.contracts import contract_page
from tariffs.disclosures import drawing, editions
from tariffs.disclosures.models import Disclosure
from tariffs.published import PublishedRates


@private
def documents(request: HttpRequest, number: str) -> HttpResponse:
    contract, rates = own_contract(request, number), PublishedRates()
    day = min(clock.today(), contract.end_date or clock.today())
    plan = contract.plan_on(day).plan
    applying = []
    for disclosure in plan.disclosures.order_by("kind", "pk"):
        if listed := editions.editions(disclosure, [plan], rates, day):
            is_notice = disclosure.kind == Disclosure.Kind.NOTICE  # it has a date, but is never "in force"
            applying.append((disclosure, listed[::-1], None if is_notice else editions.in_force(listed, day)))
    given = queries.deliveries(request.user).filter(contract=contract)
    page = Paginator(given, 24).get_page(request.GET.get("page"))
    return contract_page(
        request, "documents", contract=contract, applying=applying, page=page, documented_plan=plan
    )


@private
def delivery(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(queries.deliveries(request.user), pk=pk)
    if request.method == "POST":
        delivery_proof.acknowledge(found, user=request.user, today=clock.today())
        messages.success(request, _("ご確認ありがとうございました。"))
        return redirect("documents", found.contract.number)
    if "pdf" in request.GET:
        return pdf.download(
            f"notice-{pk}", pdf.render(str(found), delivery_letters.delivery_blocks(found, clock.today()))
        )
    drawn = drawing.read(found.copy) if found.copy else None
    # A contract's document opens with its summary. Any other notice opens with its own news.
    opening_shown = found.reason == found.Reason.CONTRACT and drawn and drawn.summary
    context = {"delivery": found, "drawn": drawn, "opening_shown": opening_shown}
    return render(request, "portal/delivery.html", context)
