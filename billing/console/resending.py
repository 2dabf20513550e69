"""The page from which a clerk sends something again."""

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from billing.contracts.models import Contract
from billing.workflows.correspondence import SLIP, Correspondence, Topic
from billing.workflows.resending import MAIL, POST, Resending
from core import clock
from core.admin.pages import act, page
from core.audit import Actor

_WAYS = {MAIL: "メール", POST: "郵送"}


@page("contract/<code:number>/resend/<slug:kind>/<path:subject>/", "core.change_outboxmessage")
def resend(request: HttpRequest, number: str, kind: str, subject: str) -> HttpResponse:
    contract, topic = get_object_or_404(Contract, number=number), Topic(kind, subject)
    if not Correspondence([contract]).has(topic):
        raise Http404
    resending = Resending(contract, topic, clock.today())
    ways = [(way, f"{_WAYS[way]}：{address}") for way, address in resending.addresses().items()]

    class WayForm(forms.Form):
        way = forms.ChoiceField(
            label="送り方と宛先", choices=ways, initial=ways[0][0], widget=forms.RadioSelect
        )

    def do(actor: Actor, way: str) -> str:
        resending.send(way=way, actor=actor)
        return reverse("admin:contract_page", args=[number])

    about = f"請求 {subject}" if kind in ("statement", SLIP) else f"契約 {number}"
    vacated = contract.postal_address_on(clock.today()).is_vacated
    return act(
        request,
        WayForm,
        do,
        title=f"{resending.label}を送る",
        button="送る",
        done="受け付けました。郵送の分は、「書面の印刷」から印刷してください。"
        if request.POST.get("way") == POST
        else "受け付けました。送信の結果は、「これまでのやりとり」に出ます。",
        intro=f"{contract.customer.name} 様（{about}）に送ります。手数料はかかりません。\n"
        "宛先が違うときは、先にお客さま情報を直してください。",
        warning="転居先が不明です。郵送は、転居先を登録するまで保留されます。" if vacated else "",
    )
