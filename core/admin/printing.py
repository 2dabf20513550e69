"""Printing the letters that wait."""

from typing import Any

from django.contrib import admin, messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from core import clock, paper, pdf
from core.admin.base import COUNT_LIMIT, ReadOnlyAdmin
from core.admin.pages import page, show
from core.audit import Actor
from core.errors import RefusalError
from core.models import Letter, PrintBatch


@admin.register(PrintBatch)
class PrintAdmin(ReadOnlyAdmin):
    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        self.require_view(request)
        return redirect("admin:printing")


@page("printing/", "core.view_printbatch", post="core.add_printbatch")
def printing(request: HttpRequest) -> HttpResponse:
    if (kind := request.POST.get("kind", "")) in paper.kinds:
        try:
            batch = paper.take_batch(kind, today=clock.today(), actor=Actor.of(request.user))
            messages.success(
                request, f"{batch} を作りました。PDF をダウンロードして印刷し、郵送してください。"
            )
        except RefusalError as refusal:
            messages.error(request, str(refusal))
        return redirect("admin:printing")
    waiting = [
        (name, each, Letter.objects.filter(kind=name, batch=None).values("pk")[:COUNT_LIMIT].count())
        for name, each in paper.kinds.items()
    ]
    shown = Paginator(PrintBatch.objects.order_by("-pk"), 50).get_page(request.GET.get("page"))
    batches = [(batch, paper.kinds[batch.kind]) for batch in shown]
    return show(
        request,
        "printing",
        "書面の印刷",
        waiting=waiting,
        batches=batches,
        page=shown,
        limit=COUNT_LIMIT,
        set_aside=paper.set_aside().count(),
    )


def _needed_to_read(pk: int) -> str:
    return paper.kinds[get_object_or_404(PrintBatch, pk=pk).kind].read_with


@page("printing/<int:pk>/", _needed_to_read)
def batch_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    batch = get_object_or_404(PrintBatch, pk=pk)
    return pdf.download(f"{batch.kind}-{pk}", paper.batch_pdf(batch))
