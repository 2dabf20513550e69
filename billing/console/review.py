"""The page on which a draft is checked and approved."""

from datetime import date
from typing import Any

from django import forms
from django.apps import apps
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from billing.insights import impact, previews
from core import approval
from core.admin.access import require
from core.admin.pages import act, page, show
from core.admin.publishing import review_url, state_of
from core.audit import Actor
from core.errors import RefusalError
from core.models import Publishable, Status
from tariffs.disclosures.admin import checks
from tariffs.disclosures.models import DisclosureVersion

APPROVE = "tariffs.approve_rates"


class DecisionForm(forms.Form):
    edition = forms.IntegerField(widget=forms.HiddenInput)
    reason = forms.CharField(
        label="コメント", required=False, max_length=300, widget=forms.Textarea({"rows": 2})
    )
    checked = forms.BooleanField(label="上の警告を確認しました", required=False)


def _model(label: str) -> type[Publishable]:
    for model in apps.get_models():
        if model._meta.label_lower == label and issubclass(model, Publishable):
            return model
    raise Http404


def _row(label: str, pk: int) -> Publishable:
    return get_object_or_404(_model(label), pk=pk)


def _may(verb: str, kind: Publishable | type[Publishable]) -> str:
    return f"{kind._meta.app_label}.{verb}_{kind._meta.model_name}"


def _needed_to_see(label: str, pk: int) -> str:
    return _may("view", _model(label))


def _needed_to_decide(label: str, pk: int) -> tuple[str, str]:
    """Editors and approvers share the form. `_decide` keeps some of its buttons to one of them."""
    return _may("change", _model(label)), APPROVE


def _needed_to_copy(label: str, pk: int) -> str:
    return _may("add", _model(label))


def _edit_url(row: Publishable) -> str:
    return reverse(f"admin:{row._meta.app_label}_{row._meta.model_name}_change", args=[row.pk])


@page("review/<code:label>/<int:pk>/", _needed_to_see, post=_needed_to_decide)
def review(request: HttpRequest, label: str, pk: int) -> HttpResponse:
    row = _row(label, pk)
    obstacles = approval.obstacles(row) if row.is_undecided else []
    preview = previews.preview(row)
    if isinstance(row, DisclosureVersion):
        preview |= checks(row)
    form = DecisionForm(request.POST or None, initial={"edition": approval.edition(row)}, label_suffix="")
    if form.is_valid():
        try:
            messages.success(request, _decide(request, row, form.cleaned_data, preview))
        except RefusalError as refusal:
            messages.error(request, str(refusal))
        return redirect(review_url(row))
    return show(
        request,
        "review",
        str(row),
        row=row,
        label=label,
        state=state_of(row),
        form=form,
        obstacles=obstacles,
        edit_url=_edit_url(row),
        entries=approval.history(row).order_by("-pk")[:50],
        may_edit=request.user.has_perm(_may("change", row)),
        may_copy=request.user.has_perm(_may("add", row)),
        may_approve=request.user.has_perm(APPROVE),
        is_own=approval.needs_someone_else(row, Actor.of(request.user).user),
        **preview,
    )


def _decide(request: HttpRequest, row: Publishable, fields: dict[str, Any], preview: dict[str, Any]) -> str:
    action = request.POST.get("action")
    actor = Actor.of(request.user)
    reason = fields["reason"]
    if action == "publish":
        require(request, APPROVE)
        if preview["warnings"] and not fields["checked"]:
            raise RefusalError(
                "警告があります。内容を確かめて「上の警告を確認しました」に印を付けてください。"
            )
        approval.publish(row, actor=actor, reason=reason, seen_edition=fields["edition"])
        return "公開しました。請求済みの月にかかわる場合は、再計算すると請求に反映されます。"
    if action == "impact":
        month: date | None = preview.get("impact_month")
        if month:
            impact.start_impact(row, month, actor=actor)
        return "影響の試算を始めました。"
    if action == "submit":
        require(request, _may("change", row))
        approval.submit(row, actor=actor, reason=reason)
        return "承認を依頼しました。承認者のホーム画面に表示されます。"
    if action == "send_back":
        approval.send_back(row, actor=actor, reason=reason)
        return "下書きに戻しました。"
    if action == "discard":
        # Discarding a draft subsidy lets its months be billed without it, so that is an approver's decision,
        # unless the draft is the editor's own.
        if row.author_id != request.user.pk:
            require(request, APPROVE)
        approval.discard(row, actor=actor, reason=reason)
        return "破棄しました。"
    raise Http404


def _copy(
    request: HttpRequest, row: Publishable, *, correction: bool, title: str, intro: str
) -> HttpResponse:
    def copy(actor: Actor) -> str:
        if correction and row.status != Status.PUBLISHED:
            raise RefusalError("訂正できるのは、公開済みの内容だけです。")
        return _edit_url(approval.copy_to_draft(row, actor=actor, correction=correction))

    return act(request, forms.Form, copy, title=title, button="下書きを作る", intro=f"「{row}」{intro}")


@page("review/<code:label>/<int:pk>/copy/", _needed_to_copy)
def copy_draft(request: HttpRequest, label: str, pk: int) -> HttpResponse:
    intro = "と同じ内容の下書きを作ります。改定する日付と内容を、続けて入力してください。"
    return _copy(request, _row(label, pk), correction=False, title="コピーして下書きを作る", intro=intro)


@page("review/<code:label>/<int:pk>/correct/", _needed_to_copy)
def correct_draft(request: HttpRequest, label: str, pk: int) -> HttpResponse:
    intro = "の誤りを直す下書きを作ります。公開すると元の内容は過去にさかのぼって使われなくなり、該当する請求に再計算の印が付きます。"
    return _copy(request, _row(label, pk), correction=True, title="訂正する", intro=intro)
