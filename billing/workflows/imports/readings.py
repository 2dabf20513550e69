"""Importing meter readings and exchanges."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import chain, islice
from typing import IO

from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts import changes
from billing.contracts.lookup import ContractFinder, Found
from billing.metering import exchange
from billing.metering.dials import Dial, Read, load_dials
from billing.metering.models import Meter, Reading
from billing.workflows.imports.reading_checks import BilledPeriods, check_dates, check_value
from billing.workflows.imports.reading_columns import READING_COLUMNS
from billing.workflows.imports.reading_exchanges import Exchanges
from billing.workflows.imports.reading_meters import read_meter
from core import audit, formats
from core.dates import month_of
from core.db.bulk import insert_rows
from core.models import Change
from core.tables import importing
from core.tables.importing import Importer, Seen
from core.tables.reader import Column, Row, read_table

# A real reading this near to an estimate is the missed one, taken on another day.
_NEAR = timedelta(days=10)


class ReadingImporter(Importer):
    title = "検針値"

    def prepare(self) -> None:
        self._seen = Seen(Reading)
        self._exchanges = Exchanges(self)

    def columns(self) -> Sequence[Column]:
        return READING_COLUMNS

    def read(self, file: IO[bytes]) -> Iterator[Row]:
        """A file of several batches that may hold exchanges is read twice, so that they all come first."""
        rows = read_table(file, READING_COLUMNS)
        head = list(islice(rows, importing.BATCH + 1))
        if len(head) <= importing.BATCH or not head[0].has("kind"):
            yield from chain(head, rows)
        else:
            yield from (row for row in chain(head, rows) if row["kind"])
            yield from (row for row in read_table(file, READING_COLUMNS) if not row["kind"])

    def store(self, rows: list[Row]) -> None:
        found = self._with_contracts(rows)
        if not found:
            return
        contract_ids = {contract.id for _row, contract in found}
        since = min(row["date"] for row, _contract in found)
        billed = BilledPeriods(self, contract_ids, since)

        # Exchanges go first, so that each reading then finds its meter.
        self._exchanges.store([(row, contract) for row, contract in found if row["kind"]], billed)
        dials = load_dials(contract_ids, since - _NEAR)
        self._new: list[tuple[object, ...]] = []
        self._changes: list[Change] = []
        for row, contract in found:
            if not row["kind"]:
                self._store_reading(row, contract, dials[contract.id], billed)
        insert_rows(Reading, ("contract", "meter", "date", "value", "month"), self._new)
        Change.objects.bulk_create(self._changes)

    def _with_contracts(self, rows: list[Row]) -> list[tuple[Row, Found]]:
        finder = ContractFinder(rows)
        found = []
        for row in rows:
            contract = finder.find(row, row["date"])
            if contract is None:
                continue
            check_dates(row, contract, self.today)
            if not row.problems:
                found.append((row, contract))
        return found

    def _store_reading(self, row: Row, contract: Found, dials: list[Dial], billed: BilledPeriods) -> None:
        dial = read_meter(row, dials)
        if dial is None:
            return
        check_value(row, dial.digits)
        if row.problems:
            return
        day = row["date"]
        if day == contract.first_dial_date and day != contract.end_date:
            self._store_opening(row, dial)
            return
        if day in dial.reads:
            self._store_again(row, contract, dial)
            return
        estimate_day = _estimate_near(dial, day)
        if estimate_day:
            self._replace_estimate(row, contract, dial, estimate_day)
            return
        billed.check_new_value(row, contract)
        if not row.problems:
            self._add(row, contract, dial)

    def _store_opening(self, row: Row, dial: Dial) -> None:
        if dial.opening_value is None:
            dial.opening_value = row["value"]
            meter = Meter.objects.get(pk=dial.id)
            exchange.open_meter(
                meter, day=row["date"], value=row["value"], actor=self.actor, reason=self.reason
            )
            self.counts["added"] += 1
        elif row["value"] == dial.opening_value:
            self.counts["unchanged"] += 1
        else:
            cause = _(
                "契約の開始時の指針（%(value)s）と食い違います。直すには import_contracts --correct を使います。"
            )
            row.refuse("value", cause % {"value": dial.opening_value})

    def _store_again(self, row: Row, contract: Found, dial: Dial) -> None:
        """The day has a value already. An estimate gives way freely, and a real one only to a correction."""
        day = row["date"]
        stored = dial.reads[day]
        from_this_file = stored.id in self._seen
        self._seen.add(stored.id)
        month = row["month"] or stored.month
        stored_month = stored.month or month_of(day)
        if row["value"] != stored.value and not stored.estimated:
            self.may_replace(row, "value", stored.value, from_this_file=from_this_file)
        elif month and month != stored_month:
            self.may_replace(row, "month", f"{stored_month:%Y-%m}", from_this_file=from_this_file)
        elif not stored.estimated:
            self.counts["unchanged"] += 1
            return
        if not row.problems:
            self._replace(row, contract, dial, day, month)

    def _replace_estimate(self, row: Row, contract: Found, dial: Dial, estimate_day: date) -> None:
        """A reading on 2 July in place of an estimate for 28 June is still June's, unless it is the last."""
        day, month = row["date"], row["month"]
        if not month and day != contract.end_date and month_of(estimate_day) != month_of(day):
            month = month_of(estimate_day)
        self._replace(row, contract, dial, estimate_day, month)

    def _add(self, row: Row, contract: Found, dial: Dial) -> None:
        day = row["date"]
        # Only a later reading that was there before this file can have been billed.
        if any(later > day and not self._seen.is_new(read.id) for later, read in dial.reads.items()):
            description = f"{formats.day(day)}の検針値の追加"
            self._changes.append(changes.change(changes.METERING, contract.id, description, day, day))
        self._keep(row, contract, dial, row["month"])
        self.counts["added"] += 1

    def _replace(self, row: Row, contract: Found, dial: Dial, stored_day: date, month: date | None) -> None:
        self._mark_replaced(dial.reads.pop(stored_day), row)
        first, last = sorted((row["date"], stored_day))
        description = f"{formats.day(row['date'])}の検針値の訂正"
        self._changes.append(changes.change(changes.METERING, contract.id, description, first, last))
        self._keep(row, contract, dial, month)
        self.counts["updated"] += 1

    def _keep(self, row: Row, contract: Found, dial: Dial, month: date | None) -> None:
        day, value = row["date"], row["value"]
        dial.reads[day] = Read(None, value, month)
        self._new.append((contract.id, dial.id, day, value, month))

    def _mark_replaced(self, stored: Read, row: Row) -> None:
        reading = Reading.objects.select_related("contract").get(pk=stored.id or 0)
        reading.replaced_at = timezone.now()
        reading.save(update_fields=["replaced_at"])
        compared = {
            "検針日": (reading.date, row["date"]),
            "指針": (str(stored.value), str(row["value"])),
            "請求月": (stored.month, row["month"] or stored.month),
        }
        differences = {label: (old, new) for label, (old, new) in compared.items() if old != new}
        audit.record(self.actor, "検針値の訂正", reading, differences, self.reason)


def _estimate_near(dial: Dial, day: date) -> date | None:
    """The day of the estimate that a reading on this day replaces."""
    near = [each for each, read in dial.reads.items() if read.estimated and abs(each - day) <= _NEAR]
    return min(near, key=lambda each: abs(each - day), default=None)
