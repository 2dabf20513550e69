from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse

from core import formats
from core.admin.base import AuditedAdmin, column, link
from core.admin.pages import act, page
from core.admin.publishing import DraftForm, PublishableAdmin, review_url
from core.audit import Actor
from core.dates import add_months
from core.db.fields import MonthFormField
from tariffs import monthly_names, trade
from tariffs.models import ImportPrice, MonthlyPrice, Subsidy, Surcharge, TaxRate, TradeStatistic


def _from_statistics(request: HttpRequest) -> list[str]:
    allowed = request.user.has_perm("tariffs.add_importprice")
    return [link("prices_from_trade", "貿易統計から輸入価格を計算")] if allowed else []


@admin.register(ImportPrice)
class ImportPriceAdmin(PublishableAdmin):
    fields = ("month", "lng", "lpg", "crude", "coal")
    list_display = ("__str__", "lng", "lpg", "crude", "coal", "state", "review")
    ordering = ("-month", "-pk")

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        return super().tools(request, row) if row else _from_statistics(request)


@admin.register(Subsidy)
class SubsidyAdmin(PublishableAdmin):
    fields = ("first_month", "last_month", "per_kwh", "per_m3")
    list_display = ("__str__", "per_kwh", "per_m3", "state", "review")
    ordering = ("-first_month", "-pk")


@admin.register(Surcharge)
class SurchargeAdmin(PublishableAdmin):
    fields = ("first_month", "last_month", "per_kwh")
    list_display = ("__str__", "per_kwh", "state", "review")
    ordering = ("-first_month", "-pk")


class MonthlyPriceForm(DraftForm):
    last_month = MonthFormField(
        label="最後の請求月",
        required=False,
        help_text="同じ単価が続くときに入力します。1 か月分なら空欄にします。",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "first_month" in self.fields:
            self.fields["first_month"].label = "請求月"
        if self.instance.pk and self.instance.first_month == self.instance.last_month:
            self.initial["last_month"] = None
        if "name" in self.fields:
            self.fields["name"] = forms.ChoiceField(
                label="名前",
                choices=[("", "選んでください"), *((name, name) for name in monthly_names.in_use())],
                help_text="料金表（下書きをふくむ）が使っている名前です。ここになければ、先に料金表に入力します。",
            )

    def clean_last_month(self) -> date | None:
        return self.cleaned_data["last_month"] or self.cleaned_data.get("first_month")

    def _post_clean(self) -> None:
        if not self.errors:
            super()._post_clean()


@admin.register(MonthlyPrice)
class MonthlyPriceAdmin(PublishableAdmin):
    form = MonthlyPriceForm
    fields = ("name", "first_month", "price", "last_month")
    list_display = ("__str__", "unit_price", "state", "review")
    list_filter = ("status", "name")
    ordering = ("-first_month", "name", "-pk")
    unit_price = column("単価", lambda row: formats.sen(row.price))

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        """Under another name, a correction would take the price away from the tariffs that use it."""
        fields = super().get_readonly_fields(request, obj)
        return (*fields, "name") if obj and obj.supersedes_id else fields

    def remedies(self, row: MonthlyPrice) -> list[str]:
        following = f"{add_months(row.last_month, 1):%Y-%m}"
        copied = {"name": row.name, "first_month": following, "price": row.price}
        return [link("tariffs_monthlyprice_add", "翌月へ複写", **copied)]

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        return super().tools(request, row) + self.remedies(row) if row else []


@admin.register(TaxRate)
class TaxRateAdmin(PublishableAdmin):
    fields = ("effective_date", "percent", "transition_last_date")
    list_display = ("__str__", "transition_last_date", "state", "review")
    ordering = ("-effective_date", "-pk")


@admin.register(TradeStatistic)
class TradeStatisticAdmin(AuditedAdmin):
    fields = (
        "month",
        *((f"{fuel}_quantity", f"{fuel}_value") for fuel in ("lng", "lpg", "crude", "coal")),
    )
    list_display = ("statistics_month", "lng_quantity", "lng_value", "lpg_quantity", "lpg_value")
    ordering = ("-month",)
    statistics_month = column("統計の月", lambda row: formats.month(row.month))

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        return _from_statistics(request)


class MonthForm(forms.Form):
    month = MonthFormField(label="請求月")


@page("tariffs/prices-from-trade/", "tariffs.add_importprice")
def prices_from_trade(request: HttpRequest) -> HttpResponse:
    def draft(actor: Actor, month: date) -> str:
        return review_url(trade.draft_prices(month, actor=actor))

    intro = (
        "請求月の 5 か月前から 3 か月前までの価額の合計を、数量の合計で割って、輸入価格の下書きを作ります。"
    )
    return act(
        request, MonthForm, draft, title="貿易統計から輸入価格を計算", button="下書きを作る", intro=intro
    )
