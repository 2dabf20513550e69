"""The letters that wait for a leaver's new address."""

from collections import defaultdict

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from billing.contracts.forms import address_field, postal_code_field
from billing.contracts.models import Contract
from billing.workflows import unaddressed
from core import clock, paper
from core.admin.pages import act, page, reason_field, show
from core.audit import Actor

_QUEUED = "「書面の印刷」の、次の印刷に入ります。"


class ForwardingForm(forms.Form):
    postal_code = postal_code_field("転居先の郵便番号", required=True)
    address = address_field("転居先の住所", required=True)


class PostAnywayForm(forms.Form):
    reason = reason_field("例: 他社への切替えで、引越しはしていない。郵便局に転居届を出している。")


@page("printing/unaddressed/", "core.view_printbatch")
def unaddressed_letters(request: HttpRequest) -> HttpResponse:
    contracts = Contract.objects.for_post().filter(number__in=paper.set_aside().values("set_aside_for"))
    shown = Paginator(contracts.order_by("end_date", "pk"), 50).get_page(request.GET.get("page"))
    labels = defaultdict(list)
    for letter in paper.set_aside().filter(set_aside_for__in=[each.number for each in shown]).order_by("pk"):
        labels[letter.set_aside_for].append(paper.kinds[letter.kind].label)
    rows = [(each, each.postal_address_on(clock.today()), labels[each.number]) for each in shown]
    return show(request, "unaddressed", "宛先の確認を待っている郵送物", rows=rows, page=shown)


@page("contract/<code:number>/forward/", "contracts.change_contract")
def forward_letters(request: HttpRequest, number: str) -> HttpResponse:
    contract = get_object_or_404(Contract, number=number)

    def forward(actor: Actor, postal_code: str, address: str) -> str:
        unaddressed.forward(contract, postal_code=postal_code, address=address, actor=actor)
        return reverse("admin:unaddressed_letters")

    return act(
        request,
        ForwardingForm,
        forward,
        title="転居先を登録",
        button="登録する",
        done=f"転居先を登録しました。待っていた郵送物は、{_QUEUED}",
        intro=f"{contract.customer.name} 様の契約 {contract} の郵送物を、解約日からはこの住所に送ります。",
        initial={"postal_code": contract.forwarding_postal_code, "address": contract.forwarding_address},
    )


@page("contract/<code:number>/post-anyway/", "core.add_printbatch")
def post_letters_anyway(request: HttpRequest, number: str) -> HttpResponse:
    contract = get_object_or_404(Contract, number=number)

    def post(actor: Actor, reason: str) -> str:
        unaddressed.post_anyway(contract, actor=actor, reason=reason)
        return reverse("admin:unaddressed_letters")

    intro = (
        f"{contract.customer.name} 様の、いま待っている郵送物を、解約済みのご使用場所（{contract.premises}）に送ります。"
        "引越し済みなら、次の入居者に届くおそれがあります。"
    )
    return act(
        request, PostAnywayForm, post, title="そのまま郵送", button="郵送する", done=_QUEUED, intro=intro
    )
