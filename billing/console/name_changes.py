"""Changing one customer's own name."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from billing.contracts.admin import warn_of_undrawable
from billing.contracts.models import Customer
from billing.lifecycle import name_changes
from core import clock
from core.admin.pages import act, page, reason_field


class RenameForm(forms.Form):
    name = forms.CharField(label="新しい氏名・名称", max_length=100)
    name_kana = forms.CharField(label="フリガナ", max_length=100, required=False)
    same_person = forms.BooleanField(label="同じ方（同じ法人）であることを確かめた")
    reason = reason_field("例: 結婚による改姓。本人確認書類で確認。")


@page("customer/<int:pk>/rename/", "contracts.change_customer")
def rename_customer(request: HttpRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)

    def rename(same_person: bool, **fields: Any) -> str:
        name_changes.rename(customer, today=clock.today(), **fields)
        customer.refresh_from_db()
        warn_of_undrawable(request, customer)
        return reverse("admin:customer_page", args=[pk])

    intro = (
        f"{customer.name} 様（{customer.number}）ご本人の、改姓・社名変更・誤記の訂正のための手続きです。"
        "契約、請求、振替口座、メールアドレス、ログインは、そのまま引き継ぎます。\n\n"
        "新しい入居者など、別の方には使えません。前の方の請求が見え、前の方の口座から引き落とされてしまいます。"
        "別の方は、新しいお客さま番号で登録してください。死亡や合併で引き継ぐときは、「承継」を使います。"
    )
    return act(
        request,
        RenameForm,
        rename,
        title="氏名・名称の変更",
        button="変更する",
        done="氏名・名称を変更しました。",
        intro=intro,
        initial={"name": customer.name, "name_kana": customer.name_kana},
    )
