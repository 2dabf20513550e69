"""Importing an earlier system's bills, for charts and checks. Nothing here reaches the ledger."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _
from msgspec.structs import asdict

from billing.contracts.lookup import ContractFinder, Found
from billing.contracts.models import Contract
from billing.statements.models import PastBill
from billing.statements.periods.old_bills import OldBill
from billing.workflows.imports import old_bill_columns
from core import audit, formats
from core.dates import add_months, month_of
from core.models import AuditEntry
from core.tables.importing import Importer, Seen
from core.tables.reader import Column, Row

# Each figure's column in a file.
_COLUMNS = {"usage": "usage", "total": "total", "from_date": "from", "to_date": "to", "bands": "bands"}


class HistoryImporter(Importer):
    title = "過去の請求"

    def columns(self) -> Sequence[Column]:
        return old_bill_columns.columns()

    def prepare(self) -> None:
        self._seen = Seen(PastBill)

    def store(self, rows: list[Row]) -> None:
        finder = ContractFinder(rows)
        sound = []
        for row in rows:
            contract = finder.find(row, old_bill_columns.day_of(row))
            if contract and (old := old_bill_columns.old_bill(row, contract, self.today)):
                sound.append((row, contract, old))
        stored = PastBill.objects.filter(
            contract__in={contract.id for _row, contract, _old in sound},
            month__in={old.month for _row, _contract, old in sound},
        )
        known = {(past.contract_id, past.month): past for past in stored}
        added, updated, entries = [], [], []
        for row, contract, old in sound:
            if (past := known.get((contract.id, old.month))) is None:
                known[contract.id, old.month] = past = PastBill(contract_id=contract.id, **_fields(old))
                added.append(past)
                self.counts["added"] += 1
                self._warn_if_outside(row, contract, old)
            elif (changes := self._update(row, past, old)) and past.pk:
                updated.append(past)
                entries.append(self._entry(contract, old, changes))
        PastBill.objects.bulk_create(added)
        PastBill.objects.bulk_update(updated, list(_COLUMNS), batch_size=200)
        AuditEntry.objects.bulk_create(entries)

    def _update(self, row: Row, past: PastBill, old: OldBill) -> dict[str, tuple[Any, Any]]:
        """Returns what changed. An empty cell changes nothing, and filling a gap is no correction."""
        before, given = asdict(OldBill.of(past)), asdict(old)
        changes = {
            name: (before[name], given[name])
            for name in _COLUMNS
            if given[name] not in (None, {}, before[name])
        }
        repeated = past.pk in self._seen
        self._seen.add(past.pk)
        for name, (was, _now) in changes.items():
            if was not in (None, {}) and not self.may_replace(
                row, _COLUMNS[name], _shown(was), from_this_file=repeated
            ):
                return {}
        for name in changes:
            setattr(past, name, _fields(old)[name])
        self.counts["updated" if changes else "unchanged"] += 1
        return changes

    def _entry(self, contract: Found, old: OldBill, changes: dict[str, tuple[Any, Any]]) -> AuditEntry:
        labels = {field.name: str(field.verbose_name) for field in PastBill._meta.fields}
        shown = {labels[name]: (_shown(was), _shown(now)) for name, (was, now) in changes.items()}
        action = f"過去の請求の訂正（{old.month:%Y-%m}）"
        return audit.entry(
            self.actor, action, Contract(pk=contract.id, number=contract.number), shown, self.reason
        )

    def _warn_if_outside(self, row: Row, contract: Found, old: OldBill) -> None:
        has_ended = contract.end_date and old.month > add_months(month_of(contract.end_date), 1)
        if has_ended or old.month < month_of(contract.start_date):
            warning = _(
                "%(row)s行目: %(month)sは、契約 %(number)s の期間の外です。別のお客さまの請求でないか確かめてください。"
            )
            month = formats.billing_month(old.month)
            self.warn(warning % {"row": row.number, "month": month, "number": contract.number})


def _fields(old: OldBill) -> dict[str, Any]:
    return {**asdict(old), "bands": {name: str(usage) for name, usage in old.bands.items()}}


def _shown(value: object) -> str:
    if isinstance(value, dict):
        return " ".join(f"{name}={usage}" for name, usage in value.items())
    return "" if value is None else str(value)
