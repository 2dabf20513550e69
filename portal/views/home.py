from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from core import clock
from portal import queries

CONTRACTS_A_PAGE = 20


@require_safe
@never_cache
@login_required
def home(request: HttpRequest) -> HttpResponse:
    today = clock.today()
    page = Paginator(queries.contracts(request.user), CONTRACTS_A_PAGE).get_page(request.GET.get("page"))
    latest = queries.latest_bills(request.user, list(page))
    cards = [{"contract": c, "plan": c.plan_on(today), "bill": latest.get(c.pk)} for c in page]
    return render(request, "portal/home.html", {"page": page, "cards": cards})
