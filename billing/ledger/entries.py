"""Reading contracts' ledgers in bulk."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from billing.ledger.models import LedgerEntry
from core.db.bulk import among

Kind = LedgerEntry.Kind


class Entry(NamedTuple):
    kind: str
    amount: int
    entry_date: date
    bill_number: str = ""
    due_date: date | None = None
    paid_date: date | None = None
    payment_id: int | None = None
    revision: int | None = None
    id: int = 0
    debit_date: date | None = None
    handover: str = ""
    bill_due_date: date | None = None
    agreed_amount: int | None = None


def load_entries(contract_ids: Collection[int]) -> dict[int, list[Entry]]:
    """Each contract's entries, in the order in which they were posted."""
    ledgers: dict[int, list[Entry]] = {contract_id: [] for contract_id in contract_ids}
    rows = LedgerEntry.objects.filter(among("contract_id", contract_ids)).order_by("pk")
    for contract_id, *values in rows.values_list("contract_id", *Entry._fields):
        if contract_id in ledgers:
            _append(ledgers[contract_id], Entry(*values))
    return ledgers


def _append(ledger: list[Entry], entry: Entry) -> None:
    """Version 0.1.0 had no `ON_TIME` entry, and wrote a reversal and the same payment again in its place."""
    if ledger and ledger[-1].kind == Kind.REVERSAL and ledger[-1].payment_id == entry.payment_id:
        ledger[-1] = entry._replace(kind=Kind.ON_TIME, amount=0)
    else:
        ledger.append(entry)
