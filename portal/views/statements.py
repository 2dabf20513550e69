from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from billing.statements.presentation import Presented
from portal import queries


@require_safe
@never_cache
@login_required
def statement(request: HttpRequest, number: str) -> HttpResponse:
    found = get_object_or_404(queries.statements(request.user), number=number)
    context = {
        "statement": found,
        "shown": Presented(found.document, found.month),
        "revisions": found.bill.revisions.defer("inputs", "result").order_by("-revision"),
    }
    return render(request, "portal/statement.html", context)
