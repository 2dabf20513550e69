"""The public documents."""

from datetime import date
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from core import clock, pdf
from core.language import in_japanese
from tariffs.disclosures import drawing, editions
from tariffs.disclosures.drawing import Drawn
from tariffs.disclosures.models import Copy, Disclosure
from tariffs.published import PublishedRates


def disclosures(request: HttpRequest) -> HttpResponse:
    found = Disclosure.objects.filter(pk__in=editions.published().values("disclosure")).prefetch_related(
        "plans"
    )
    return render(request, "disclosures/list.html", {"disclosures": found.order_by("kind", "pk")})


def disclosure(request: HttpRequest, code: str) -> HttpResponse:
    """Today's edition, or with `?on=` that of another day."""
    found = get_object_or_404(Disclosure, code=code)
    rates = PublishedRates()
    today = clock.today()
    listed = editions.editions(found, found.plans.all(), rates, today)
    if not listed:
        raise Http404
    try:
        edition = editions.in_force(listed, date.fromisoformat(request.GET.get("on") or today.isoformat()))
    except ValueError:
        raise Http404 from None
    earlier = listed[: listed.index(edition)]
    drawn = drawing.draw(edition.version, edition.day, rates)
    changes = None
    if earlier:
        previous = earlier[-1]
        changes = editions.changes(drawing.draw(previous.version, previous.day, rates), drawn)
    current = editions.in_force(listed, today)
    return _document(
        request, code, drawn, editions=listed[::-1], edition=edition, current=current, changes=changes
    )


def disclosure_copy(request: HttpRequest, digest: str) -> HttpResponse:
    return _document(request, digest, drawing.read(get_object_or_404(Copy, pk=digest)))


def _document(request: HttpRequest, name: str, drawn: Drawn, **context: Any) -> HttpResponse:
    if "pdf" in request.GET:
        with in_japanese():
            return pdf.download(name, pdf.render(drawn.title, drawn.blocks))
    return render(request, "disclosures/document.html", {"drawn": drawn, **context})
