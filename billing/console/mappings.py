"""Saying what a file's own headings mean, and keeping those mappings."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from billing.console.uploads import needed_for_uploaded, needed_to_upload
from billing.workflows import uploads
from core.admin.pages import act, page
from core.audit import Actor
from core.errors import RefusalError
from core.models import ColumnMapping, Job
from core.tables import mapping
from core.tables.guessing import Layout
from core.tables.header import Column


def _form(layout: Layout, columns: Sequence[Column]) -> type[forms.Form]:
    groups = [
        (label, [(column.name, column.label) for column in columns if column.required == required])
        for label, required in (("必須", True), ("任意", False))
    ]
    choices: list[Any] = [("", mapping.IGNORED), *(group for group in groups if group[1])]
    fields = {}
    for index, (heading, examples) in enumerate(layout.examples.items()):
        field: Any = forms.ChoiceField(
            label=heading,
            choices=choices,
            required=False,
            initial=layout.suggested.get(heading, ""),
        )
        field.examples, field.is_guess = examples, heading in layout.guessed
        fields[f"column_{index}"] = field
    return type("MappingForm", (forms.Form,), fields)


def _choices(layout: Layout, chosen: Mapping[str, str]) -> dict[str, str]:
    return dict(zip(layout.examples, chosen.values(), strict=True))


@page("uploads/<int:pk>/columns/", needed_for_uploaded)
def upload_columns(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=pk, kind=uploads.KIND)
    layouts = uploads.layouts(job)
    if not layouts:
        raise RefusalError("このファイルの見出しを表示できません。もう一度アップロードしてください。")
    layout = next((each for each in layouts if each.place == request.GET.get("row")), layouts[0])

    def save(actor: Actor, **chosen: str) -> str:
        check = uploads.check_again(job, layout, _choices(layout, chosen), actor=actor)
        return reverse("admin:upload_result", args=[check.pk])

    importer = uploads.importer_of(job.params["what"])
    return act(
        request,
        _form(layout, importer.mappable()),
        save,
        title=f"{importer.title}の列の対応（{job.params['name']}）",
        button="この対応で内容を確認する",
        template="upload_columns",
        what=job.params["what"],
        layout=layout,
        others=[each for each in layouts if each is not layout],
    )


def needed_for_mapping(what: str, pk: int) -> str:
    return needed_to_upload(what)


@page("upload/<slug:what>/mappings/<int:pk>/", needed_for_mapping)
def upload_mapping(request: HttpRequest, what: str, pk: int) -> HttpResponse:
    importer = uploads.importer_of(what)
    stored = get_object_or_404(ColumnMapping, pk=pk, kind=importer.kind)
    columns, back = importer.mappable(), reverse("admin:upload", args=[what])
    if "forget" in request.POST:
        mapping.forget(stored, columns=columns, title=importer.title, actor=Actor.of(request.user))
        messages.success(request, "列の対応を削除しました。")
        return redirect(back)
    known = dict(stored.choices)
    layout = Layout("", list(known), {heading: [] for heading in known}, known, {}, {})

    def save(actor: Actor, **chosen: str) -> str:
        uploads.remember(what, stored.signature, _choices(layout, chosen), actor=actor)
        return back

    return act(
        request,
        _form(layout, columns),
        save,
        title=f"{importer.title}の列の対応",
        button="保存する",
        done="列の対応を保存しました。取込済みの内容は変わりません。",
        template="upload_columns",
        what=what,
    )
