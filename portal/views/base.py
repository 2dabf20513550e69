"""What the customer pages share."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from billing.contracts.models import Contract
from core.audit import Actor
from core.errors import RefusalError
from portal import queries

View = Callable[..., HttpResponse]


def private(view: View) -> View:
    return never_cache(login_required(view))


def own_contract(request: HttpRequest, number: str) -> Contract:
    """Someone else's contract looks exactly like one that does not exist."""
    return get_object_or_404(queries.contracts(request.user), number=number)


class Form(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"label_suffix": "", **kwargs})


def posted(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None


def withdraw(request: HttpRequest, do: Callable[..., object], asked: object) -> None:
    """Take back a request or an application with `do`, and say how that went."""
    try:
        do(asked, actor=Actor.of(request.user))
    except RefusalError as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, _("お申込みを取り下げました。"))
