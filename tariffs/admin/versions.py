from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from core.admin.publishing import DraftForm, PublishableAdmin
from tariffs.admin.version_rows import AdjustmentInline, BlockInline, TableInline, discount_inline
from tariffs.models import Fuel, TariffVersion, faults

_HEAD = ["plan", "label", "effective_date", "split_by_days", "tax_percent", "subsidised", "source"]
_GAS = [
    ("基本料金と割引", ["basic_per_meter", ("flow_charge", "calorific_value"), "set_discount"]),
    ("日割計算", ["month_days", "short_regular_days", "short_edge_days", "long_days"]),
]
_ELECTRICITY = [
    (
        "基本料金と割引",
        ["basic_charge", "basic_per", "zero_use_percent", "minimum_charge", "two_year_discount"],
    ),
    ("日割計算", ["longest_regular_days"]),
]
_COMMON = [
    ("季節", [("season_first_month", "season_last_month"), "off_season_plan"]),
    ("書面の発行手数料", ["slip_fee", "usage_notice_fee", "debit_notice_fee"]),
    (
        "支払条件",
        [
            "due_days",
            "due_on_business_day",
            "debit_day",
            "late_percent",
            "interest_percent",
            "interest_grace_days",
            "interest_on_total",
        ],
    ),
]


class VersionForm(DraftForm):
    def clean(self) -> dict[str, Any]:
        if self.instance.pk and not self.errors:
            for fault in list(faults.field_faults(self.instance.plan, self.cleaned_data)):
                self.add_error(fault.field, fault.message)
        return self.cleaned_data


@admin.register(TariffVersion)
class VersionAdmin(PublishableAdmin):
    form = VersionForm
    change_form_template = "admin/kenshin/version_form.html"
    list_display = ("__str__", "effective_date", "tax_percent", "state", "review")
    list_filter = ("status", "plan")
    list_select_related = ("plan",)
    ordering = ("plan", "-effective_date", "-pk")
    readonly_fields = (*PublishableAdmin.readonly_fields, "plan")

    def sections(self, request: HttpRequest, row: Any) -> Any:
        sections: list[Any] = [(None, self.status_fields(row) + _HEAD)]
        # The plan's fuel decides the rest of the form, so a new version is saved once with only its head.
        if row is not None:
            sections += _GAS if row.plan.fuel == Fuel.GAS else _ELECTRICITY
            sections += _COMMON
        return [(name, {"fields": fields}) for name, fields in sections]

    def get_inlines(self, request: HttpRequest, obj: Any) -> Any:
        if obj is None:
            return []
        if obj.plan.fuel == Fuel.ELECTRICITY:
            return [BlockInline, AdjustmentInline]
        if not obj.tables.exists():
            return [TableInline, AdjustmentInline]
        grid = discount_inline(obj, editable=self.has_change_permission(request, obj))
        return [TableInline, grid, AdjustmentInline]

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: Any = None) -> HttpResponse:
        self.message_user(request, "続けて、料金を入力してください。")
        return redirect("admin:tariffs_tariffversion_change", obj.pk)
