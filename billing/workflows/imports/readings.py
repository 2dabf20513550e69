"""Importing meter readings and exchanges."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta
from itertools import chain, islice
from typing import IO

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts import changes
from billing.contracts.lookup import ContractFinder, Found
from billing.metering import exchange
from billing.metering.dials import NEAR, Dial, Read, estimate_near, load_dials
from billing.metering.models import Meter, Reading
from billing.workflows.imports.reading_checks import (
    BilledPeriods,
    WithdrawnReadings,
    check_dates,
    check_kind,
    check_value,
)
from billing.workflows.imports.reading_claims import check_claims, check_multiplier, has_claims, usage_places
from billing.workflows.imports.reading_columns import (
    ESTIMATED,
    FINAL,
    INSTALLED,
    OPENING,
    READING_COLUMNS,
    is_exchange,
)
from billing.workflows.imports.reading_exchanges import Exchanges
from billing.workflows.imports.reading_line_exchanges import LineExchanges, has_exchange, meter_of_line
from billing.workflows.imports.reading_meters import UNNAMED, read_meter
from core import audit, formats
from core.dates import month_of
from core.db.bulk import insert_rows
from core.excerpts import first_few
from core.models import Change
from core.tables import importing
from core.tables.importing import Importer, Seen
from core.tables.ordering import in_order
from core.tables.reader import Column, Row, read_table

# Far enough back to reach nearly every contract's previous reading.
_PREVIOUS_WITHIN = timedelta(days=70)
# With any of these columns, a row depends on the rows of earlier days.
_ORDERED_BY = ("kind", "previous_value", "usage", "removed_value", "installed_value")
_REFUSED = "refused"


class ReadingImporter(Importer):
    title = "検針値"

    def prepare(self) -> None:
        self._places: dict[int, int] = {}
        self._seen = Seen(Reading)
        self._exchanges = Exchanges(self)
        self._line_exchanges = LineExchanges(self)
        self._unnamed: list[str] = []  # the contracts whose new meter came without its number
        self._new: list[tuple[object, ...]] = []
        self._changes: list[Change] = []

    def columns(self) -> Sequence[Column]:
        return READING_COLUMNS

    def read(self, file: IO[bytes]) -> Iterator[Row]:
        """`store` orders a batch. A file of several is ordered here, if its columns make that matter."""
        rows = read_table(file, READING_COLUMNS)
        head = list(islice(rows, importing.BATCH + 1))
        if len(head) > importing.BATCH and any(map(head[0].has, _ORDERED_BY)):
            return in_order(chain(head, rows), _turn)
        return chain(head, rows)

    def preview(self, row: Row) -> list[tuple[str, str]]:
        return [(name, row.text(name) if name == "kind" else value) for name, value in super().preview(row)]

    def remarks(self) -> list[str]:
        if not self._unnamed:
            return super().remarks()
        remark = _(
            "%(count)s 件のメーター交換（契約 %(numbers)s）は、新しいメーターの番号がないため、元の番号に「+」を付けて登録します。契約の画面で正しい番号に直してください。"
        )
        return [
            *super().remarks(),
            remark % {"count": len(self._unnamed), "numbers": first_few(self._unnamed)},
        ]

    def store(self, rows: list[Row]) -> None:
        found = self._with_contracts(sorted(rows, key=_turn))
        if not found:
            return
        contract_ids = {contract.id for _row, contract in found}
        since = min(row["date"] for row, _contract in found)
        billed = BilledPeriods(self, contract_ids, since)
        self._withdrawn = WithdrawnReadings(self, contract_ids, since)

        self._exchanges.store([(row, contract) for row, contract in found if is_exchange(row)], billed)
        if any(has_claims(row) for row in rows):
            dials = _load_with_previous(contract_ids, since)
            self._places = usage_places(contract for _row, contract in found)
        else:
            dials = load_dials(contract_ids, since - NEAR)
        for row, contract in found:
            if is_exchange(row):
                continue
            if has_exchange(row):
                outcome = self._store_with_exchange(row, contract, billed)
                dials[contract.id] = _dials_of(contract)
            else:
                outcome = self._store_reading(row, contract, dials[contract.id], billed)
            if not row.problems:
                self.counts[outcome] += 1
        self._write()

    def _write(self) -> None:
        insert_rows(Reading, ("contract", "meter", "date", "value", "month", "estimated"), self._new)
        Change.objects.bulk_create(self._changes)
        self._new, self._changes = [], []

    def _with_contracts(self, rows: list[Row]) -> list[tuple[Row, Found]]:
        finder = ContractFinder(rows)
        found = []
        for row in rows:
            contract = finder.find(row, row["date"], starts=row["kind"] == OPENING, ends=row["kind"] == FINAL)
            if contract is None:
                continue
            check_dates(row, contract, self.today)
            if not row.problems:
                check_kind(row, contract, self)
            if not row.problems:
                found.append((row, contract))
        return found

    def _store_with_exchange(self, row: Row, contract: Found, billed: BilledPeriods) -> str:
        """The exchange and the reading are kept together or not at all."""
        self._write()
        with transaction.atomic():
            new_meter = self._line_exchanges.store(row, _dials_of(contract))
            outcome = (
                _REFUSED if row.problems else self._store_reading(row, contract, _dials_of(contract), billed)
            )
            self._write()
            transaction.set_rollback(bool(row.problems))
        if new_meter is None or row.problems:
            return outcome
        if new_meter.number.endswith(UNNAMED):
            self._unnamed.append(contract.number)
        return "updated" if outcome == "unchanged" else outcome

    def _store_reading(self, row: Row, contract: Found, dials: list[Dial], billed: BilledPeriods) -> str:
        """Returns the count that the row belongs to, as do the methods that it calls."""
        dial = meter_of_line(row, dials) if has_exchange(row) else read_meter(row, dials)
        if dial is None:
            return _REFUSED
        day = row["date"]
        is_opening = day == contract.first_dial_date and day != contract.end_date
        estimate_day = estimate_near(dial, day)
        if row["kind"] == ESTIMATED and _is_read_near(dial, day):
            remark = _("%(row)s行目: 実際の検針値が登録済みのため、推定の値は取り込んでいません。")
            self.warn(remark % {"row": row.number})
            return "unchanged"
        check_value(row, dial.digits)
        check_multiplier(row, dial)
        if has_claims(row) and not is_opening and not row.problems:
            before = min(day, estimate_day or day)
            check_claims(row, contract, dial, dials, before=before, places=self._places.get(contract.id, 0))
        if row.problems:
            return _REFUSED
        if is_opening:
            return self._store_opening(row, dial)
        if row["kind"] == ESTIMATED and estimate_day:
            return self._store_estimate_again(row, contract, dial, estimate_day)
        if day in dial.reads:
            return self._store_again(row, contract, dial)
        self._withdrawn.check_reading(row, dial.id)
        if row.problems:
            return _REFUSED
        if estimate_day:
            return self._replace_estimate(row, contract, dial, estimate_day)
        billed.check_reading(row, contract.id)
        return _REFUSED if row.problems else self._add(row, contract, dial)

    def _store_opening(self, row: Row, dial: Dial) -> str:
        if dial.opening_value is None:
            dial.opening_value = row["value"]
            meter = Meter.objects.get(pk=dial.id)
            exchange.open_meter(
                meter, day=row["date"], value=row["value"], actor=self.actor, reason=self.reason
            )
            return "added"
        if row["value"] == dial.opening_value:
            return "unchanged"
        cause = _(
            "契約の開始時の指針（%(value)s）と食い違います。どちらが正しいかを確かめ、開始時の指針が誤りのときだけ、契約の画面で直すか、契約のファイルを訂正（%(option)s）として取り込んでください。"
        )
        row.refuse("value", cause % {"value": dial.opening_value, "option": self.correct_option})
        return _REFUSED

    def _store_again(self, row: Row, contract: Found, dial: Dial) -> str:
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
            return "unchanged"
        return _REFUSED if row.problems else self._replace(row, contract, dial, day, month)

    def _store_estimate_again(self, row: Row, contract: Found, dial: Dial, stored_day: date) -> str:
        stored = dial.reads[stored_day]
        from_this_file = stored.id in self._seen
        self._seen.add(stored.id)
        if (row["date"], row["value"]) == (stored_day, stored.value):
            return "unchanged"
        if not self.may_replace(row, "value", f"{stored_day} {stored.value}", from_this_file=from_this_file):
            return _REFUSED
        return self._replace_estimate(row, contract, dial, stored_day)

    def _replace_estimate(self, row: Row, contract: Found, dial: Dial, estimate_day: date) -> str:
        """A reading on 2 July in place of an estimate for 28 June is still June's, unless it is the last."""
        day, month = row["date"], row["month"]
        if not month and day != contract.end_date and month_of(estimate_day) != month_of(day):
            month = month_of(estimate_day)
        return self._replace(row, contract, dial, estimate_day, month)

    def _add(self, row: Row, contract: Found, dial: Dial) -> str:
        day = row["date"]
        # Only a later reading that was there before this file can have been billed.
        if any(later > day and not self._seen.is_new(read.id) for later, read in dial.reads.items()):
            description = f"{formats.day(day)}の検針値の追加"
            self._changes.append(changes.change(changes.METERING, contract.id, description, day, day))
        self._keep(row, contract, dial, row["month"])
        return "added"

    def _replace(self, row: Row, contract: Found, dial: Dial, stored_day: date, month: date | None) -> str:
        self._mark_replaced(dial, stored_day, row)
        first, last = sorted((row["date"], stored_day))
        description = f"{formats.day(row['date'])}の検針値の訂正"
        self._changes.append(changes.change(changes.METERING, contract.id, description, first, last))
        self._keep(row, contract, dial, month)
        return "updated"

    def _keep(self, row: Row, contract: Found, dial: Dial, month: date | None) -> None:
        day, value, estimated = row["date"], row["value"], row["kind"] == ESTIMATED
        dial.reads[day] = Read(None, value, month, estimated)
        self._new.append((contract.id, dial.id, day, value, month, estimated))

    def _mark_replaced(self, dial: Dial, stored_day: date, row: Row) -> None:
        stored = dial.reads.pop(stored_day)
        if stored.id is None:  # an estimate from this very batch
            self._write()
        reading = Reading.objects.current().select_related("contract").get(meter=dial.id, date=stored_day)
        reading.replaced_at = timezone.now()
        reading.save(update_fields=["replaced_at"])
        compared = {
            "検針日": (reading.date, row["date"]),
            "指針": (str(stored.value), str(row["value"])),
            "請求月": (stored.month, row["month"] or stored.month),
        }
        differences = {label: (old, new) for label, (old, new) in compared.items() if old != new}
        audit.record(self.actor, "検針値の訂正", reading, differences, self.reason)


def _turn(row: Row) -> tuple[bool, date, bool]:
    """Exchanges go first, so that each reading finds its meter, and each day follows the one before it."""
    return not is_exchange(row), row["date"] or date.min, row["kind"] == INSTALLED


def _is_read_near(dial: Dial, day: date) -> bool:
    return any(abs(each - day) <= NEAR and not read.estimated for each, read in dial.reads.items())


def _dials_of(contract: Found) -> list[Dial]:
    return load_dials([contract.id])[contract.id]


def _load_with_previous(contract_ids: Collection[int], since: date) -> dict[int, list[Dial]]:
    """With each meter's last real reading before `since`, however long ago that was."""
    dials = load_dials(contract_ids, since - _PREVIOUS_WITHIN)
    lacking = set()
    for contract_id, own in dials.items():
        for dial in own:
            is_read = any(day < since and not read.estimated for day, read in dial.reads.items())
            if not is_read and (dial.removed_date or since) >= since - _PREVIOUS_WITHIN:
                lacking.add(contract_id)
    return dials | load_dials(lacking)
