"""Finding the meter that a row of readings speaks of. A row that fits none, or several, is refused."""

from datetime import date
from typing import TypeVar

from django.utils.translation import gettext as _

from billing.metering.dials import Dial
from billing.metering.models import Meter
from core.tables.reader import Row

M = TypeVar("M", Dial, Meter)

_USUAL_DIGITS = 5
UNNAMED = "+"  # M1+ is the meter that replaced M1, until staff enter its own number


def read_meter(row: Row, dials: list[Dial]) -> Dial | None:
    """The one in place that day, or else the one taken off that day. M1+ answers to M1."""
    if row["meter_number"]:
        numbers = {dial.number for dial in named(row, dials)}
        dials = [dial for dial in dials if dial.number in numbers or dial.number.rstrip(UNNAMED) in numbers]
    in_place = [dial for dial in dials if dial.in_place(row["date"])]
    just_removed = [dial for dial in dials if dial.removed_date == row["date"]]
    return _only(row, in_place or just_removed)


def removed_meter(row: Row, meters: list[Meter]) -> Meter | None:
    day = row["date"]
    if row["meter_number"]:
        candidates = named(row, meters)
    else:
        candidates = [meter for meter in meters if not meter.removed_date or meter.removed_date >= day]
    return _only(row, [meter for meter in candidates if (meter.installed_date or date.min) < day])


def installed_meter(row: Row, contract_id: int, meters: list[Meter]) -> Meter | None:
    """Unsaved, if the contract does not have it yet."""
    if not row["meter_number"]:
        row.refuse("meter_number", _("取り付けたメーターの番号が必要です。"))
        return None
    known = named(row, meters)
    if len(known) == 1 and not known[0].installed_date:
        row.refuse("meter_number", _("契約の初めから付いているメーターです。"))
        return None
    if known:
        return _only(row, known)
    # Unless the row says otherwise, the new meter is like the one it replaces.
    replaced = _replaced_on(row["date"], meters)
    return Meter(
        contract_id=contract_id,
        number=row["meter_number"],
        digits=row["meter_digits"] or replaced.digits,
        multiplier=row["multiplier"] or replaced.multiplier,
    )


def _replaced_on(day: date, meters: list[Meter]) -> Meter:
    for meter in meters:
        if meter.removed_date == day:
            return meter
    return meters[-1] if meters else Meter(digits=_USUAL_DIGITS)


def named(row: Row, meters: list[M]) -> list[M]:
    number = row["meter_number"]
    exact = [meter for meter in meters if meter.number == number]
    return exact or [meter for meter in meters if meter.number.lstrip("0") == number]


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
        row.refuse("date", _("この日に付いていたメーターがありません。区分が「取付け」の行が必要です。"))
    return None
