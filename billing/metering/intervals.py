"""A smart meter's 30-minute values: loading their daily sums, and adding them up over a period."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

import msgspec
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.metering.dials import Dial
from billing.metering.models import IntervalDay
from core.dates import Period
from core.db.bulk import among
from core.excerpts import first_few
from tariffs.published import UnbillableError
from tariffs.rating.bands import SLOTS, slot_time

EVERY_SLOT = (1 << SLOTS) - 1
_GAPS_NAMED = 8

Slots = list[int | None]
read_slots = msgspec.json.Decoder(Slots).decode


class DaySum(NamedTuple):
    total: int  # Wh
    missing: int


def current() -> QuerySet[IntervalDay]:
    return IntervalDay.objects.filter(replaced_at=None)


def stored_form(slots: Slots) -> tuple[str, int, int]:
    """The fields `slots`, `total` and `missing`."""
    missing = sum(1 << index for index, value in enumerate(slots) if value is None)
    return msgspec.json.encode(slots).decode(), sum(filter(None, slots)), missing


def load_sums(contract_ids: Collection[int], since: date) -> dict[int, dict[date, DaySum]]:
    found: dict[int, dict[date, DaySum]] = {pk: {} for pk in contract_ids}
    rows = current().filter(among("contract_id", contract_ids), date__gte=since)
    for pk, day, total, missing in rows.values_list("contract_id", "date", "total", "missing"):
        if pk in found:
            found[pk][day] = DaySum(total, missing)
    return found


def days_of(period: Period) -> list[date]:
    return [period.start + timedelta(days=offset) for offset in range(period.days)]


def kwh(watt_hours: int, dials: Sequence[Dial], day: date) -> Decimal:
    """With the multiplier of the meter that was in place on that day."""
    multiplier = next(
        (dial.multiplier for dial in dials if dial.in_place(day)), dials[-1].multiplier if dials else 1
    )
    return Decimal(watt_hours) * multiplier / 1000


def usage(sums: Mapping[date, DaySum], dials: Sequence[Dial], period: Period) -> Decimal:
    """Raises `UnbillableError`, naming the slots, if any is missing."""
    days = days_of(period)
    if any(day not in sums or sums[day].missing for day in days):
        named = first_few(_gaps(sums, days), _GAPS_NAMED)
        count = sum(sums[day].missing.bit_count() if day in sums else SLOTS for day in days)
        message = _(
            "30分値が %(count)s コマ欠けています（%(slots)s）。「30分値の取込」で取り込むか、使用量を協議してください。"
        )
        raise UnbillableError("missing_intervals", message % {"count": count, "slots": named})
    if len(dials) == 1:
        return kwh(sum([sums[day].total for day in days]), dials, period.start)
    return sum((kwh(sums[day].total, dials, day) for day in days), Decimal(0))


def _gaps(sums: Mapping[date, DaySum], days: Sequence[date]) -> Iterator[str]:
    masks = {day: sums[day].missing if day in sums else EVERY_SLOT for day in days}
    slots = [(day, index) for day in days for index in range(SLOTS)]
    for is_missing, run in groupby(slots, lambda slot: masks[slot[0]] >> slot[1] & 1):
        if is_missing:
            gap = list(run)
            first_day, first = gap[0]
            last_day, last = gap[-1]
            until = slot_time(last + 1)
            if last_day != first_day:
                until = f"{last_day} {until}"
            yield f"{first_day} {slot_time(first)}〜{until}"
