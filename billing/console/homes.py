"""The queue of gas and electricity that are unpaired, and joining their premises."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from billing.contracts import pairing
from billing.contracts.models import Contract, Premises, UnpairedGas
from billing.lifecycle import homes
from core.admin.base import ReadOnlyAdmin, column, link, waiting_filter
from core.admin.pages import act, page, reason_field
from core.audit import Actor

DECIDE = "contracts.change_contract"
CANDIDATES_SHOWN = 200


def _described(contract: Contract) -> str:
    return f"{contract.premises.address}（{contract.get_fuel_display()} {contract}）"


@admin.register(UnpairedGas)
class UnpairedAdmin(ReadOnlyAdmin):
    list_display = ("customer", "gas_address", "electricity_address")
    list_display_links = None
    list_filter = (waiting_filter(Q(different=False), "未確認", "別の場所と確認済み"),)
    list_select_related = ("gas__premises__customer", "electricity__premises")
    fields = ("gas", "electricity", "different")

    customer = column("お客さま", lambda row: link("contract_page", row.gas.customer, row.gas.number))
    gas_address = column("ガスのご使用場所", lambda row: row.gas.premises.address)
    electricity_address = column("電気のご使用場所", lambda row: row.electricity.premises.address)

    def remedies(self, row: UnpairedGas) -> list[str]:
        return [link("join_premises", "同じ場所か確認する", row.pk)]


class ContractChoice(forms.ModelChoiceField):
    def label_from_instance(self, contract: Contract) -> str:
        return _described(contract)


class ContractChoices(forms.ModelMultipleChoiceField):
    def label_from_instance(self, contract: Contract) -> str:
        return f"{contract.get_fuel_display()} {contract}"


@page("unpaired/<int:pk>/", DECIDE)
def join_premises(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(UnpairedGas, pk=pk)
    candidates = Contract.objects.filter(pk__in=pairing.candidates(row.gas)[:CANDIDATES_SHOWN])

    class JoinForm(forms.Form):
        electricity = ContractChoice(
            candidates.select_related("premises"), label="電気のご使用場所", empty_label=None
        )
        decision = forms.ChoiceField(
            label="確認の結果",
            widget=forms.RadioSelect,
            choices=[
                ("gas", "同じ場所です。ガスの住所にまとめます"),
                ("electricity", "同じ場所です。電気の住所にまとめます"),
                ("different", "どの電気の契約とも、別の場所です"),
            ],
        )
        reason = reason_field("例: お客さまに電話で確認。")

    def decide(actor: Actor, electricity: Contract, decision: str, reason: str) -> str:
        if decision == "different":
            homes.keep_apart(row, actor=actor, reason=reason)
            return reverse("admin:contracts_unpairedgas_changelist")
        if decision == "gas":
            homes.join(electricity.premises, into=row.gas.premises, actor=actor, reason=reason)
        else:
            homes.join(row.gas.premises, into=electricity.premises, actor=actor, reason=reason)
        return reverse("admin:contract_page", args=[row.gas.number])

    intro = (
        f"{row.gas.customer.name} 様のガスと電気は、住所が違うため、セットとして扱っていません。"
        "同じ場所としてまとめると、発行済みの請求に「要再計算」の印が付きます。金額は、再計算するまで変わりません。\n\n"
        f"ガスのご使用場所：{_described(row.gas)}"
    )
    return act(
        request,
        JoinForm,
        decide,
        title="ガスと電気のご使用場所を確認",
        button="登録する",
        done="登録しました。",
        intro=intro,
        initial={"electricity": row.electricity_id},
    )


@page("premises/<int:pk>/separate/", DECIDE)
def separate_premises(request: HttpRequest, pk: int) -> HttpResponse:
    spelling = get_object_or_404(Premises, pk=pk, joined_to__isnull=False)

    class SeparateForm(forms.Form):
        contracts = ContractChoices(
            spelling.home.contracts.order_by("number"),
            label=f"「{spelling}」に戻す契約",
            widget=forms.CheckboxSelectMultiple,
        )
        reason = reason_field()

    def separate(**fields: Any) -> str:
        homes.separate(spelling, **fields)
        return reverse("admin:customer_page", args=[spelling.customer_id])

    return act(
        request,
        SeparateForm,
        separate,
        title="ご使用場所の統合を取り消す",
        button="取り消す",
        done="取り消しました。",
        intro=f"「{spelling}」を、「{spelling.home}」とは別の場所に戻します。発行済みの請求には「要再計算」の印が付きます。",
    )
