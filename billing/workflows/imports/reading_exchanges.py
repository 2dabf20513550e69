"""The rows of a readings file that take a meter off or put one on."""

from copy import copy

from django.utils.translation import gettext as _

from billing.contracts.lookup import Found
from billing.metering import exchange
from billing.metering.dials import load_dials
from billing.metering.models import Meter
from billing.workflows.imports.reading_checks import BilledPeriods, check_clashes, check_value
from billing.workflows.imports.reading_claims import check_claims
from billing.workflows.imports.reading_columns import INSTALLED, REMOVED
from billing.workflows.imports.reading_meters import installed_meter, removed_meter
from core.tables.importing import Importer, Seen
from core.tables.reader import Row


class Exchanges:
    def __init__(self, importer: Importer) -> None:
        self._importer = importer
        self._seen = {REMOVED: Seen(Meter), INSTALLED: Seen(Meter)}

    def store(self, rows: list[tuple[Row, Found]], billed: BilledPeriods) -> None:
        """The rows come in order of time. On one day, the old meter comes off before the new one goes on."""
        for row, contract in rows:
            meter = _meter_of(row, contract)
            if meter:
                check_value(row, meter.digits)
                _check_other_columns(row, contract, meter)
            if meter and not row.problems:
                self._store_one(row, contract, meter, billed)
                self._seen[row["kind"]].add(meter.pk)

    def _store_one(self, row: Row, contract: Found, meter: Meter, billed: BilledPeriods) -> None:
        importer = self._importer
        if row["kind"] == REMOVED:
            stored_day, stored_value, record = meter.removed_date, meter.removed_value, exchange.remove_meter
        else:
            stored_day, stored_value, record = (
                meter.installed_date,
                meter.opening_value,
                exchange.install_meter,
            )
        if (stored_day, stored_value) == (row["date"], row["value"]):
            importer.counts["unchanged"] += 1
            return
        if stored_day:
            from_this_file = meter.pk in self._seen[row["kind"]]
            importer.may_replace(row, "value", f"{stored_day} {stored_value}", from_this_file=from_this_file)
        else:
            billed.check_exchange(row, contract.id)
        proposed = copy(meter)
        if row["kind"] == REMOVED:
            proposed.removed_date = row["date"]
        else:
            proposed.installed_date = row["date"]
        check_clashes(row, proposed, importer)
        if row.problems:
            return
        record(meter, day=row["date"], value=row["value"], actor=importer.actor, reason=importer.reason)
        importer.counts["updated" if stored_day else "added"] += 1


def _check_other_columns(row: Row, contract: Found, meter: Meter) -> None:
    column = "removed_value" if row["kind"] == REMOVED else "installed_value"
    if row[column] and row[column] != row["value"]:
        row.refuse(column, _("同じ行の指針（%(value)s）と食い違います。") % {"value": row["value"]})
    if row["kind"] == REMOVED and row["previous_value"] is not None:
        dials = load_dials([contract.id])[contract.id]
        dial = next(dial for dial in dials if dial.id == meter.pk)
        check_claims(row, contract, dial, dials, before=row["date"])


def _meter_of(row: Row, contract: Found) -> Meter | None:
    meters = list(Meter.objects.filter(contract=contract.id).order_by("pk"))
    if row["kind"] == REMOVED:
        return removed_meter(row, meters)
    return installed_meter(row, contract.id, meters)
