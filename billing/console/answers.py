"""The page on which an approver says which sections of a published document answer the checklist."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from billing.console.review import APPROVE
from core.admin.pages import act, page, reason_field
from core.admin.publishing import review_url
from core.audit import Actor
from core.models import Status
from tariffs.disclosures import answering, completeness
from tariffs.disclosures.models import DisclosureVersion, Text


@page("checklist/<int:pk>/", APPROVE)
def answer_checklist(request: HttpRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(DisclosureVersion, pk=pk, status=Status.PUBLISHED)

    def save(actor: Actor, reason: str, **chosen: int | None) -> str:
        places = {item: place for item, place in chosen.items() if place is not None}
        answering.answer(version, places, actor=actor, reason=reason)
        return review_url(version)

    return act(
        request,
        _form(version),
        save,
        title="答えている節を指定する",
        button="保存する",
        done="記載事項の対応を保存しました。",
        intro=f"「{version}」の本文を読み、記載事項ごとに、答えている節を選んでください。本文は変わらず、お客さまへのお知らせも送りません。",
        initial=dict(version.later_answers.values_list("item", "place")),
    )


def _form(version: DisclosureVersion) -> type[forms.Form]:
    """A field for each item that the version left unanswered when it was published."""
    texts = [Text(*stored) for stored in version.frozen]
    choices = [("", "（なし）"), *((place, text.title) for place, text in enumerate(texts))]
    fields: dict[str, Any] = {
        row.item.key: forms.TypedChoiceField(
            label=str(row.item), choices=choices, coerce=int, empty_value=None, required=False
        )
        for row in completeness.rows(texts, completeness.offers_for(version))
        if row.lacking_for or not row.sections
    }
    return type("AnswersForm", (forms.Form,), {**fields, "reason": reason_field()})
