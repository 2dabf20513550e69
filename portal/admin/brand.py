"""The pages on which the retailer edits its name, logo, colour, contacts and policies."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html

from core import branding
from core.admin.base import AuditedAdmin, ReasonForm, link
from core.admin.pages import act, page
from core.models import Brand, PolicyPage
from tariffs.disclosures import markup


class BrandForm(forms.ModelForm):
    logo_file = forms.FileField(
        label="ロゴ",
        required=False,
        help_text=f"PNG、JPEG、WebP。{branding.LOGO_KILOBYTES} KB、縦横 {branding.LOGO_PIXELS:,} ピクセルまで。"
        "選ばなければ、いまのロゴのままです。",
        widget=forms.FileInput({"accept": "image/png,image/jpeg,image/webp"}),
    )
    remove_logo = forms.BooleanField(label="いまのロゴを外す", required=False)

    class Meta:
        model = Brand
        fields = ("name", "name_en", "colour", "phone", "hours", "hours_en", "email")


@page("brand/", "core.change_brand")
def edit_brand(request: HttpRequest) -> HttpResponse:
    def save(**fields: Any) -> str:
        branding.change(**fields)
        return reverse("admin:edit_brand")

    form: Any = BrandForm
    return act(
        request,
        form,
        save,
        title=str(Brand._meta.verbose_name),
        button="保存する",
        done="保存しました。",
        initial=Brand.objects.values(*BrandForm.Meta.fields).first(),
        tools=[link("core_policypage_changelist", "規約・方針のページ")],
    )


class PolicyForm(ReasonForm):
    def clean(self) -> None:
        super().clean()
        for name in ("body", "body_en"):
            if markup.placeholders(self.cleaned_data.get(name, "")):
                self.add_error(name, "{{…}} の差し込みは、ここでは使えません。内容をそのまま書いてください。")


@admin.register(PolicyPage)
class PolicyPageAdmin(AuditedAdmin):
    form = PolicyForm
    list_display = ("title", "code", "position", "is_public")
    ordering = ("position", "pk")

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name in ("body", "body_en"):
            kwargs["widget"] = forms.Textarea({"rows": 20, "class": "vLargeTextField"})
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        shown = PolicyPage.objects.filter(pk=row.pk, is_public=True).first() if row else None
        return (
            [format_html('<a href="{}">ページを見る</a>', reverse("policy", args=[shown.code]))]
            if shown
            else []
        )

    def edited(self, row: Any) -> None:
        branding.forget()
