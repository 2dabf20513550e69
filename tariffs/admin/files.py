"""Tariff files in the admin: checking, importing and downloading them."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from core.admin.pages import act, page, reason_field, show
from core.admin.publishing import review_url
from core.audit import Actor
from core.tables.download import bytes_download
from tariffs.files.checking import check_examples, unproven
from tariffs.files.entries import FileError
from tariffs.files.importing import CORRECT_LABEL, import_plans
from tariffs.files.reader import read_files
from tariffs.files.writer import export_plan
from tariffs.models import Plan

_VIEW = "tariffs.view_tariffversion"


class FileForm(forms.Form):
    file = forms.FileField(
        label="ファイル（TOML）",
        help_text="登録済みのプランの「ファイルに書き出す」で、書き方の見本が得られます。",
        widget=forms.FileInput({"accept": ".toml,.txt"}),
    )


class ImportForm(FileForm):
    correct = forms.BooleanField(label=CORRECT_LABEL, required=False)
    dry_run = forms.BooleanField(label="確認だけを行い、何も登録しない", required=False)
    reason = reason_field("監査ログに残ります。", required=False)


@page("tariffs/check/", _VIEW, post=_VIEW)
def check_tariffs(request: HttpRequest) -> HttpResponse:
    intro = "ファイルの料金表で計算例を計算し、請求額と比べます。何も登録しません。"
    return _file_page(request, FileForm, "料金表ファイルの確認", "確かめる", intro)


@page("tariffs/import/", "tariffs.add_tariffversion")
def import_tariffs(request: HttpRequest) -> HttpResponse:
    intro = (
        "ファイルのプランを登録し、料金表の版を下書きにします。承認されるまで、請求には使われません。\n"
        "実施日と税率が同じ下書きがあれば、ファイルの内容に置き換えます。"
    )
    return _file_page(request, ImportForm, "料金表ファイルの取込", "取り込む", intro)


@page("tariffs/export/<int:pk>/", _VIEW)
def export_tariff(request: HttpRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(Plan, pk=pk)
    return bytes_download(f"{plan.code}.toml", [export_plan(plan).encode()])


def _file_page(
    request: HttpRequest, form: type[FileForm], title: str, button: str, intro: str
) -> HttpResponse:
    def answer(actor: Actor, file: UploadedFile, **options: Any) -> HttpResponse:
        try:
            plans = read_files([(str(file.name), file)])
            found: dict[str, Any] = {"results": list(check_examples(plans)), "remarks": list(unproven(plans))}
            if form is ImportForm:
                imported = import_plans(plans, actor=actor, **options)
                found["counts"] = dict(imported.counts)
                found["remarks"] += imported.remarks
                if not options["dry_run"]:
                    found["drafts"] = [(draft, review_url(draft)) for draft in imported.drafts]
        except FileError as error:
            return show(request, "tariff_file", title, faults=error.faults)
        differing = [result for result in found["results"] if result.difference]
        return show(request, "tariff_file", title, differing=differing, **found, **options)

    return act(request, form, answer, title=title, button=button, intro=intro)
