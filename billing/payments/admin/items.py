"""One-off charges and credits."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from billing.contracts.admin_fields import OfContractAdmin
from billing.contracts.locks import lock_contract
from billing.ledger.models import PendingItem
from billing.payments.admin.proposals import limit_note
from billing.payments.admin.proposing import ProposingAdmin
from billing.payments.receiving.money_changes import Credit
from core.admin.base import ReasonForm, column, yen_column

LARGEST_ITEM = 10**9


class ItemForm(ReasonForm):
    def clean(self) -> dict[str, Any]:
        kind, amount = self.cleaned_data.get("kind"), self.cleaned_data.get("amount")
        if amount is not None and not 0 < abs(amount) <= LARGEST_ITEM:
            self.add_error("amount", f"0 以外で、{LARGEST_ITEM:,} 円までの金額を入力してください。")
        elif amount and kind == PendingItem.Kind.GOODWILL and amount > 0:
            self.add_error("amount", "値引きは、−500 のように負の数で入力してください。")
        return self.cleaned_data


@admin.register(PendingItem)
class ItemAdmin(OfContractAdmin, ProposingAdmin):
    """An item is never edited. It can be deleted until it is billed; after that, add its opposite."""

    form = ItemForm
    fields = ("contract", "kind", "amount", "taxable", "description", "reason")
    list_display = ("kind", "contract_number", "yen", "description", "billed_on")
    yen = yen_column("金額", lambda row: row.amount)
    billed_on = column("請求", lambda row: row.bill_number or "次の請求に載せます")

    def money_change(self, row: PendingItem) -> Credit | None:
        if row.amount > 0:
            return None
        return Credit(row.contract_id, -row.amount, row.kind, row.taxable, row.description)

    def sections(self, request: HttpRequest, row: Any) -> Any:
        return [(None, {"fields": self.fields, "description": "" if row else limit_note()})]

    def formfield_for_choice_field(self, db_field: Any, request: Any, **kwargs: Any) -> Any:
        kwargs["choices"] = [
            ("", "---------"),
            *((k, k.label) for k in PendingItem.Kind if k in PendingItem.BY_HAND),
        ]
        return super().formfield_for_choice_field(db_field, request, **kwargs)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return bool(
            obj and not obj.bill_number and obj.kind in PendingItem.BY_HAND
        ) and request.user.has_perm("ledger.delete_pendingitem")

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        lock_contract(obj.contract_id)  # a run may be putting it on a statement
        super().delete_model(request, obj)
