"""The public documents."""

from datetime import date
from typing import Any

from django.db.models import Prefetch, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from billing.contracts.access import visible_contracts
from billing.lifecycle.own_documents import OwnDocuments
from core import clock, pdf
from core.blocks import Block
from core.language import in_japanese
from tariffs import comparisons
from tariffs.disclosures import drawing, editions
from tariffs.disclosures.details import Agent
from tariffs.disclosures.drawing import Drawn
from tariffs.disclosures.models import Copy, Disclosure
from tariffs.models import Plan, TariffVersion
from tariffs.published import PublishedRates


def _public() -> QuerySet[Disclosure]:
    """All but those whose every plan is retired."""
    retired = Disclosure.objects.filter(plans__retired=True).exclude(plans__retired=False)
    return Disclosure.objects.exclude(pk__in=retired)


def disclosures(request: HttpRequest) -> HttpResponse:
    found = _public().filter(pk__in=editions.published().values("disclosure"))
    found = found.prefetch_related(Prefetch("plans", Plan.objects.filter(retired=False)))
    return render(request, "disclosures/list.html", {"disclosures": found.order_by("kind", "pk")})


def disclosure(request: HttpRequest, code: str) -> HttpResponse:
    """Today's edition, or with `?on=` that of another day. `?plan=` narrows it to one plan."""
    found = get_object_or_404(_public(), code=code)
    rates = PublishedRates()
    today = clock.today()
    shown = found.plans.filter(retired=False)
    plans = list(shown)
    plan = get_object_or_404(shown, code=request.GET["plan"]) if request.GET.get("plan") else None
    listed = editions.editions(found, [plan] if plan else plans, rates, today)
    if not listed:
        raise Http404
    try:
        edition = editions.in_force(listed, date.fromisoformat(request.GET.get("on") or today.isoformat()))
    except ValueError:
        raise Http404 from None
    earlier = listed[: listed.index(edition)]
    agent = _own_agent(request, plan, rates)
    drawn = drawing.draw(edition.version, edition.day, rates, plan, agent)
    context: dict[str, Any] = {"changes": None}
    if earlier:
        previous = earlier[-1]
        before = drawing.draw(previous.version, previous.day, rates, plan, agent)
        context["changes"] = editions.changes(before, drawn)
        # The old text with the new figures, so that a figure is not counted again as a change of text.
        old_text = drawing.draw(previous.version, edition.day, rates, plan, agent)
        context["comparison"] = _comparison([plan] if plan else plans, edition.since, old_text, drawn)
    return _document(
        request,
        code,
        drawn,
        editions=listed[::-1],
        edition=edition,
        current=editions.in_force(listed, today),
        plan=plan,
        plans=plans,
        **context,
    )


def _own_agent(request: HttpRequest, plan: Plan | None, rates: PublishedRates) -> Agent | None:
    """A link from a contract names it, and whoever may see that contract is shown its sales agent."""
    if plan is None or not request.user.is_authenticated:
        return None
    contract = visible_contracts(request.user).filter(number=request.GET.get("contract", "")).first()
    return OwnDocuments(rates).agent(contract, plan) if contract else None


@in_japanese()
def _comparison(plans: list[Plan], since: date, old_text: Drawn, drawn: Drawn) -> list[Block]:
    found = []
    for version in (
        TariffVersion.objects.current().filter(plan__in=plans, effective_date=since).order_by("pk")
    ):
        if old := version.predecessor():
            found += comparisons.figure_table(old, version)
    return found + comparisons.section_table(editions.changes(old_text, drawn))


def disclosure_copy(request: HttpRequest, digest: str) -> HttpResponse:
    return _document(request, digest, drawing.read(get_object_or_404(Copy, pk=digest)))


def _document(request: HttpRequest, name: str, drawn: Drawn, **context: Any) -> HttpResponse:
    if "pdf" in request.GET:
        with in_japanese():
            return pdf.download(name, pdf.render(drawn.title, drawn.blocks))
    return render(request, "disclosures/document.html", {"drawn": drawn, **context})
