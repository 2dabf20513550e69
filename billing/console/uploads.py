"""Uploading a file: its template, the preview, and the import."""

from itertools import islice
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from billing.payments.receiving.imports.payments import OVERLAP_LABEL, PaymentImporter
from billing.workflows import uploads
from core.admin.pages import act, page, reason_field, show, trimmed
from core.audit import Actor
from core.jobs import control
from core.models import ColumnMapping, Job
from core.tables.download import table_download
from core.tables.importing import CORRECT_LABEL
from tariffs.price_import import PriceImporter

PROBLEMS_SHOWN = 50


def offered(request: HttpRequest) -> list[tuple[str, str]]:
    return [
        (what, f"{each.importer.title}の{each.action}" if each.report_page else each.importer.title)
        for what, each in uploads.UPLOADS.items()
        if request.user.has_perm(each.permission)
    ]


class UploadForm(forms.Form):
    file = forms.FileField(label="ファイル")
    correct = forms.BooleanField(label=CORRECT_LABEL, required=False)
    count_overlap = forms.BooleanField(label=OVERLAP_LABEL, required=False)
    confirm = forms.BooleanField(label="桁違いに見える価格も、正しいと確認したので取り込む", required=False)
    reason = reason_field("監査ログに残ります。", required=False)


def needed_to_upload(what: str) -> str:
    if what not in uploads.UPLOADS:
        raise Http404
    return uploads.UPLOADS[what].permission


def needed_for_uploaded(pk: int) -> str:
    """To see, import, cancel or resume a file takes what it took to upload it."""
    params = get_object_or_404(Job, pk=pk, kind=uploads.KIND).params
    kind = uploads.UPLOADS[params["what"]]
    return kind.correcting_permission if params["options"].get("correct") else kind.permission


@page("upload/<slug:what>/", needed_to_upload)
def upload(request: HttpRequest, what: str) -> HttpResponse:
    kind = uploads.UPLOADS[what]
    importer = uploads.importer_of(what)
    columns = importer.columns()
    labels = {column.name: column.label for column in columns}
    if form := request.GET.get("format"):
        return table_download(form, f"{what}-template", list(labels.values()), [])

    def check(actor: Actor, file: Any, **options: Any) -> str:
        return reverse(
            "admin:upload_result",
            args=[uploads.start_check(what, file, name=file.name, options=options, actor=actor).pk],
        )

    may_correct = kind.correcting_permission and request.user.has_perm(kind.correcting_permission)
    own_form = trimmed(
        UploadForm,
        correct=may_correct,
        count_overlap=kind.importer is PaymentImporter,
        confirm=kind.importer is PriceImporter,
        reason=not kind.report_page,
    )
    title = f"{kind.importer.title}の{kind.action}"
    return act(
        request,
        own_form,
        check,
        title=title,
        button=f"{kind.action}する" if kind.report_page else "内容を確認する",
        template="upload",
        what=what,
        columns=columns,
        required=[
            [labels[name] for name in (column.name, *column.stand_ins)]
            for column in columns
            if column.required
        ],
        mappings=ColumnMapping.objects.filter(kind=importer.kind).order_by("-changed_at"),
        offered=offered(request),
    )


@page("uploads/<int:pk>/", needed_for_uploaded)
def upload_result(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=pk, kind=uploads.KIND)
    if form := request.GET.get("format"):
        return table_download(form, f"bad-rows-{pk}", ("行", "列", "値", "原因"), uploads.problems(job))
    if request.method == "POST":
        started = uploads.start_import(
            job, skip_bad_rows="skip" in request.POST, actor=Actor.of(request.user)
        )
        return redirect("admin:upload_result", started.pk)
    result: dict[str, Any] = next(control.notes(job), {})
    counts = control.progress(job).counts
    report_page = uploads.UPLOADS[job.params["what"]].report_page
    has_report = report_page and job.state == Job.State.DONE and counts and not counts["refused"]
    if has_report and "preview" not in request.GET:
        return redirect(f"admin:{report_page}", pk)
    labels = {column.name: column.label for column in uploads.importer_of(job.params["what"]).columns()}
    names = list({name: None for row in result.get("sample", ()) for name, _value in row})
    return show(
        request,
        "upload_result",
        job.title,
        job=job,
        rows_read=uploads.rows_read(job),
        counts=dict(counts),
        report_page=report_page,
        result=result,
        layout=next(iter(uploads.layouts(job)), None) if job.state == Job.State.DONE else None,
        head=[labels.get(name, name) for name in names],
        sample=[[dict(row).get(name, "") for name in names] for row in result.get("sample", ())],
        problems=list(islice(uploads.problems(job), PROBLEMS_SHOWN)) if job.state == Job.State.DONE else [],
    )
