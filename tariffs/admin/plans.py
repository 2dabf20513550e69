from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest

from core.admin.base import AuditedAdmin, ReasonForm, link
from tariffs import invoice_numbers
from tariffs.models import Plan, Retailer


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


@admin.register(Plan)
class PlanAdmin(AuditedAdmin):
    list_display = ("name", "code", "fuel", "retailer")
    list_select_related = ("retailer",)
    ordering = ("pk",)
    fieldsets = (
        (None, {"fields": ("retailer", "code", "name", "name_en", "fuel", "size_kind", "sizes")}),
        ("計算の決まり", {"fields": ("month_by_reading_date", "earns_set_discount", "solo_plan")}),
        (
            "契約の決まり",
            {"fields": ("on_sale", "needs_bulk_electricity", "term_by_readings", "shares_arrears")},
        ),
        (
            "選べる支払方法",
            {"fields": (("allows_debit", "allows_card", "allows_sms", "allows_slip", "allows_bulk"),)},
        ),
    )

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        if obj is None:
            return ()
        # What decides a bill's amount is frozen with the first published version.
        if obj.versions.current().exists():
            return ("code", "fuel", "retailer", "size_kind", "month_by_reading_date", "earns_set_discount")
        return ("code", "fuel")

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        if row is None:
            return []
        return [
            link("tariffs_tariffversion_changelist", "料金表の版", plan__id__exact=row.pk),
            link("tariffs_tariffversion_add", "料金表を作る", plan=row.pk),
        ]
