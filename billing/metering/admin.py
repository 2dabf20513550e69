from typing import Any

from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest

from billing.contracts import changes
from billing.contracts.admin_fields import OfContractAdmin, of_contracts
from billing.metering import intervals
from billing.metering.models import IntervalDay, Meter, Reading, Ruling
from core import formats
from core.admin.base import AuditedAdmin, ReadOnlyAdmin, column, link, starts_with
from tariffs.rating.bands import slot_time


@admin.register(Meter)
class MeterAdmin(OfContractAdmin, ReadOnlyAdmin):
    list_display = ("number", "contract_number", "digits", "multiplier", "installed_date", "removed_date")
    search_help_text = "メーター番号か契約番号の、先頭の文字で探します。"

    def search_condition(self, term: str) -> Q:
        return starts_with("number", term) | of_contracts(term)

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        return [link("contracts_contract_change", "契約の画面で編集", row.contract_id)] if row else []


@admin.register(Reading)
class ReadingAdmin(OfContractAdmin, ReadOnlyAdmin):
    list_display = ("date", "contract_number", "meter", "dial", "estimated", "replaced_at")
    list_select_related = ("contract", "meter")
    fields = ("contract", "meter", "date", "value", "month", "estimated", "recorded_at", "replaced_at")
    dial = column("指針", lambda row: formats.number(row.value))

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        if row is None:
            return (
                [link("enter_reading", "検針値を入力")]
                if request.user.has_perm("metering.add_reading")
                else []
            )
        if row.replaced_at or not request.user.has_perm("metering.change_reading"):
            return []
        return [link("correct_reading", "訂正する", row.pk), link("withdraw_reading", "取り消す", row.pk)]


@admin.register(Ruling)
class RulingAdmin(OfContractAdmin, AuditedAdmin):
    list_display = ("date", "contract_number", "accepted_usage", "agreed_usage", "reason")
    reason_required = False

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ("contract", "date") if obj else ()

    def edited(self, row: Any) -> None:
        changes.change(changes.METERING, row.contract_id, "使用量の確認・協議", row.date, row.date).save()


@admin.register(IntervalDay)
class IntervalAdmin(OfContractAdmin, ReadOnlyAdmin):
    list_display = ("date", "contract_number", "total", "gaps", "replaced_at")
    fields = ("contract", "date", "total", "each_slot", "recorded_at", "replaced_at")

    gaps = column("欠けているコマ", lambda row: row.missing.bit_count())
    each_slot = column(
        "30分ごとの値（Wh）",
        lambda row: " / ".join(
            f"{slot_time(index)} {'欠測' if value is None else value}"
            for index, value in enumerate(intervals.read_slots(row.slots))
        ),
    )
