"""A holder's death, and passing their contracts to a successor."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from billing.contracts.admin import warn_of_undrawable
from billing.contracts.forms import address_field, phone_field, postal_code_field, require_both
from billing.contracts.models import Access, Customer, Premises
from billing.lifecycle import successions
from billing.lifecycle.models import Succession
from core import clock
from core.admin.pages import act, date_field, page, trimmed
from core.audit import Actor
from core.db.fields import validate_code
from core.errors import RefusalError
from core.models import User

SUCCEED = "contracts.change_customer"


def _checked_field(example: str) -> forms.CharField:
    return forms.CharField(
        label="確認したこと", max_length=300, help_text=f"例: {example}", widget=forms.Textarea({"rows": 2})
    )


def _logins_field(holder: Customer) -> forms.Field | None:
    granted = Access.objects.filter(contract__premises__customer=holder, withdrawn_at=None)
    if not granted.exists():
        return None
    return forms.ModelMultipleChoiceField(
        User.objects.filter(pk__in=granted.values("user")),
        label="閲覧の許可を残すログイン",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="引き継ぐ方のものだけを選びます。ほかのログインは、契約を見られなくなります。",
    )


def _warn(request: HttpRequest, customer: Customer) -> None:
    for warning in successions.warnings(successions.contracts_of(customer)):
        messages.warning(request, warning)


@page("customer/<int:pk>/death/", SUCCEED)
def report_death(request: HttpRequest, pk: int) -> HttpResponse:
    holder = get_object_or_404(Customer, pk=pk)

    class DeathForm(forms.Form):
        day = date_field("亡くなった日", help_text="分からなければ、連絡を受けた日にします。")
        checked = _checked_field("長女の見本 春子様から電話（000-0000-0000）。契約番号と住所を確認。")
        kept_logins = _logins_field(holder)

    def report(kept_logins: Any = (), **fields: Any) -> str:
        successions.report_death(holder, kept_logins=kept_logins, today=clock.today(), **fields)
        _warn(request, holder)
        return reverse("admin:customer_page", args=[pk])

    intro = (
        f"{holder.name} 様（{holder.number}）の口座振替・カード・SMS決済・おまとめをすぐに止め、振込用紙に変えます。"
        "メールアドレス、電話番号、郵送先、同意は消去し、お知らせはご使用場所に郵送します。供給は続きます。\n\n"
        "引き継ぐ方が決まっていれば、この手続きは要りません。「承継」を登録してください。"
    )
    return act(
        request,
        DeathForm,
        report,
        title="死亡の連絡",
        button="引落しを止める",
        done="死亡の連絡を登録し、引落しを止めました。引き継ぐ方が決まったら、承継を登録してください。",
        intro=intro,
        warning="\n".join(successions.warnings(successions.contracts_of(holder))),
    )


def _succession_form(holder: Customer, own_homes: list[Premises]) -> type[forms.Form]:
    class SuccessionForm(forms.Form):
        cause = forms.ChoiceField(
            label="承継の理由", choices=[("", "選んでください"), *Succession.Cause.choices]
        )
        day = date_field("承継日", help_text="今日までの日付です。相続なら、亡くなった日にします。")
        checked = _checked_field("戸籍謄本の写しと、本人確認書類。未払いの料金も引き継ぐことを了承。")
        homes = forms.ModelMultipleChoiceField(
            Premises.objects.filter(pk__in=[home.pk for home in own_homes]),
            label="引き継ぐご使用場所",
            widget=forms.CheckboxSelectMultiple,
        )
        number = forms.CharField(label="新しいお客さま番号", max_length=30, validators=[validate_code])
        name = forms.CharField(label="引き継ぐ方の氏名・名称", max_length=100)
        name_kana = forms.CharField(label="フリガナ", max_length=100, required=False)
        phone = phone_field("電話番号（任意）")
        email = forms.EmailField(
            label="メールアドレス（任意）",
            max_length=254,
            required=False,
            help_text="契約の書面は、ご本人から電子交付の同意をいただくまで郵送します。",
        )
        mailing_postal_code = postal_code_field("郵送先の郵便番号（任意）")
        mailing_address = address_field("郵送先の住所（任意）", help_text="空欄なら、ご使用場所に送ります。")
        kept_logins = _logins_field(holder)

        def clean(self) -> None:
            require_both(self, "mailing_postal_code", "mailing_address")

    return trimmed(SuccessionForm, homes=len(own_homes) > 1)


@page("customer/<int:pk>/succession/", SUCCEED)
def succession(request: HttpRequest, pk: int) -> HttpResponse:
    holder = get_object_or_404(Customer, pk=pk)
    own_homes = list(holder.premises.filter(contracts__isnull=False).distinct())
    if not own_homes:
        raise RefusalError(
            "このお客さまには、引き継ぐ契約がありません。承継が済んでいないか、変更の記録を確かめてください。"
        )

    def succeed(
        actor: Actor,
        cause: str,
        day: date,
        checked: str,
        homes: Any = (),
        kept_logins: Any = (),
        **details: Any,
    ) -> str:
        successor = Customer(**details)
        successions.succeed(
            Succession(holder=holder, cause=cause, date=day, checked=checked),
            successor,
            homes=list(homes) or own_homes,
            kept_logins=kept_logins,
            today=clock.today(),
            actor=actor,
        )
        _warn(request, successor)
        warn_of_undrawable(request, successor)
        return reverse("admin:customer_page", args=[successor.pk])

    death = Succession.objects.filter(holder=holder, cause=Succession.Cause.DEATH).first()
    intro = (
        f"{holder.name} 様（{holder.number}）の契約を、未払いや過払いの残高ごと、別の方に引き継ぎます。"
        "契約番号と料金プラン、発行済みの明細の宛名は変わりません。引き継ぐ方には、契約の書面を郵送します。\n\n"
        "前の名義人の口座振替・カード・SMS決済・おまとめはすぐに止め、振込用紙に変えます。連絡先と同意は引き継ぎません。\n\n"
        "元に戻す手続きはありません。新しい入居者には、解約と新規の申込みを使ってください。"
    )
    return act(
        request,
        _succession_form(holder, own_homes),
        succeed,
        title="承継",
        button="承継して書面を送る",
        done="承継を登録しました。",
        intro=intro,
        warning="\n".join(successions.warnings(successions.contracts_of(holder))),
        initial={
            "number": f"SC{own_homes[0].pk:06}-{pk}",
            "homes": own_homes,
            "cause": death and death.cause,
            "day": death.date if death else clock.today(),
        },
    )
