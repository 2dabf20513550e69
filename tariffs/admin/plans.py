from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.html import format_html

from core.admin.base import AuditedAdmin, ReasonForm, column, link
from tariffs import invoice_numbers
from tariffs.models import Plan, Retailer

_DECIDE_AMOUNTS = ("size_kind", "usage_places", "month_by_reading_date", "earns_set_discount")


class RetailerForm(ReasonForm):
    invoice_number = forms.CharField(
        label="適格請求書発行事業者の登録番号",
        required=False,
        help_text="T と 13 桁の数字です。直しても発行済みの明細は変わりません。「請求」の一覧から修正インボイスを発行してください。",
    )

    def clean_invoice_number(self) -> str:
        """A wrong number that is already stored does not keep the other details from being saved."""
        number = invoice_numbers.normalise(self.cleaned_data["invoice_number"])
        if number != self.instance.invoice_number and (fault := invoice_numbers.fault_of(number)):
            raise forms.ValidationError(fault)
        return number


@admin.register(Retailer)
class RetailerAdmin(AuditedAdmin):
    form = RetailerForm
    list_display = ("name", "invoice_number", "phone", "emergency_phone")
    ordering = ("pk",)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ("code",) if obj else ()


class PlanForm(ReasonForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "usage_places" in self.fields:
            self.fields["usage_places"].required = False  # a post without it keeps the plan's own

    def clean_usage_places(self) -> int:
        places = self.cleaned_data["usage_places"]
        return self.instance.usage_places if places == "" else places


@admin.register(Plan)
class PlanAdmin(AuditedAdmin):
    form = PlanForm
    list_display = ("name", "code", "fuel", "retailer", "state")
    state = column(
        "状態", lambda row: "片付け済み" if row.retired else "受付中" if row.on_sale else "受付停止"
    )
    list_select_related = ("retailer",)
    ordering = ("pk",)
    fieldsets = (
        (
            None,
            {"fields": ("retailer", "code", "name", "name_en", "fuel", "size_kind", "sizes", "usage_places")},
        ),
        ("計算の決まり", {"fields": ("month_by_reading_date", "earns_set_discount", "solo_plan")}),
        (
            "契約の決まり",
            {
                "fields": (
                    "on_sale",
                    "three_phase",
                    "needs_bulk_electricity",
                    "term_by_readings",
                    "shares_arrears",
                )
            },
        ),
        (
            "選べる支払方法",
            {"fields": (("allows_debit", "allows_card", "allows_sms", "allows_slip", "allows_bulk"),)},
        ),
    )

    def sections(self, request: HttpRequest, row: Any) -> Any:
        (_name, head), *others = super().sections(request, row)
        if row is None:
            easier = link("new_plan", "ひな形・コピーから作る")
            head = {**head, "description": format_html("{}と、料金まで続けて入力できます。", easier)}
        return [(None, head), *others]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        if obj is None:
            return ()
        if obj.retired:
            return ("code", "fuel", "retailer", "on_sale", *_DECIDE_AMOUNTS)
        if obj.is_settled:
            return ("code", "fuel", "retailer", *_DECIDE_AMOUNTS)
        return ("code", "fuel")

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        if row is None:
            return [
                link("new_plan", "ひな形・コピーから作る"),
                link("import_tariffs", "ファイルから取り込む"),
                link("check_tariffs", "ファイルの計算例を確かめる"),
            ]
        return [
            link("tariffs_tariffversion_changelist", "料金表の版", plan__id__exact=row.pk),
            link("tariffs_tariffversion_add", "料金表を作る", plan=row.pk),
            link("copy_plan", "プランをコピーする", row.pk),
            link("export_tariff", "ファイルに書き出す", row.pk),
        ]
