"""Importing 30-minute values."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import IO

from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts import changes
from billing.contracts.lookup import ContractFinder, Found
from billing.metering import interval_columns, interval_limits, intervals
from billing.metering.intervals import EVERY_SLOT, Slots
from billing.metering.models import IntervalDay, Ruling
from core import formats
from core.dates import DAY
from core.db.bulk import among, insert_rows, update_rows
from core.models import Change
from core.tables.importing import Importer, Seen
from core.tables.reader import Column, Row, read_table
from tariffs.rating.bands import SLOTS, slot_time


@dataclass(slots=True)
class _Day:
    id: int | None
    slots: Slots
    given: int  # a bit for each slot that this file has given
    filled: bool = False  # an empty slot got a value
    revised: bool = False  # a value was replaced


_Days = dict[tuple[int, date], _Day]  # by contract and date


class IntervalImporter(Importer):
    title = "30分値"
    _time = "start"  # the column that gives a row's half hour, in the long layout

    def columns(self) -> Sequence[Column]:
        return interval_columns.wide_columns()

    def mappable(self) -> Sequence[Column]:
        return interval_columns.mappable_columns()

    def fixed_headings(self, headings: Sequence[str]) -> Collection[str]:
        return interval_columns.slot_headings(headings)

    def prepare(self) -> None:
        self._seen = Seen(IntervalDay)
        self._partly_given: dict[tuple[int, date], int] = {}

    def read(self, file: IO[bytes]) -> Iterator[Row]:
        columns = interval_columns.layout(file)
        # The wide layout has a row for each day. The long one has a row for each slot, and no such headings.
        self._slot_headings = [column.name for column in columns[-SLOTS:]] if len(columns) > SLOTS else []
        self._time = "start" if self._slot_headings else columns[0].name
        return read_table(file, columns)

    def preview(self, row: Row) -> list[tuple[str, str]]:
        pairs = [(name, row[name]) for name in ("contract_number", "supply_point") if row[name]]
        day, slot = row[self._time] or (None, None)
        pairs.append(("date", str(day or row["date"] or "")))
        if slot is not None:
            pairs.append((_("開始時刻"), slot_time(slot)))
        if self._slot_headings:
            for slot, heading in enumerate(self._slot_headings):
                pairs.append((slot_time(slot), _as_kwh(row[heading])))
        else:
            pairs.append(("kWh", _as_kwh(row["kwh"])))
        return pairs

    def store(self, rows: list[Row]) -> None:
        found = self._possible(self._with_contracts(rows))
        keys = {key for _row, key in found}
        days = self._load(keys)
        for row, key in found:
            if key not in days:
                days[key] = _Day(id=None, slots=[None] * SLOTS, given=0)
            self._merge(row, days[key])
        if self.correct:
            self._remember_given({key: days[key] for key in keys})
        self._write({key: day for key, day in days.items() if day.filled or day.revised})

    def _with_contracts(self, rows: list[Row]) -> list[tuple[Row, tuple[int, date]]]:
        """The sound rows, each with its contract's id and its date."""
        finder = ContractFinder(rows)
        found = []
        for row in rows:
            day = self._date_of(row)
            if day is None:
                continue
            # Electricity's end date belongs to the next tenant, so look from the day after.
            contract = finder.find(row, day + DAY)
            if contract is None:
                continue
            self._check(row, day, contract)
            if not row.problems:
                found.append((row, (contract.id, day)))
        return found

    def _possible(self, found: list[tuple[Row, tuple[int, date]]]) -> list[tuple[Row, tuple[int, date]]]:
        """The rows whose values can be usage. The others are refused."""
        full_loads = interval_limits.full_loads({contract_id for _row, (contract_id, _day) in found})
        by_day = defaultdict(list)
        for row, key in found:
            by_day[key].append(row)
        for (contract_id, _day), rows in by_day.items():
            full_load = full_loads[contract_id]
            if max(map(self._highest, rows)) > full_load:
                self._refuse_impossible(rows, full_load)
        return [(row, key) for row, key in found if not row.problems]

    def _highest(self, row: Row) -> int:
        return max(filter(None, map(row.values.get, self._slot_headings or ["kwh"])), default=0)

    def _refuse_impossible(self, rows: list[Row], full_load: int) -> None:
        """`rows` are of one contract and day."""
        by_slot = {slot: value for row in rows for slot, _column, value in self._values(row)}
        is_cumulative = interval_limits.looks_cumulative(by_slot, full_load)
        for row in rows:
            cells = [(value, column) for _slot, column, value in self._values(row)]
            highest, column = max(cells, default=(0, "kwh"))
            if is_cumulative:
                cause = _(
                    "この日の値は増える一方で、積算値（指針）のようです。30 分ごとの使用量のファイルを取り込んでください。"
                )
                row.refuse(column, cause)
            elif highest > interval_limits.MARGIN * full_load:
                cause = _(
                    "この契約で 30 分に使える量（約 %(kwh)s kWh）を大きく超えています。積算値（指針）や Wh 単位の値でないか、契約番号と乗率が正しいかを確かめてください。"
                )
                row.refuse(column, cause % {"kwh": _as_kwh(full_load)})

    def _load(self, keys: set[tuple[int, date]]) -> _Days:
        contract_ids = {contract_id for contract_id, _day in keys}
        dates = {day for _contract_id, day in keys}
        stored = intervals.current().filter(among("contract_id", contract_ids), date__in=dates)
        days = {}
        for pk, contract_id, day, slots in stored.values_list("pk", "contract_id", "date", "slots"):
            if (contract_id, day) in self._partly_given:
                given = self._partly_given[contract_id, day]
            elif pk in self._seen:
                given = EVERY_SLOT
            else:
                given = 0
            days[contract_id, day] = _Day(pk, intervals.read_slots(slots), given)
        return days

    def _remember_given(self, days: _Days) -> None:
        """A correction may replace a stored value, but not one from earlier in its own file.

        A day's slots are remembered only while the file has given part of it, so that memory stays flat.
        """
        for key, day in days.items():
            if day.given == EVERY_SLOT:
                self._seen.add(day.id)
                self._partly_given.pop(key, None)
            elif day.id:
                self._partly_given[key] = day.given

    def _date_of(self, row: Row) -> date | None:
        if self._slot_headings:
            return row["date"]
        day = row[self._time][0] or row["date"]
        if day is None or row["date"] not in (None, day):
            row.refuse(self._time, _("日時として読めません。2024-05-07 13:30 の形で書いてください。"))
            return None
        return day

    def _check(self, row: Row, day: date, contract: Found) -> None:
        column = "date" if self._slot_headings else self._time
        if not contract.smart_meter:
            row.refuse(
                "contract_number",
                _("スマートメーターの契約ではありません。契約の「スマートメーター」の欄を確認してください。"),
            )
        elif day > self.today:
            row.refuse(column, _("未来の日付です。"))
        elif not contract.start_date <= day <= (contract.end_date or day):
            row.refuse(column, _("この契約の使用開始日から解約日までの日ではありません。"))

    def _values(self, row: Row) -> list[tuple[int, str, int]]:
        """The slot, column and watt-hours of each cell that is not empty."""
        columns = enumerate(self._slot_headings) if self._slot_headings else [(row[self._time][1], "kwh")]
        cells = row.values
        return [(slot, column, cells[column]) for slot, column in columns if cells.get(column) is not None]

    def _merge(self, row: Row, day: _Day) -> None:
        values = self._values(row)
        revised = filled = False
        for slot, column, value in values:
            old = day.slots[slot]
            if old is None:
                filled = True
            elif old != value:
                revised = True
                self.may_replace(row, column, _as_kwh(old), from_this_file=bool(day.given & (1 << slot)))
        if row.problems:
            return
        for slot, _column, value in values:
            day.slots[slot] = value
            day.given |= 1 << slot
        if revised:
            day.revised = True
            self.counts["updated"] += 1
        elif filled:
            day.filled = True
            self.counts["added"] += 1
        else:
            self.counts["unchanged"] += 1

    def _write(self, days: _Days) -> None:
        """A day that only gained values is updated in place. A revised one is kept, and replaced."""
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
            for contract, day in sorted(revised.keys() | _before_agreed_usage(days))
        )


def _before_agreed_usage(days: _Days) -> set[tuple[int, date]]:
    """Only an agreed usage is billed with gaps, and values that come later change its share in each band."""
    agreed = Ruling.objects.filter(
        among("contract_id", {pk for pk, _day in days}), agreed_usage__isnull=False
    )
    latest = dict(agreed.order_by("date").values_list("contract_id", "date"))
    return {(pk, day) for pk, day in days if day < latest.get(pk, date.min)}


def _as_kwh(watt_hours: int | None) -> str:
    return "" if watt_hours is None else str(Decimal(watt_hours) / 1000)
