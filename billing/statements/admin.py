from datetime import date
from typing import Any

from django.contrib import admin
from django.contrib.admin.utils import unquote
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from billing.contracts.admin_fields import OfContractAdmin
from billing.statements.corrections import flags
from billing.statements.display.presentation import Presented
from billing.statements.display.printing import statement_pdf
from billing.statements.models import Bill, Statement, Waiver
from core import clock, formats, pdf
from core.admin.base import ReadOnlyAdmin, column, link, starts_with, yen_column
from core.admin.pages import page, show
from core.dates import add_months, month_of


class MonthFilter(admin.SimpleListFilter):
    title, parameter_name = "請求月", "month"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        latest = Bill.objects.order_by("-month").values_list("month", flat=True).first() or month_of(
            clock.today()
        )
        months = [add_months(latest, -back) for back in range(12)]
        return [(month.isoformat(), formats.month(month)) for month in months]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        try:
            return queryset.filter(month=date.fromisoformat(self.value() or ""))
        except ValueError:
            return queryset


class ReviewFilter(admin.SimpleListFilter):
    title, parameter_name = "状態", "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("review", "再計算が必要"), ("cancelled", "取消")]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        if self.value() == "review":
            return queryset.filter(flags.set_or_foreseen())
        return queryset.filter(in_force=False) if self.value() == "cancelled" else queryset


@admin.register(Bill)
class BillAdmin(OfContractAdmin, ReadOnlyAdmin):
    list_display = ("number", "contract_number", "billing_month", "usage", "total", "revision", "review")
    list_filter = (ReviewFilter, MonthFilter)
    list_select_related = ("contract", "statement")
    own_page = "statement_page"
    billing_month = column("請求月", lambda row: formats.month(row.month))
    total = yen_column("請求額", lambda row: row.statement.total)
    revision = column("版", lambda row: row.statement.revision if row.in_force else "取消")

    def search_condition(self, term: str) -> Q:
        return starts_with("number", term)

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        return [
            link("export_statements", "一覧をダウンロード"),
            link("correct_invoices", "修正インボイスをまとめて発行"),
        ]

    def key_of_page(self, object_id: str) -> object:
        return get_object_or_404(Bill, pk=unquote(object_id)).statement_id


@page("statements/view/<code:number>/", "statements.view_bill")
def statement_page(request: HttpRequest, number: str) -> HttpResponse:
    statement = get_object_or_404(Statement.objects.select_related("bill__contract", "basis"), pk=number)
    bill, shown = statement.bill, Presented(statement.document, statement.month)
    if "pdf" in request.GET:
        return pdf.download(statement.number, statement_pdf(statement))
    tools = [
        link("contract_page", "お客さまの画面", bill.contract.number),
        link("statement_page", "PDF", number, pdf=1),
        link("correct_invoice", "修正インボイス", bill.number),
    ]
    if bill.in_force:
        month = f"{bill.month:%Y-%m}"
        tools.append(
            link("new_recalculation", "再計算", first=month, last=month, contracts=bill.contract.number)
        )
        tools.append(link("cancel_statement", "この請求を取り消す", bill.number))
    revisions = bill.revisions.defer("inputs", "result").order_by("-revision")
    return show(
        request, "statement", shown.title, statement=statement, shown=shown, revisions=revisions, tools=tools
    )


@admin.register(Waiver)
class WaiverAdmin(ReadOnlyAdmin):
    list_display = ("date", "waived_on", "yen", "reason", "author")
    list_display_links = None

    waived_on = column("明細", lambda row: link("statement_page", row.statement_id, row.statement_id))
    yen = yen_column("免除した額", lambda row: row.amount)
