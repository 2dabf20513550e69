from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from core import clock
from portal import queries

BILLS_A_PAGE = 24


@require_safe
@never_cache
@login_required
def contract(request: HttpRequest, number: str) -> HttpResponse:
    found = get_object_or_404(queries.contracts(request.user), number=number)
    bills = queries.bills(request.user).filter(contract=found)
    page = Paginator(bills, BILLS_A_PAGE).get_page(request.GET.get("page"))
    context = {"contract": found, "plan": found.plan_on(clock.today()), "page": page}
    return render(request, "portal/contract.html", context)
