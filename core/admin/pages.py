"""Admin pages that are not a model's list or form."""

import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.cache import cache
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.shortcuts import redirect, render
from django.urls import URLPattern, path, reverse
from django.utils.http import parse_header_parameters
from django.utils.text import slugify
from django.views.decorators.http import require_http_methods

from core import audit
from core.admin.access import Access, Rule, require
from core.audit import Actor
from core.errors import RefusalError
from core.models import Job

_ONCE_SECONDS = 3600
_FORM_TOKENS = ("csrfmiddlewaretoken", "once")

View = Callable[..., HttpResponse]

routes: list[URLPattern] = []  # the admin site serves these


def page(route: str, permission: Rule, *, post: Rule | None = None) -> Callable[[View], View]:
    """Serve a view under /admin/, by its function's name, to the staff who have the permission.

    A POST needs `post` as well. Without it, a page that a `view_` permission opens takes no POST.
    Every file that the view hands out is recorded in the audit log.
    """
    access = Access(permission, post)

    def register(view: View) -> View:
        @wraps(view)
        @require_http_methods(["GET", "HEAD", "POST"])
        def checked(request: HttpRequest, **kwargs: Any) -> HttpResponse:
            require(request, access.needed_to_open(kwargs))
            if request.method == "POST":
                needed = access.needed_to_post(kwargs)
                if needed is None:
                    return HttpResponseNotAllowed(["GET", "HEAD"])
                require(request, needed)
            try:
                response = view(request, **kwargs)
            except RefusalError as refusal:
                return show(request, "refusal", "実行できません", cause=str(refusal))
            _record_download(request, response)
            return response

        checked.access = access  # type: ignore[attr-defined]
        routes.append(path(route, admin.site.admin_view(checked), name=view.__name__))
        return checked

    return register


def _record_download(request: HttpRequest, response: HttpResponse) -> None:
    _kind, disposition = parse_header_parameters(response.get("Content-Disposition", ""))
    if name := disposition.get("filename"):
        asked = {**request.GET.dict(), **request.POST.dict()}
        filters = {key: value for key, value in asked.items() if key not in _FORM_TOKENS}
        audit.record_export(Actor.of(request.user), name, filters, page=request.path)


def show(request: HttpRequest, template: str, title: str, **context: Any) -> HttpResponse:
    return render(
        request,
        f"admin/kenshin/{template}.html",
        {**admin.site.each_context(request), "title": title, **context},
    )


def act(
    request: HttpRequest,
    form: type[forms.Form],
    do: Callable[..., str | HttpResponse],
    *,
    title: str,
    button: str,
    done: str = "",
    only_once: bool = False,
    intro: str = "",
    initial: dict[str, Any] | None = None,
    template: str = "action",
    **context: Any,
) -> HttpResponse:
    """A form that makes one call. `do` takes the actor and the fields, and returns where to go next.

    A form with a `done` message cannot be sent twice. `only_once` is for a `do` that gives its own message.
    """
    posted = request.method == "POST"
    bound = form(
        request.POST if posted else None,
        request.FILES if posted else None,
        initial={**(initial or {}), **request.GET.dict()},
        label_suffix="",
    )
    if bound.is_valid():
        with _once(request.POST.get("once", "")) as spend:
            try:
                with transaction.atomic():
                    target = do(actor=Actor.of(request.user), **bound.cleaned_data)
            except RefusalError as refusal:
                bound.add_error(None, str(refusal))
            else:
                if done:
                    messages.success(request, done)
                if done or only_once:
                    spend()
                return redirect(target) if isinstance(target, str) else target
    return show(
        request, template, title, form=bound, button=button, intro=intro, once=uuid.uuid4(), **context
    )


@contextmanager
def _once(token: str) -> Iterator[Callable[[], None]]:
    """Refuses a form that is being handled, or was spent, so that a double click enters no money twice."""
    key, spent = f"once:{slugify(token)[:40]}", []
    if token and not cache.add(key, True, _ONCE_SECONDS):
        raise RefusalError("この内容は、すでに送信されています。二重には登録していません。")
    try:
        yield lambda: spent.append(True)
    finally:
        if token and not spent:
            cache.delete(key)


def job_url(job: Job) -> str:
    return reverse("admin:job", args=[job.pk])


def trimmed(form: type[forms.Form], **needed: object) -> type[forms.Form]:
    """The form without those of the named fields that are not needed."""
    return type(form.__name__, (form,), {name: None for name, is_needed in needed.items() if not is_needed})


def reason_field(help_text: str = "", *, required: bool = True) -> forms.CharField:
    widget = forms.Textarea({"rows": 2})
    return forms.CharField(
        label="理由", max_length=300, required=required, help_text=help_text, widget=widget
    )


def date_field(label: str, **options: Any) -> forms.DateField:
    return forms.DateField(
        label=label, widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"), **options
    )


class ReasonOnlyForm(forms.Form):
    reason = reason_field()


class FormatForm(forms.Form):
    format = forms.ChoiceField(
        label="形式", choices=[("xlsx", "Excel（長い番号も崩れません）"), ("csv", "CSV")]
    )
