"""The list of arrears to review, their ageing, and when reminders go."""

from typing import Any

from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest, HttpResponse

from billing.contracts.admin_fields import OfContractAdmin
from billing.payments.models import Arrear, ReminderStep
from billing.payments.overdue import arrears
from core import clock
from core.admin.base import AuditedAdmin, column, link, yen_column
from core.admin.pages import page, show
from core.tables.download import table_download


@admin.register(ReminderStep)
class StepAdmin(AuditedAdmin):
    list_display = ("__str__", "message")
    ordering = ("days",)
    reason_required = False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm("payments.delete_reminderstep")


class ReviewFilter(admin.SimpleListFilter):
    title, parameter_name = "確認", "review"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("now", "確認が必要")]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return (
            queryset.filter(Q(review_date=None) | Q(review_date__lte=clock.today()))
            if self.value()
            else queryset
        )


@admin.register(Arrear)
class ArrearAdmin(OfContractAdmin, AuditedAdmin):
    list_display = ("due_date", "contract_number", "name", "yen", "note", "review_date", "sharing", "balance")
    list_filter = (ReviewFilter,)
    list_select_related = ("contract__premises__customer",)
    ordering = ("due_date", "pk")
    readonly_fields = ("due_date", *Arrear.AGES)
    fields = ("contract", *readonly_fields, "note", "review_date")
    reason_required = False
    name = column("お客さま", lambda row: row.contract.customer.name)
    yen = yen_column("期日を過ぎた額", lambda row: row.total)
    sharing = column(
        "他社への情報提供",
        lambda row: "同意あり" if row.contract.customer.arrears_sharing_since else "同意なし",
    )
    balance = column("詳細", lambda row: link("balance_page", "入金・未収", row.contract.number))

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        return [
            link("balance_page", "契約の入金・未収", row.contract.number) if row else link("ageing", "年齢表")
        ]


@page("arrears/ageing/", "payments.view_arrear")
def ageing(request: HttpRequest) -> HttpResponse:
    if form := request.GET.get("format"):
        return table_download(form, "arrears", arrears.COLUMNS, arrears.arrear_rows())
    ages = arrears.ageing()
    return show(
        request,
        "ageing",
        "未収の年齢表",
        ages=ages,
        total=sum(ages.values()),
        has_steps=ReminderStep.objects.exists(),
    )
