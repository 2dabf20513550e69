"""The result of a parallel run: its differences by cause, and our workings for each."""

import sys
from collections.abc import Iterator
from itertools import islice

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from billing.insights.parallel import findings
from billing.insights.parallel.findings import Finding
from billing.insights.parallel.workings import workings
from billing.workflows import uploads
from core import formats
from core.admin.pages import page, show
from core.jobs import control
from core.models import Job
from core.tables.download import table_download

ROWS_A_PAGE = 100
ROWS_A_GROUP = 10
_HEADER = (*findings.COLUMNS, "their_usage", "our_usage", "difference", "plan", "detail")


def _job(pk: int) -> Job:
    return get_object_or_404(Job, pk=pk, kind=uploads.KIND, params__what="compare", state=Job.State.DONE)


def _found(job: Job) -> Iterator[Finding]:
    with uploads.open_report(job) as report:
        yield from findings.read(report)


@page("parallel/<int:pk>/", "statements.view_bill")
def parallel_run(request: HttpRequest, pk: int) -> HttpResponse:
    job = _job(pk)
    counts = control.progress(job).counts
    if not counts or counts["refused"]:
        return redirect("admin:upload_result", pk)
    if form := request.GET.get("format"):
        rows = (
            (*each.as_row(), each.old and each.old.usage, each.usage, each.difference, each.plan, each.detail)
            for each in _found(job)
        )
        return table_download(form, f"differences-{pk}", _HEADER, rows)
    groups = findings.groups(counts)
    chosen = [group for group in groups if group.cause == request.GET.get("cause")]
    if chosen:
        pages = Paginator(range(chosen[0].bills), ROWS_A_PAGE).get_page(request.GET.get("page"))
        first, last = pages.start_index() - 1, pages.end_index()
    else:
        pages, first, last = None, 0, ROWS_A_GROUP
    return show(
        request,
        "parallel_run",
        job.title,
        job=job,
        counts=dict(counts),
        differing=sum(group.bills for group in groups),
        groups=groups,
        listed=findings.excerpts(_found(job), chosen or groups, first, last),
        page=pages,
        remarks=next(control.notes(job)).get("remarks", ()),
    )


@page("parallel/<int:pk>/<int:place>/", "statements.view_bill")
def parallel_workings(request: HttpRequest, pk: int, place: int) -> HttpResponse:
    job = _job(pk)
    if place > sys.maxsize or (finding := next(islice(_found(job), place, None), None)) is None:
        raise Http404
    ours = workings(finding)
    title = f"{finding.contract_number} {formats.billing_month(finding.month)}の照合"
    label = findings.CAUSES.get(finding.cause)
    return show(request, "parallel_workings", title, job=job, finding=finding, label=label, **ours._asdict())
