"""Recording a consent, or its withdrawal, that reached staff."""

from datetime import date

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from billing.contracts import consents
from billing.contracts.consents import Consent
from billing.contracts.models import Customer
from core import clock
from core.admin.pages import act, date_field, page
from core.audit import Actor
from core.errors import RefusalError

_SPOKEN = "電話・口頭"


class ConsentForm(forms.Form):
    consent = forms.TypedChoiceField(
        label="同意の種類", choices=Consent, coerce=Consent, widget=forms.RadioSelect
    )
    decision = forms.ChoiceField(
        label="お客さまのお申出",
        choices=[("agree", "同意する"), ("withdraw", "同意を取り消す")],
        widget=forms.RadioSelect,
    )
    day = date_field("お申出の日")
    how = forms.ChoiceField(
        label="お申出の方法",
        choices=[(each, each) for each in ("書面", "メール", _SPOKEN)],
        widget=forms.RadioSelect,
        help_text="電子交付への同意は、電話・口頭では受けられません。",
    )


@page("customer/<int:pk>/consent/", "contracts.change_customer")
def record_consent(request: HttpRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)

    def record(actor: Actor, consent: Consent, decision: str, day: date, how: str) -> str:
        since = getattr(customer, consent)
        if day > clock.today():
            raise RefusalError("今日より後の日付は使えません。")
        if bool(since) == (decision == "agree"):
            raise RefusalError(
                "すでに同意をいただいています。" if since else "この同意は、いただいていません。"
            )
        if day < (last := since or customer.decided_date(consent.value) or day):
            raise RefusalError(f"これより新しい、{last} のお申出が記録されています。")
        if since:
            consents.withdraw(customer, consent, day=day, how=how, actor=actor)
        elif consent == Consent.ELECTRONIC and how == _SPOKEN:
            raise RefusalError("電子交付への同意は、書面かメール、またはお客さまサイトでいただいてください。")
        else:
            consents.give(customer, consent, day=day, how=how, actor=actor)
        return reverse("admin:customer_page", args=[pk])

    intro = (
        f"{customer.name} 様（{customer.number}）のお申出を記録します。\n\n"
        "電子交付は、方法（メールのリンクからサイトで閲覧）と形式（ウェブページと PDF）をお示ししてから、同意をいただきます。"
        "未払い情報の提供は、期日を過ぎてもお支払いがないとき、氏名・住所・支払状況をほかの小売事業者に知らせることへの同意です。"
    )
    return act(
        request,
        ConsentForm,
        record,
        title="同意・撤回の記録",
        button="記録する",
        done="記録しました。",
        intro=intro,
        initial={"day": clock.today()},
    )
