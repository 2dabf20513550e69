"""The accounts to debit."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from billing.contracts.admin_fields import OfContractAdmin, contract_field
from billing.contracts.models import Contract
from billing.payments.admin.balance import balance_url
from billing.payments.collecting import mandates
from billing.payments.collecting.forms import AccountForm
from billing.payments.models import Mandate
from core import clock
from core.admin.base import ReadOnlyAdmin, column, link
from core.admin.pages import ReasonOnlyForm, act, page
from core.audit import Actor

CHANGE = "payments.change_mandate"


@admin.register(Mandate)
class MandateAdmin(OfContractAdmin, ReadOnlyAdmin):
    list_display = ("account", "contract_number", "holder", "state", "recorded_date")
    list_filter = ("state",)
    fields = ("contract", "state", "account", "bank_code", "branch_code", "holder", "recorded_date")
    account = column("口座", str)

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        if row is None:
            return [link("enter_mandate", "口座を登録"), link("upload", "ファイルから取り込む", "mandates")]
        found = []
        if Mandate.CONFIRM.is_open_to(row):
            found.append(link("confirm_mandate", "金融機関の確認が済んだ", row.pk))
        if Mandate.END.is_open_to(row):
            found.append(link("end_mandate", "使うのをやめる", row.pk))
        return found


class MandateForm(AccountForm):
    contract = contract_field()
    field_order = ["contract"]


@page("mandates/enter/", "payments.add_mandate")
def enter_mandate(request: HttpRequest) -> HttpResponse:
    def do(actor: Actor, contract: Contract, **account: str) -> str:
        today = clock.today()
        mandate = mandates.propose(
            mandates.new_mandate(contract.pk, today, **account), today=today, actor=actor
        )
        mandates.confirm(mandate, today=today, actor=actor)
        return balance_url(contract)

    intro = "金融機関が口座振替の依頼を受け付けた口座を登録します。支払方法は口座振替になります。"
    return act(
        request,
        MandateForm,
        do,
        title="振替口座を登録",
        button="登録する",
        done="口座を登録しました。",
        intro=intro,
    )


@page("mandates/<int:pk>/confirm/", CHANGE)
def confirm_mandate(request: HttpRequest, pk: int) -> HttpResponse:
    mandate = get_object_or_404(Mandate, pk=pk)

    def do(actor: Actor, reason: str) -> str:
        mandates.confirm(mandate, today=clock.today(), actor=actor, reason=reason)
        return balance_url(mandate.contract)

    intro = f"{mandate}（{mandate.holder}）の口座振替依頼書を金融機関が受け付けたことを確かめてから、登録してください。支払方法は口座振替になります。"
    return act(
        request,
        ReasonOnlyForm,
        do,
        title="振替口座を使い始める",
        button="使い始める",
        done="口座を登録しました。",
        intro=intro,
    )


@page("mandates/<int:pk>/end/", CHANGE)
def end_mandate(request: HttpRequest, pk: int) -> HttpResponse:
    mandate = get_object_or_404(Mandate, pk=pk)

    def do(actor: Actor, reason: str) -> str:
        mandates.end(mandate, actor=actor, reason=reason)
        return balance_url(mandate.contract)

    intro = f"{mandate} を、これからの請求データに載せません。続けて、別の口座を登録するか支払方法を変えてください。"
    return act(
        request,
        ReasonOnlyForm,
        do,
        title="振替口座を使うのをやめる",
        button="やめる",
        done="終了しました。",
        intro=intro,
    )
