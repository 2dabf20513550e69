from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.db import models
from django.http import HttpRequest

from core import audit
from core.admin.base import AuditedAdmin, link
from core.admin.publishing import PublishableAdmin
from tariffs.disclosures import markup
from tariffs.disclosures.models import Disclosure, DisclosureVersion, Section, SharedSection


def _placeholders(names: Iterable[str]) -> str:
    return " ".join("{{" + name + "}}" for name in names)


_HOW = (
    "空の行で段落を分けます。「### 小見出し」「- 箇条書き」「**太字**」と、| で区切った表が使えます。HTML は文字のまま表示します。"
    f"文の中では {_placeholders(markup.DETAILS)} が、単独の行では {_placeholders(markup.FIGURES)} が、事業者の登録内容と料金表に置き換わります。"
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
        return [link("disclosures_disclosureversion_add", "版を作る", disclosure=row.pk)] if row else []


class SectionInline(admin.StackedInline):
    model, extra = Section, 0
    fields = (("position", "shared"), "title", "body")
    formfield_overrides = _BODY


@admin.register(DisclosureVersion)
class VersionAdmin(PublishableAdmin):
    fields = ("disclosure", "label", "effective_date", "summary", "is_sample")
    list_display = ("__str__", "effective_date", "is_sample", "state", "review")
    list_select_related = ("disclosure",)
    inlines = (SectionInline,)

    def sections(self, request: HttpRequest, row: Any) -> Any:
        return [*super().sections(request, row), ("本文の書き方", {"fields": [], "description": _HOW})]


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
