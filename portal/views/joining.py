"""From an invitation, or from nothing but a bill, to a login that sees its contracts."""

from typing import Any

from allauth.core import ratelimit
from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import Resolver404, resolve, reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache

from billing.contracts import access
from billing.workflows.invitations import asking
from core.errors import RefusalError
from portal.sign_in import held_codes
from portal.views.base import Form, posted, private


class LinkForm(Form):
    code = forms.CharField(
        label=gettext_lazy("登録コード"),
        max_length=40,
        widget=forms.TextInput(
            {"autocomplete": "off", "autocapitalize": "characters", "placeholder": "XXXX-XXXX-XXXX"}
        ),
    )


class AskForm(Form):
    number = forms.CharField(label=gettext_lazy("お客さま番号、契約番号、明細番号のどれか"), max_length=60)
    email = forms.EmailField(
        label=gettext_lazy("ご請求のお知らせが届くメールアドレス"),
        widget=forms.EmailInput({"autocomplete": "email"}),
    )


@never_cache
def join(request: Any) -> HttpResponse:
    """Where an invitation leads. The code reaches the server only when its reader sends the form."""
    if (language := request.GET.get("lang")) in dict(settings.LANGUAGES):
        response = redirect("join")  # the browser carries the code over
        response.set_cookie(settings.LANGUAGE_COOKIE_NAME, language, **_language_cookie())
        return response
    form = LinkForm(posted(request))
    if form.is_valid():
        if refusal := ratelimit.consume_or_429(request, action="join"):
            return refusal
        try:
            held_codes.hold(request, access.find_code(form.cleaned_data["code"]))
        except RefusalError as error:
            form.add_error("code", str(error))
        else:
            if request.user.is_authenticated:
                return redirect("link")
            entrance = "account_login" if "sign_in" in request.POST else "account_signup"
            return redirect(reverse(entrance, query={"next": reverse("link")}))
    return render(request, "portal/join.html", {"form": form})


def _language_cookie() -> dict[str, Any]:
    return {
        "max_age": settings.LANGUAGE_COOKIE_AGE,
        "secure": settings.LANGUAGE_COOKIE_SECURE,
        "httponly": settings.LANGUAGE_COOKIE_HTTPONLY,
        "samesite": settings.LANGUAGE_COOKIE_SAMESITE,
    }


@private
def link(request: Any) -> HttpResponse:
    held = held_codes.held(request)
    if "decline" in request.POST:
        held_codes.release(request)
        return redirect("link")
    form = LinkForm(posted(request))
    try:
        if held and request.POST.get("held") == str(held.pk):
            return _linked(request, access.redeem(held, user=request.user))
        if form.is_valid():
            if refusal := ratelimit.consume_or_429(request, action="link_code"):
                return refusal
            return _linked(request, access.redeem_code(form.cleaned_data["code"], user=request.user))
    except RefusalError as error:
        form.add_error("code", str(error))
    return render(request, "portal/link.html", {"form": form, "held": None if form.is_bound else held})


def _linked(request: HttpRequest, count: int) -> HttpResponse:
    held_codes.release(request)
    messages.success(request, _("ご契約を %(count)s 件登録しました。") % {"count": count})
    return redirect("home")


@never_cache
def ask_for_link(request: HttpRequest) -> HttpResponse:
    form = AskForm(posted(request), initial={"number": _number_in(request.GET.get("from", ""))})
    if asked := form.is_valid():
        mailbox = form.cleaned_data["email"].lower()
        if refusal := ratelimit.consume_or_429(request, action="ask_for_link", key=mailbox):
            return refusal
        asking.send_link(**form.cleaned_data)
    return render(request, "portal/ask_for_link.html", {"form": form, "asked": asked})


def _number_in(path: str) -> str:
    """That of the bill or contract whose page the visitor could not open."""
    try:
        return resolve(path).kwargs.get("number", "")
    except Resolver404:
        return ""
