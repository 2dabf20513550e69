"""The accounts in which the retailers are paid."""

from typing import Any

from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest

from billing.payments.admin.proposing import ProposingAdmin
from billing.payments.models import Payee
from billing.payments.receiving.money_changes import PayeeChange

_SETTINGS = [field.name for field in Payee._meta.fields if field.name not in ("id", "retailer")]


@admin.register(Payee)
class PayeeAdmin(ProposingAdmin):
    list_display = ("retailer", "originator_code", "barcode_company")
    list_select_related = ("retailer",)
    reason_on_adding = True

    def sections(self, request: HttpRequest, row: Any) -> Any:
        note = "口座やコードの登録と変更は、別の承認者が承認してから有効になります。"
        fields = ("retailer", *_SETTINGS)
        return [(None, {"fields": fields, "description": note if settings.SECOND_APPROVER else ""})]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ("retailer",) if obj else ()

    def money_change(self, row: Payee) -> PayeeChange:
        return PayeeChange(row.retailer_id, {name: getattr(row, name) for name in _SETTINGS})
