"""An exchange that is given on a reading's own line, as the old meter's last dial and the new one's first.

The line does not say on which day it was done, so it is recorded on the day of the reading.
"""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from billing.metering import exchange
from billing.metering.dials import Dial, estimate_near, predecessor
from billing.metering.models import NUMBER_LENGTH, Meter, Reading
from billing.statements.periods.spans import MISSED_AFTER_DAYS
from billing.workflows.imports.reading_checks import check_clashes, check_value
from billing.workflows.imports.reading_meters import UNNAMED, named, read_meter
from core.tables.importing import Importer
from core.tables.reader import Row


def has_exchange(row: Row) -> bool:
    """Many systems fill both columns with 0 where there was none."""
    return bool(row["removed_value"] or row["installed_value"])


class LineExchanges:
    def __init__(self, importer: Importer) -> None:
        self._importer = importer
        self._recorded: set[int] = set()  # the meters that this file has put on or corrected

    def store(self, row: Row, dials: list[Dial]) -> Meter | None:
        """The new meter, unless the exchange is stored already or the row is refused."""
        dial = meter_of_line(row, dials)
        if dial is None:
            return None
        old = predecessor(dial, dials)
        if _is_stored(row, old, dial) and not _names_new_meter(row, dials):
            return None
        for column in ("removed_value", "installed_value"):
            if row[column] is None:
                row.refuse(column, _("メーター交換の行には、取外指針と取付指針の両方が必要です。"))
        if row.problems:
            return None
        if old and _came_in_this_period(row, dial):
            return self._correct(row, old, dial)
        return self._add(row, dial, dials)

    def _add(self, row: Row, dial: Dial, dials: Sequence[Dial]) -> Meter | None:
        day, old = row["date"], Meter.objects.get(pk=dial.id)
        new = Meter(
            contract_id=old.contract_id,
            number=row["meter_number"] if _names_new_meter(row, dials) else dial.number + UNNAMED,
            digits=row["meter_digits"] or dial.digits,
            multiplier=row["multiplier"] or dial.multiplier,
            installed_date=day,
        )
        if len(new.number) > NUMBER_LENGTH:
            row.refuse("meter_number", _("取り付けたメーターの番号が必要です。"))
        if old.removed_date:
            cause = _("このメーターは、%(day)s の取外しが登録済みです。どちらが正しいか確かめてください。")
            row.refuse("removed_value", cause % {"day": old.removed_date})
        read = dial.reads.get(day)
        if read and not read.estimated:
            self._importer.may_replace(row, "removed_value", _("%(value)s、交換なし") % {"value": read.value})
        old.removed_date = day
        if not self._record(row, old, new):
            return None
        # What was stored for this reading was put on the old meter. The row now confirms or replaces it.
        stored_day = day if read else estimate_near(dial, day)
        Reading.objects.current().filter(contract=old.contract_id, meter=old, date=stored_day).update(
            meter=new
        )
        return new

    def _correct(self, row: Row, old: Dial, new: Dial) -> Meter | None:
        stored = f"{new.installed_date} {old.number} {old.removed_value} → {new.number} {new.opening_value}"
        self._importer.may_replace(row, "removed_value", stored, from_this_file=new.id in self._recorded)
        meter = Meter.objects.get(pk=new.id)
        if _names_new_meter(row, [old, new]):
            meter.number = row["meter_number"]
        return meter if self._record(row, Meter.objects.get(pk=old.id), meter) else None

    def _record(self, row: Row, old: Meter, new: Meter) -> bool:
        check_value(row, old.digits, "removed_value")
        check_value(row, new.digits, "installed_value")
        check_clashes(row, new, self._importer)
        if row.problems:
            return False
        actor, reason = self._importer.actor, self._importer.reason
        removed, installed = old.removed_date or row["date"], new.installed_date or row["date"]
        exchange.remove_meter(old, day=removed, value=row["removed_value"], actor=actor, reason=reason)
        exchange.install_meter(new, day=installed, value=row["installed_value"], actor=actor, reason=reason)
        self._recorded.add(new.pk)
        return True


def meter_of_line(row: Row, dials: list[Dial]) -> Dial | None:
    """The meter that is in place. The row's number may be that of the old meter or of the new."""
    in_place = [dial for dial in dials if dial.in_place(row["date"])]
    if len(in_place) == 1:
        return in_place[0]
    if in_place and _names_new_meter(row, dials):
        cause = _("この契約にはメーターが複数あります。交換は、取外しと取付けの 2 行に分けて書いてください。")
        row.refuse("meter_number", cause)
        return None
    return read_meter(row, dials)


def _names_new_meter(row: Row, dials: Sequence[Dial]) -> bool:
    return bool(row["meter_number"]) and not named(row, list(dials))


def _is_stored(row: Row, old: Dial | None, new: Dial) -> bool:
    """Whether the row only repeats how its meter came to be there."""
    removed = old.removed_value if old else None
    return row["removed_value"] in (None, removed) and row["installed_value"] in (None, new.opening_value)


def _came_in_this_period(row: Row, dial: Dial) -> bool:
    day = row["date"]
    is_recent = (day - (dial.installed_date or day)).days <= MISSED_AFTER_DAYS
    return is_recent and not any(each < day and not read.estimated for each, read in dial.reads.items())
