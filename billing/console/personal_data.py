"""Answering a customer who asks for their data, or for its erasure."""

import tempfile
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from billing.contracts.models import Customer
from billing.workflows.personal_data import erasing, exporting
from core import clock
from core.admin.pages import act, page, reason_field
from core.errors import RefusalError
from core.tables.cells import plain
from core.tables.download import send


class ExportForm(forms.Form):
    reason = reason_field("例: ご本人からの開示の請求。運転免許証の写しで確認。")


class EraseForm(forms.Form):
    reason = reason_field(
        "監査ログに残ります。氏名や連絡先は書かないでください。例: ご本人からの請求。書面で確認。"
    )
    number = forms.CharField(label="確認のため、お客さま番号を入力してください", max_length=30)


@page("customer/<int:pk>/personal-data/", "operations.export_personal_data")
def export_personal_data(request: HttpRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)

    def export(**fields: Any) -> HttpResponse:
        file = tempfile.TemporaryFile()  # noqa: SIM115, as the response closes it
        exporting.export(customer, file, today=clock.today(), **fields)
        return send(file, f"personal-data-{customer.number}.zip", "application/zip")

    intro = (
        f"{customer.name} 様（{customer.number}）について保有している情報を、種類ごとの Excel ファイルにして、ZIP にまとめます。"
        "前後の名義人やご家族のログイン、担当者のアドレス、パスワードは含みません。\n\n"
        "ご本人であることを確かめてから、お渡しください。"
        "通話メモや理由の欄は書かれたまま入るので、ほかの方のことが書かれていないか、お渡しする前に読んでください。"
    )
    return act(request, ExportForm, export, title="個人データの開示", button="ダウンロード", intro=intro)


@page("customer/<int:pk>/erase/", "operations.erase_personal_data")
def erase_personal_data(request: HttpRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)

    def erase(number: str, **fields: Any) -> str:
        if plain(number) != customer.number:
            raise RefusalError(f"お客さま番号が違います。この方の番号は {customer.number} です。")
        erasing.erase(customer, today=clock.today(), **fields)
        return reverse("admin:customer_page", args=[pk])

    return act(
        request,
        EraseForm,
        erase,
        title="個人データの消去",
        button="消去する（元に戻せません）",
        done="個人データを消去しました。",
        template="erasure",
        customer=customer,
        preview=erasing.preview(customer, clock.today()),
    )
