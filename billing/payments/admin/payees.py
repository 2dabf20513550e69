"""The accounts in which the retailers are paid."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from billing.payments.admin.proposing import ProposingAdmin
from billing.payments.models import Payee
from billing.payments.receiving.money_changes import PayeeChange


@admin.register(Payee)
class PayeeAdmin(ProposingAdmin):
    list_display = ("retailer", "originator_code", "barcode_company")
    list_select_related = ("retailer",)
    reason_on_adding = True

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ("retailer",) if obj else ()

    def money_change(self, row: Payee) -> PayeeChange:
        names = [field.name for field in Payee._meta.fields if field.name not in ("id", "retailer")]
        return PayeeChange(row.retailer_id, {name: getattr(row, name) for name in names})
