"""The console's home page."""

from contextlib import suppress
from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from billing.console import first_steps, overview, queues
from billing.console.uploads import offered
from billing.statements.corrections import flags
from billing.workflows import status
from core import clock
from core.admin.access import may_open
from core.admin.publishing import review_url
from core.dates import add_months, month_of
from core.models import Job
from core.tables import date_cells
from core.tables.cells import CellError


def home_context(request: HttpRequest) -> dict[str, Any]:
    month = month_of(clock.today())
    with suppress(CellError):
        month = date_cells.month(request.GET.get("month", ""))
    context: dict[str, Any] = {
        "faults": [(fault, _may_open(request, fault)) for fault in status.faults()],
        "month": month,
        "earlier": add_months(month, -1),
        "later": add_months(month, 1),
        "queues": list(queues.queues(request.user, clock.today())),
        "counted": queues.COUNTED,
        "uploads": offered(request),
    }
    if request.user.has_perm("statements.view_bill"):
        context |= {"figures": overview.month_figures(month), "changes_waiting": flags.changes_waiting()}
    if request.user.has_perm("core.view_job"):
        context["jobs"] = Job.objects.order_by("-pk")[:5]
    if request.user.has_perm("tariffs.view_tariffversion"):
        context["lacking"] = [
            (text, url if may_open(request, url) else "") for text, url in overview.lacking(month)
        ]
        context["has_sold"] = overview.sold_plans().exists()
        context["has_plans"] = overview.plans_in_use().exists()
        context["document_lacks"] = _document_lacks(request)
        context["drafts"] = [(row, review_url(row)) for row in overview.undecided()]
    if request.user.has_perm(first_steps.SEE) and not first_steps.has_billed():
        context["steps"] = first_steps.steps(month, clock.today())
    return context


def _document_lacks(request: HttpRequest) -> list[tuple[str, str]]:
    """Each with the page that mends it, for those who may open that."""
    found = []
    for lack in overview.lacking_in_documents(clock.today()):
        url = reverse(f"admin:{lack.route}", args=lack.args)
        found.append((lack.text, url if may_open(request, url) else ""))
    return found


def _may_open(request: HttpRequest, fault: status.Fault) -> bool:
    return bool(fault.url) and request.user.has_perm(fault.permission)
