"""A login's settings."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.contracts import access, holders
from core import clock
from core.audit import Actor
from portal import tokens
from portal.views.base import Form, posted, private


class LanguageForm(Form):
    language = forms.ChoiceField(
        label=gettext_lazy("メールの言語"),
        choices=[
            (code, format_html('<span lang="{}">{}</span>', code, name)) for code, name in settings.LANGUAGES
        ],
        widget=forms.RadioSelect,
    )


class TokenForm(Form):
    name = forms.CharField(label=gettext_lazy("用途"), max_length=100)


@private
def preferences(request: HttpRequest) -> HttpResponse:
    current = access.language_of(request.user)
    form = LanguageForm(posted(request), initial={"language": current})
    if form.is_valid():
        access.set_language(request.user, form.cleaned_data["language"])
        messages.success(request, _("保存しました。"))
        return redirect("preferences")
    customers = [
        (customer, holders.is_holder(request.user, customer, clock.today()))
        for customer in holders.customers_seen(request.user)
    ]
    return render(
        request, "portal/preferences.html", {"form": form if current else None, "customers": customers}
    )


@private
def api_tokens(request: Any) -> HttpResponse:
    live = tokens.live().filter(user=request.user)
    secret = ""
    if (chosen := request.POST.get("revoke", "")).isdecimal():
        tokens.revoke_token(get_object_or_404(live, pk=chosen), actor=Actor.of(request.user))
        messages.success(request, _("トークンを無効にしました。"))
        return redirect("api_tokens")
    form = TokenForm(posted(request))
    if form.is_valid():
        secret = tokens.create_token(user=request.user, name=form.cleaned_data["name"])
        form = TokenForm()
    context = {
        "form": form,
        "secret": secret,
        "tokens": live.order_by("pk"),
        "days": settings.STAFF_TOKEN_LIFE.days,
    }
    return render(request, "portal/tokens.html", context)
