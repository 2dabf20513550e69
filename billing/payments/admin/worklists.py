"""The lists of money that is going nowhere by itself, each row with its remedy."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse

from billing.contracts.admin_fields import OfContractAdmin
from billing.payments.models import RefundDue, Unrequested
from billing.payments.overdue import refunds
from core import audit
from core.admin.base import ReadOnlyAdmin, column, link, yen_column
from core.admin.pages import FormatForm, act, page
from core.tables.download import table_download
from tariffs.models import PaymentMethod


@admin.register(Unrequested)
class UnrequestedAdmin(OfContractAdmin, ReadOnlyAdmin):
    list_display = ("date", "contract_number", "bill_number", "yen", "method")
    list_display_links = None
    ordering = ("date", "pk")

    yen = yen_column("未払いの額", lambda row: row.amount)

    def remedies(self, row: Unrequested) -> list[str]:
        if not row.bill_number:
            return [link("balance_page", "請求のない繰越残高を確認", row.contract.number)]
        slip = link("single_slip", "振込用紙", row.bill_number)
        if row.lacks_mandate:
            return [link("enter_mandate", "振替口座を登録", contract=row.contract.number), slip]
        if row.method == PaymentMethod.DEBIT:
            return [link("new_debit", "請求データを作る")]
        if row.method in ("", PaymentMethod.SLIP):
            return [slip, link("change_method", "支払方法を変更", row.contract.number)]
        return [link("new_batch", "請求データを作る", method=row.method)]

    def get_queryset(self, request: HttpRequest) -> Any:
        return Unrequested.objects.still_waiting()


@admin.register(RefundDue)
class RefundAdmin(OfContractAdmin, ReadOnlyAdmin):
    list_display = ("since", "contract_number", "name", "yen")
    list_display_links = None
    list_select_related = ("contract__premises__customer",)
    ordering = ("since", "pk")

    name = column("お客さま", lambda row: row.contract.customer.name)
    yen = yen_column("返す額", lambda row: row.amount)

    def remedies(self, row: RefundDue) -> list[str]:
        number = row.contract.number
        links = []
        if row.credit:
            links.append(link("adjust_balance", "返金を記録", number, "refund", amount=row.credit))
        if row.deposit:
            links.append(link("adjust_balance", "保証金を返す", number, "return-deposit", amount=row.deposit))
        return [*links, link("balance_page", "入金・未収", number)]

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        return [link("export_refunds", "一覧をダウンロード")]


@page("export/refunds/", "payments.view_refunddue", post="payments.view_refunddue")
def export_refunds(request: HttpRequest) -> HttpResponse:
    def download(actor: audit.Actor, format: str) -> HttpResponse:
        return table_download(format, "refunds", refunds.COLUMNS, refunds.refund_rows())

    return act(request, FormatForm, download, title="返金待ちの一覧をダウンロード", button="ダウンロード")
