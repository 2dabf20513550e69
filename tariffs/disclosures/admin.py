from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.db import models
from django.http import HttpRequest
from django.template.loader import render_to_string

from core import audit
from core.admin.base import AuditedAdmin, link
from core.admin.publishing import PublishableAdmin
from core.models import Status
from tariffs.disclosures import checklist, completeness, cooling_off, marks, markup, scopes
from tariffs.disclosures.models import Disclosure, DisclosureVersion, GasQuality, Section, SharedSection


def _placeholders(names: Iterable[str]) -> str:
    return " ".join("{{" + name + "}}" for name in names)


_HOW = (
    "空の行で段落を分けます。「### 小見出し」「- 箇条書き」「**太字**」と、| で区切った表が使えます。HTML は文字のまま表示します。"
    f"文の中では {_placeholders(markup.DETAILS)} が、単独の行では {_placeholders(markup.FIGURES)} が、事業者の登録内容と料金表に置き換わります。"
    "段落・箇条書き・表の行・小見出しの初めに {{対象:ガス}} と書くと、当てはまるプランの書面にだけ載せます。"
    f"対象には、プランのコードと {'、'.join(scopes.TRAITS)} が使えます。"
    f"約款にない取り扱いには、その後ろに {marks.DEFAULT} と書きます。書面では ※ と注記になります。"
    "重要事項の要点とクーリング・オフの赤枠は、自動で入ります。"
)
_BODY: Any = {models.TextField: {"widget": forms.Textarea({"rows": 8, "class": "vLargeTextField"})}}


@admin.register(Disclosure)
class DisclosureAdmin(AuditedAdmin):
    list_display = ("title", "code", "kind")
    ordering = ("pk",)

    def formfield_for_manytomany(self, db_field: Any, request: Any, **kwargs: Any) -> Any:
        return db_field.formfield(widget=forms.CheckboxSelectMultiple)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ("code", "kind", "retailer") if obj else ()

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        if row is None:
            return [link("start_disclosure", "重要事項をひな形から作る")]
        return [link("disclosures_disclosureversion_add", "版を作る", disclosure=row.pk)]


@admin.register(GasQuality)
class GasQualityAdmin(AuditedAdmin):
    list_display = ("retailer", "group", "least_heat", "highest_pressure", "lowest_pressure")

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ("retailer",) if obj else ()


def checks(version: DisclosureVersion) -> dict[str, Any]:
    """For `_checklist.html`."""
    defaults = completeness.defaults(version)
    if not version.disclosure.is_statutory:
        return {"defaults": defaults}
    return {
        "checklist": completeness.rows(version.texts(), completeness.offers_for(version)),
        "defaults": [*defaults, (cooling_off.TITLE, cooling_off.FOR_STAFF)],
    }


class SectionForm(forms.ModelForm):
    answers = forms.MultipleChoiceField(
        label="答える記載事項", choices=checklist.CHOICES, required=False, widget=forms.CheckboxSelectMultiple
    )


class SectionInline(admin.StackedInline):
    model, form, extra = Section, SectionForm, 0
    formfield_overrides = _BODY

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        found: list[Any] = [(None, {"fields": (("position", "shared"), "title", "body", "scope")})]
        if obj is None or (obj.disclosure.is_statutory and obj.status == Status.DRAFT):
            found.append(("この節が答える記載事項", {"fields": ["answers"], "classes": ["collapse"]}))
        return found


@admin.register(DisclosureVersion)
class VersionAdmin(PublishableAdmin):
    fields = ("disclosure", "label", "effective_date", "summary", "is_sample")
    list_display = ("__str__", "effective_date", "is_sample", "state", "review")
    list_select_related = ("disclosure",)
    inlines = (SectionInline,)

    def sections(self, request: HttpRequest, row: Any) -> Any:
        found = [*super().sections(request, row), ("本文の書き方", {"fields": [], "description": _HOW})]
        if row:
            stored = DisclosureVersion.objects.get(pk=row.pk)  # a form with errors leaves `row` half changed
            shown = render_to_string("admin/kenshin/_checklist.html", checks(stored))
            found.append(("保存してある内容の確認", {"fields": [], "description": shown}))
        return found


@admin.register(SharedSection)
class SharedSectionAdmin(AuditedAdmin):
    ordering = ("pk",)
    formfield_overrides = _BODY
    fieldsets = (
        (
            None,
            {
                "fields": ("title", "body"),
                "description": f"公開済みの版は変わりません。次に公開する版から使います。{_HOW}",
            },
        ),
    )

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        # This edits every draft that uses it, so the editor may not approve them, nor anyone unseen.
        for draft in DisclosureVersion.objects.undecided().filter(sections__shared=obj).distinct():
            audit.record(audit.Actor.of(request.user), audit.CHANGED, draft, {"共通の節": ("", obj.title)})
