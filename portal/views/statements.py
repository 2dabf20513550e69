from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from billing.statements.display import comparison, history
from billing.statements.display.presentation import Presented
from billing.statements.display.printing import statement_pdf
from billing.statements.models import Statement
from core import pdf
from portal import queries
from portal.views.base import private


@private
def statement(request: HttpRequest, number: str) -> HttpResponse:
    found = get_object_or_404(queries.statements(request.user), number=number)
    context = {
        "statement": found,
        "shown": Presented(found.document, found.month),
        "revisions": found.bill.revisions.defer("inputs", "result").order_by("-revision"),
        "comparisons": _comparisons(request.user, found),
        "past_comparisons": history.past_comparisons(found),
    }
    return render(request, "portal/statement.html", context)


@private
def statement_as_pdf(request: HttpRequest, number: str) -> HttpResponse:
    return pdf.download(
        number, statement_pdf(get_object_or_404(queries.statements(request.user), number=number))
    )


def _comparisons(user: Any, new: Statement) -> list[dict[str, Any]]:
    if new.cancels or not new.document.period:
        return []
    months = history.compared_months(new.month)
    bills = queries.bills(user).filter(
        contract=new.bill.contract_id, month__in=months, in_force=True, usage__isnull=False
    )
    earlier = {
        s.month: s for s in queries.statements(user).filter(pk__in=bills.values("statement")).order_by("pk")
    }
    return [
        {
            "title": title,
            "old": old,
            "difference": new.total - old.total,
            "causes": [cause for cause in comparison.causes(old.document, new.document) if cause.amount],
        }
        for month, title in months.items()
        if (old := earlier.get(month))
    ]
