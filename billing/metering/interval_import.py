"""Importing 30-minute values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import IO

from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts import changes
from billing.contracts.lookup import ContractFinder, Found
from billing.metering import interval_columns, intervals
from billing.metering.intervals import EVERY_SLOT, SLOTS, Slots
from billing.metering.models import IntervalDay
from core import clock, formats
from core.dates import DAY
from core.db.bulk import among, insert_rows, update_rows
from core.models import Change
from core.tables.importing import Importer, Seen
from core.tables.reader import Column, Row, read_table


@dataclass(slots=True)
class _Day:
    id: int | None
    slots: Slots
    said: int  # a bit for each slot that this file has given
    filled: bool = False
    revised: bool = False


class IntervalImporter(Importer):
    title = "30分値"

    def columns(self) -> Sequence[Column]:
        return interval_columns.wide_columns()

    def read(self, file: IO[bytes]) -> Iterator[Row]:
        columns = interval_columns.layout(file)
        self._headings = [column.name for column in columns[-SLOTS:]] if len(columns) > SLOTS else []
        self._today, self._seen = clock.today(), Seen(IntervalDay)
        # Only a correcting import must tell a stored value from one earlier in the file. A day is kept
        # here just while the file has given part of it, so that memory stays flat.
        self._said: dict[tuple[int, date], int] = {}
        return read_table(file, columns)

    def shown(self, row: Row) -> list[tuple[str, str]]:
        shown = [(name, row[name]) for name in ("contract_number", "supply_point") if row[name]]
        day, slot = row["start"] or (None, None)
        shown.append(("date", day or row["date"] or ""))
        if slot is not None:
            shown.append((_("時刻"), intervals.slot_time(slot)))
        labels = map(intervals.slot_time, range(SLOTS)) if self._headings else ["kWh"]
        for label, name in zip(labels, self._headings or ["kwh"], strict=True):
            shown.append((label, "" if row[name] is None else Decimal(row[name]) / 1000))
        return [(label, str(value)) for label, value in shown]

    def store(self, rows: list[Row]) -> None:
        finder = ContractFinder(rows)
        dated = [(row, day) for row in rows if (day := self._day(row))]
        # Electricity's end date belongs to the next tenant, so look from the day after.
        found = [
            (row, day, c)
            for row, day in dated
            if (c := finder.find(row, day + DAY)) and self._fits(row, day, c)
        ]
        stored = intervals.current().filter(
            among("contract_id", {c.id for *_rest, c in found}), date__in={day for _row, day in dated}
        )
        days = {
            (contract, day): _Day(
                pk,
                intervals.read_slots(slots),
                self._said.get((contract, day), EVERY_SLOT * (pk in self._seen)),
            )
            for pk, contract, day, slots in stored.values_list("pk", "contract_id", "date", "slots")
        }
        for row, day, contract in found:
            known = days.get((contract.id, day)) or days.setdefault(
                (contract.id, day), _Day(None, [None] * SLOTS, 0)
            )
            self._merge(row, known)
        for key in {(contract.id, day) for _row, day, contract in found} if self.correct else ():
            if days[key].said == EVERY_SLOT:
                self._seen.add(days[key].id)
                self._said.pop(key, None)
            elif days[key].id:
                self._said[key] = days[key].said
        self._write({key: day for key, day in days.items() if day.filled or day.revised})

    def _day(self, row: Row) -> date | None:
        if self._headings:
            return row["date"]
        day = row["start"][0] or row["date"]
        if day is None or row["date"] not in (None, day):
            row.refuse("start", _("日時として読めません。2024-05-07 13:30 の形で書いてください。"))
            return None
        return day

    def _fits(self, row: Row, day: date, contract: Found) -> bool:
        column = "date" if self._headings else "start"
        if not contract.smart_meter:
            row.refuse(
                "contract_number",
                _("スマートメーターの契約ではありません。契約の smart_meter を確認してください。"),
            )
        elif day > self._today:
            row.refuse(column, _("未来の日付です。"))
        elif not contract.start_date <= day <= (contract.end_date or day):
            row.refuse(column, _("この契約の使用開始日から解約日までの日ではありません。"))
        return not row.problems

    def _merge(self, row: Row, day: _Day) -> None:
        columns = enumerate(self._headings) if self._headings else [(row["start"][1], "kwh")]
        given = [(slot, column, value) for slot, column in columns if (value := row[column]) is not None]
        revised = filled = False
        for slot, column, value in given:
            if (old := day.slots[slot]) is None:
                filled = True
            elif old != value:
                revised = self.may_replace(
                    row, column, Decimal(old) / 1000, from_this_file=bool(day.said >> slot & 1)
                )
        if row.problems:
            return
        for slot, _column, value in given:
            day.slots[slot] = value
            day.said |= 1 << slot
        day.filled, day.revised = day.filled or filled, day.revised or revised
        self.counts["updated" if revised else "added" if filled else "unchanged"] += 1

    def _write(self, days: dict[tuple[int, date], _Day]) -> None:
        revised = {key: day for key, day in days.items() if day.revised}
        IntervalDay.objects.filter(pk__in=[day.id for day in revised.values()]).update(
            replaced_at=timezone.now()
        )
        fields = ("slots", "total", "missing")
        in_place = [
            (day.id, *intervals.stored_form(day.slots)) for day in days.values() if day.id and not day.revised
        ]
        update_rows(IntervalDay, ("id", *fields), in_place)
        new = [
            (*key, *intervals.stored_form(day.slots))
            for key, day in days.items()
            if day.revised or not day.id
        ]
        insert_rows(IntervalDay, ("contract", "date", *fields), new)
        Change.objects.bulk_create(
            changes.change(changes.INTERVALS, contract, f"{formats.day(day)}の30分値の訂正", day, day)
            for contract, day in revised
        )
