"""The queue of holds, each linked to its remedy."""

from typing import Any

from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest

from billing.contracts.admin_fields import OfContractAdmin
from billing.statements.models import Hold
from core import formats
from core.admin.base import ReadOnlyAdmin, column, link, waiting_filter

Reason = Hold.Reason


def remedies(hold: Hold) -> list[str]:
    number, month = hold.contract.number, f"{hold.month:%Y-%m}"
    at = {"contract": number, "date": hold.reading_date.isoformat()}
    enter = link("enter_reading", "検針値を入力", **at)
    check = link("readings_at", "検針値を訂正", number, at["date"])
    exchange = link("exchange_meter", "メーター交換", contract=number)
    agree = link("metering_ruling_add", "使用量を協議", **at)
    upload = link("upload", "30分値を取り込む", "intervals")
    edit = link("contracts_contract_change", "契約を確認", hold.contract_id)
    accept = [link("accept_usage", "正しいと確認", hold.pk)] if hold.pk else []  # once a run has stored it
    links = {
        Reason.MISSING_READING: [
            enter,
            link("estimate_reading", "推定する", contract=number),
            link("metering_ruling_add", "まとめて請求", contract=number, long_accepted=1),
        ],
        Reason.MISSING_INTERVALS: [upload, agree],
        Reason.NEEDS_INTERVALS: [upload, edit],
        Reason.READING_DROPPED: [check, exchange, agree],
        Reason.HIGH_USAGE: [check, exchange, *accept],
        Reason.HANDOVER: [link("contract_page", "指針を確認", number), agree],
        Reason.LONG_PERIOD: [
            link("enter_reading", "検針値を入力", contract=number),
            link("metering_ruling_add", "まとめて請求", **at, long_accepted=1),
        ],
        Reason.MISSING_PRICE: [link("tariffs_importprice_add", "輸入価格を入力", month=month)],
        Reason.MISSING_MONTHLY: [
            link("tariffs_monthlyprice_add", "単価を入力", first_month=month),
            link("tariffs_monthlyprice_changelist", "下書きを確認"),
        ],
        Reason.MISSING_SURCHARGE: [link("tariffs_surcharge_add", "再エネ賦課金を入力", first_month=month)],
        Reason.DRAFT_SUBSIDY: [link("tariffs_subsidy_changelist", "国の支援を確認")],
        Reason.MISSING_TARIFF: [link("tariffs_tariffversion_changelist", "料金表を確認")],
        Reason.NEEDS_RECALCULATION: [link("new_recalculation", "再計算", contracts=number)],
    }.get(Reason(hold.reason), [edit])
    again = link("new_run", "この契約を請求", month=month, contracts=number)
    return [*links, again]


@admin.register(Hold)
class HoldAdmin(OfContractAdmin, ReadOnlyAdmin):
    list_display = ("contract_number", "billing_month", "reason", "detail")
    list_display_links = None
    list_filter = (waiting_filter(Q(closed_at=None), "保留中", "解消済み"), "reason")
    billing_month = column("請求月", lambda row: formats.month(row.month))

    def remedies(self, row: Hold) -> list[str]:
        return ["解消済み"] if row.closed_at else remedies(row)

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        return [
            link("export_holds", "保留の一覧をダウンロード"),
            link("estimate_all", "検針値がない契約をまとめて推定"),
        ]
