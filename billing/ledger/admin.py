from django.contrib import admin

from billing.contracts.admin_fields import OfContractAdmin
from billing.ledger.models import LedgerEntry
from core.admin.base import ReadOnlyAdmin, yen_column


@admin.register(LedgerEntry)
class LedgerAdmin(OfContractAdmin, ReadOnlyAdmin):
    list_display = ("entry_date", "contract_number", "kind", "yen", "bill_number", "note")
    yen = yen_column("金額", lambda row: row.amount)
