"""Importing meter readings and exchanges."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import chain, islice
from typing import IO, TypeVar

from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts import changes
from billing.contracts.lookup import KEY_COLUMNS, ContractFinder, Found
from billing.metering import exchange
from billing.metering.dials import Dial, Read, load_dials
from billing.metering.models import Meter, Reading
from billing.statements.models import Bill
from billing.workflows.imports import contract_columns as shared
from core import audit, clock, formats
from core.dates import month_of, months_between
from core.db.bulk import among, insert_rows
from core.models import Change
from core.tables import cells, date_cells, importing
from core.tables.importing import Importer, Seen
from core.tables.reader import Column, Row, read_table

M = TypeVar("M", Dial, Meter)

REMOVED, INSTALLED = "removed", "installed"

# A real reading this near to an estimate is the missed one, taken on another day.
_NEAR = timedelta(days=10)

_KINDS = {
    REMOVED: (REMOVED, "取外", "取外し", "取り外し", "撤去", "取りはずし"),
    INSTALLED: (INSTALLED, "取付", "取付け", "取り付け", "設置"),
    "": (
        "regular",
        "final",
        "定例",
        "通常",
        "定期",
        "定例検針",
        "通常検針",
        "定期検針",
        "解約",
        "最終",
        "閉栓",
    ),
}
_DATE_NAMES = (
    "検針日",
    "日付",
    "検針年月日",
    "今回検針日",
    "計量日",
    "検針日時",
    "検針日付",
    "検針実施日",
    "当月検針日",
    "年月日",
    "reading date",
    "read date",
)
_VALUE_NAMES = (
    "指針",
    "指針値",
    "指示数",
    "指示値",
    "検針値",
    "今回指針",
    "今回指示数",
    "今回指針値",
    "今回指示値",
    "今回検針値",
    "当月指針",
    "今月指針",
    "当月指示数",
    "検針指針",
    "メーター値",
    "メーター指針",
    "メーター指示数",
    "meter reading",
    "current reading",
    "reading",
)


class ReadingImporter(Importer):
    title = "検針値"

    def columns(self) -> Sequence[Column]:
        self._today = clock.today()
        self._seen_readings = Seen(Reading)
        self._seen_meters = {REMOVED: Seen(Meter), INSTALLED: Seen(Meter)}
        return [
            *KEY_COLUMNS,
            Column("date", date_cells.day, _DATE_NAMES),
            Column("value", shared.dial_value, _VALUE_NAMES),
            Column("meter_number", cells.identifier, shared.METER_NAMES, required=False),
            Column("kind", cells.choice(_KINDS), ("区分", "検針区分", "種別", "種類"), required=False),
            Column(
                "month", date_cells.month, ("請求月", "月分", "請求年月", "検針月", "対象月"), required=False
            ),
            Column("meter_digits", shared.meter_digits, shared.DIGITS_NAMES, required=False),
            Column("multiplier", shared.multiplier, ("乗率", "倍率"), required=False),
        ]

    def read(self, file: IO[bytes]) -> Iterator[Row]:
        """A file of several batches that may hold exchanges is read twice, so that they all come first."""
        columns = self.columns()
        rows = read_table(file, columns)
        head = list(islice(rows, importing.BATCH + 1))
        if len(head) <= importing.BATCH or not head[0].has("kind"):
            yield from chain(head, rows)
        else:
            yield from (row for row in chain(head, rows) if row["kind"])
            yield from (row for row in read_table(file, columns) if not row["kind"])

    def store(self, rows: list[Row]) -> None:
        finder = ContractFinder(rows)
        found = [(row, c) for row in rows if (c := finder.find(row, row["date"])) and self._in_term(row, c)]
        if not found:
            return
        ids, since = {contract.id for _row, contract in found}, min(row["date"] for row, _c in found)
        self._billed = defaultdict(list)
        bills = Bill.objects.filter(among("contract_id", ids), reading_date__gte=since, in_force=True)
        for contract_id, *values in bills.values_list("contract_id", "number", "start_date", "reading_date"):
            self._billed[contract_id].append(values)

        # Exchanges go first, in order of time, so that each reading then finds its meter.
        exchanges = [pair for pair in found if pair[0]["kind"]]
        for row, contract in sorted(
            exchanges, key=lambda pair: (pair[0]["date"], pair[0]["kind"] == INSTALLED)
        ):
            self._exchange(row, contract)
        dials = load_dials(ids, since - _NEAR)
        self._new: list[tuple[object, ...]] = []
        self._changes: list[Change] = []
        for row, contract in found:
            if not row["kind"] and (dial := _meter_of(row, dials[contract.id])) and _fits(row, dial.digits):
                self._read(row, contract, dial)
        insert_rows(Reading, ("contract", "meter", "date", "value", "month"), self._new)
        Change.objects.bulk_create(self._changes)

    def _in_term(self, row: Row, contract: Found) -> bool:
        day, opening = row["date"], contract.opening_date or contract.start_date
        if day > self._today:
            row.refuse("date", _("未来の日付です。"))
        elif day < opening:
            row.refuse("date", _("契約の開始時の指針の日（%(day)s）より前です。") % {"day": opening})
        elif contract.end_date and day > contract.end_date:
            row.refuse("date", _("解約日（%(day)s）より後です。") % {"day": contract.end_date})
        elif row["month"] and abs(months_between(day, row["month"])) > 1:
            row.refuse("month", _("請求月は、検針日の月かその前後の月にしてください。"))
        return not row.problems

    def _read(self, row: Row, contract: Found, dial: Dial) -> None:
        day, value, month = row["date"], row["value"], row["month"]
        if day == (contract.opening_date or contract.start_date) != contract.end_date:
            self._open(row, dial)
            return
        stored_day = day if day in dial.reads else _estimate_near(dial, day)
        stored = dial.reads.get(stored_day)
        if stored and stored_day != day:
            if day != contract.end_date and month_of(stored_day) != month_of(day):
                month = month or month_of(stored_day)
        elif stored:
            repeated = stored.id in self._seen_readings
            self._seen_readings.add(stored.id)
            month = month or stored.month
            if value != stored.value and not stored.estimated:
                self.may_replace(row, "value", stored.value, from_this_file=repeated)
            elif month != stored.month and (stored.month or month != month_of(day)):
                self.may_replace(row, "month", f"{stored.month or day:%Y-%m}", from_this_file=repeated)
            elif not stored.estimated:
                self.counts["unchanged"] += 1
                return
        elif not self._may_enter_billed(row, contract):
            return
        if row.problems:
            return

        if stored:
            self._replace(dial.reads.pop(stored_day), row)
        if stored or any(
            later > day and not self._seen_readings.is_new(r.id) for later, r in dial.reads.items()
        ):
            description = f"{formats.day(day)}の検針値の{'訂正' if stored else '追加'}"
            self._changes.append(
                changes.change(changes.METERING, contract.id, description, *sorted((day, stored_day)))
            )
        dial.reads[day] = Read(None, value, month)
        self._new.append((contract.id, dial.id, day, value, month))
        self.counts["updated" if stored else "added"] += 1

    def _open(self, row: Row, dial: Dial) -> None:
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

    def _replace(self, stored: Read, row: Row) -> None:
        reading = Reading.objects.select_related("contract").get(pk=stored.id or 0)
        reading.replaced_at = timezone.now()
        reading.save(update_fields=["replaced_at"])
        edit = {
            "検針日": (reading.date, row["date"]),
            "指針": (str(stored.value), str(row["value"])),
            "請求月": (stored.month, row["month"] or stored.month),
        }
        audit.record(
            self.actor, "検針値の訂正", reading, {k: v for k, v in edit.items() if v[0] != v[1]}, self.reason
        )

    def _may_enter_billed(self, row: Row, contract: Found) -> bool:
        """A new value inside a billed period contradicts that bill."""
        for number, start, reading_date in self._billed[contract.id]:
            if start and start <= row["date"] < reading_date:
                return self.may_replace(row, "date", _("請求 %(number)s の期間") % {"number": number})
        return True

    def _exchange(self, row: Row, contract: Found) -> None:
        day, value, kind = row["date"], row["value"], row["kind"]
        meters = list(Meter.objects.filter(contract=contract.id).order_by("pk"))
        meter = _removed_meter(row, meters) if kind == REMOVED else _installed_meter(row, contract, meters)
        if meter is None or not _fits(row, meter.digits):
            return
        stored: tuple[date | None, Decimal | None] = (meter.removed_date, meter.removed_value)
        if kind == INSTALLED:
            stored = (meter.installed_date, meter.opening_value)
        repeated = meter.pk in self._seen_meters[kind]
        if stored == (day, value):
            self.counts["unchanged"] += 1
        elif (
            self.may_replace(row, "value", f"{stored[0]} {stored[1]}", from_this_file=repeated)
            if stored[0]
            else self._may_enter_billed(row, contract)
        ):
            record = exchange.remove_meter if kind == REMOVED else exchange.install_meter
            record(meter, day=day, value=value, actor=self.actor, reason=self.reason)
            self.counts["updated" if stored[0] else "added"] += 1
        self._seen_meters[kind].add(meter.pk)


def _estimate_near(dial: Dial, day: date) -> date:
    """The day of the estimate that a reading on this day replaces, or else this day."""
    near = [each for each, read in dial.reads.items() if read.estimated and abs(each - day) <= _NEAR]
    return min(near, key=lambda each: abs(each - day), default=day)


def _named(row: Row, meters: Sequence[M]) -> list[M]:
    number = row["meter_number"]
    return [m for m in meters if m.number == number] or [m for m in meters if m.number.lstrip("0") == number]


def _only(row: Row, meters: list[M]) -> M | None:
    if len(meters) == 1:
        return meters[0]
    if row["meter_number"] and meters:
        cause = _("先頭の 0 が消えていて、メーターを特定できません（候補: %(numbers)s）。")
        row.refuse("meter_number", cause % {"numbers": ", ".join(m.number for m in meters)})
    elif row["meter_number"]:
        row.refuse("meter_number", _("この日、この契約に付いていたメーターではありません。"))
    elif meters:
        row.refuse("meter_number", _("この契約にはメーターが複数あります。メーター番号が必要です。"))
    else:
        row.refuse("date", _("この日に付いていたメーターがありません。取付け（installed）の行が必要です。"))
    return None


def _meter_of(row: Row, dials: list[Dial]) -> Dial | None:
    day = row["date"]
    candidates = _named(row, dials) if row["meter_number"] else dials
    return _only(
        row, [d for d in candidates if d.in_place(day)] or [d for d in candidates if d.removed_date == day]
    )


def _removed_meter(row: Row, meters: list[Meter]) -> Meter | None:
    day = row["date"]
    earlier = [
        m
        for m in (_named(row, meters) if row["meter_number"] else meters)
        if (m.installed_date or date.min) < day
    ]
    if not row["meter_number"]:
        earlier = [m for m in earlier if (m.removed_date or day) >= day]
    return _only(row, earlier)


def _installed_meter(row: Row, contract: Found, meters: list[Meter]) -> Meter | None:
    if not row["meter_number"]:
        row.refuse("meter_number", _("取り付けたメーターの番号が必要です。"))
        return None
    if named := _named(row, meters):
        if len(named) == 1 and not named[0].installed_date:
            row.refuse("meter_number", _("契約の初めから付いているメーターです。"))
            return None
        return _only(row, named)
    # Unless the row says otherwise, the new meter is like the one it replaces.
    like = next(
        (m for m in meters if m.removed_date == row["date"]), meters[-1] if meters else Meter(digits=5)
    )
    return Meter(
        contract_id=contract.id,
        number=row["meter_number"],
        digits=row["meter_digits"] or like.digits,
        multiplier=row["multiplier"] or like.multiplier,
    )


def _fits(row: Row, digits: int) -> bool:
    if row["value"] >= 10**digits:
        row.refuse("value", _("%(digits)s 桁のメーターでは表せない値です。") % {"digits": digits})
    return not row.problems
