"""The pages of `portal.sign_in.procedures`. Clerks help customers; only a superuser acts on staff."""

from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from billing.contracts.access import visible_contracts
from core.admin.pages import ReasonOnlyForm, act, page, reason_field, show
from core.audit import Actor
from core.models import User
from portal import tokens
from portal.sign_in import procedures, second_factor

HELP = "contracts.change_access"
CONTRACTS_SHOWN = 10


def _login(request: Any, pk: int) -> User:
    user = get_object_or_404(User, pk=pk)
    if (user.is_staff or user.is_superuser) and not request.user.is_superuser:
        raise PermissionDenied
    return user


def _page_of(user: User) -> str:
    return reverse("admin:core_user_change" if user.is_staff else "admin:help_sign_in", args=[user.pk])


@page("logins/<int:pk>/", HELP)
def help_sign_in(request: HttpRequest, pk: int) -> HttpResponse:
    user = _login(request, pk)
    return show(
        request,
        "help_sign_in",
        "ログインできないとき",
        login=user,
        contracts=visible_contracts(user).in_detail().order_by("number")[:CONTRACTS_SHOWN],
        factors=second_factor.factors(user),
    )


class IdentifiedForm(forms.Form):
    identified = forms.BooleanField(label="ご本人であることを確かめた")
    reason = reason_field("確かめた方法も書きます。例: 登録の住所に送った書面の番号で確認。")


@page("logins/<int:pk>/reset-second-factor/", HELP)
def reset_second_factor(request: HttpRequest, pk: int) -> HttpResponse:
    user = _login(request, pk)

    def reset(actor: Actor, identified: bool, reason: str) -> str:
        procedures.reset_second_factor(user, actor=actor, reason=reason)
        return _page_of(user)

    intro = f"{user} の認証アプリ、パスキー、リカバリーコード、API トークンを無効にし、すべての端末をログアウトします。"
    if user.is_staff:
        intro += (
            "\n\n本人は、次にパスワードでログインしたときに設定し直します。それまでは、メールでのログインと再設定はできません。"
            "端末を盗まれたおそれがあるときは、先にパスワードを変更して、本人に直接伝えてください。"
        )
    return act(
        request,
        IdentifiedForm,
        reset,
        title="2 段階認証をリセット",
        button="リセットする",
        done="リセットしました。本人にメールで知らせます。",
        intro=intro,
    )


class NewMailboxForm(IdentifiedForm):
    email = forms.EmailField(label="新しいメールアドレス", max_length=254)
    email_again = forms.EmailField(label="新しいメールアドレス（確認）", max_length=254)
    field_order = ["email", "email_again"]

    def clean_email_again(self) -> str:
        again = self.cleaned_data["email_again"]
        if again.lower() != self.cleaned_data.get("email", again).lower():
            raise forms.ValidationError("2 つのメールアドレスが違います。")
        return again


@page("logins/<int:pk>/new-mailbox/", HELP)
def move_to_new_mailbox(request: HttpRequest, pk: int) -> HttpResponse:
    user = _login(request, pk)

    def move(actor: Actor, email: str, reason: str, **_checks: Any) -> str:
        procedures.move_to_new_mailbox(user, email=email, actor=actor, reason=reason)
        return _page_of(user)

    intro = (
        f"{user} のメールを受け取れなくなった方の、ログイン用のアドレスを変えます。"
        "このアドレスに送っていたお知らせも、新しいアドレスに届きます。\n\n"
        "いまのパスワードと API トークンは無効になり、すべての端末がログアウトされます。"
        "新しいアドレスに、パスワードを決め直す案内を送ります。"
    )
    return act(
        request,
        NewMailboxForm,
        move,
        title="メールアドレスを変えて復旧",
        button="変更する",
        done="変更しました。新しいアドレスに案内を送ります。",
        intro=intro,
    )


@page("logins/<int:pk>/leaver/", "core.change_user")
def close_for_leaver(request: HttpRequest, pk: int) -> HttpResponse:
    user = _login(request, pk)

    def close(actor: Actor, reason: str) -> str:
        procedures.close_for_leaver(user, actor=actor, reason=reason)
        return _page_of(user)

    intro = (
        f"{user} のアカウントを無効にし、権限、パスワード、2 段階認証、API トークンをなくして、すべての端末をログアウトします。"
        "監査ログと、この人が作った下書きは残ります。"
    )
    live = tokens.live().filter(user=user).values_list("name", flat=True)
    return act(
        request,
        ReasonOnlyForm,
        close,
        title="退職の手続き",
        button="無効にする",
        done="アカウントを無効にしました。",
        intro=intro,
        warning=f"次のトークンを使うプログラムも止まります：{'、'.join(live)}" if live else "",
    )
