"""Meters with their readings, loaded in bulk, and the usage between two dates."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _
from msgspec import Struct

from billing.metering.models import Meter, Reading
from core.db.bulk import among
from tariffs.published import UnbillableError
from tariffs.rating.rounding import Usage, cut_usage, round_to
from tariffs.rating.tariff import GAS

# A reading this near to the day of another, or of an estimate, is the same month's, taken on another day.
NEAR = timedelta(days=10)


class Read(NamedTuple):
    id: int | None  # None until it is stored
    value: Decimal
    month: date | None = None
    estimated: bool = False


class MeterUse(Struct, frozen=True, omit_defaults=True):
    """One meter's share of a period, as a statement stores it."""

    number: str
    previous: Decimal
    current: Decimal
    usage: Decimal
    multiplier: Decimal | None = None  # None for 1
    rolled_over: bool = False
    installed_date: date | None = None  # only if it lies inside the period
    removed_date: date | None = None


@dataclass(slots=True)
class Dial:
    id: int
    number: str
    digits: int
    multiplier: Decimal
    installed_date: date | None
    opening_value: Decimal | None
    removed_date: date | None
    removed_value: Decimal | None
    reads: dict[date, Read] = field(default_factory=dict)

    @property
    def full_turn(self) -> int:
        return 10**self.digits

    def turned(self, earlier: Decimal, later: Decimal) -> Decimal:
        """How far it went forward: on four digits, 9,990 to 0,020 is 30."""
        return (later - earlier + self.full_turn) % self.full_turn

    def in_place(self, day: date) -> bool:
        """Whether it is on the wall at the end of that day."""
        return (self.installed_date or day) <= day < (self.removed_date or date.max)

    def value_on(self, day: date) -> Decimal | None:
        """Off the wall, it stands still. On the day of an exchange, a reading comes first."""
        read = self.reads.get(day)
        if self.removed_date and day > self.removed_date:
            return self.removed_value
        if day == self.removed_date and read is None:
            return self.removed_value
        if self.installed_date and day < self.installed_date:
            return self.opening_value
        if day == self.installed_date and read is None:
            return self.opening_value
        return read.value if read else None


# In the order of `Dial`'s fields.
_COLUMNS = (
    "id",
    "number",
    "digits",
    "multiplier",
    "installed_date",
    "opening_value",
    "removed_date",
    "removed_value",
)


def load_dials(
    contract_ids: Collection[int], since: date = date.min, *, in_full: Collection[int] = ()
) -> dict[int, list[Dial]]:
    """Each contract's meters with their readings from `since` on; for those `in_full`, with all."""
    dials: dict[int, list[Dial]] = {contract_id: [] for contract_id in contract_ids}
    by_id = {}
    chosen = among("contract_id", contract_ids)
    for contract_id, *values in Meter.objects.filter(chosen).values_list("contract_id", *_COLUMNS):
        if contract_id in dials:
            dial = Dial(*values)
            by_id[dial.id] = dial
            dials[contract_id].append(dial)
    for several in dials.values():
        if len(several) > 1:
            several.sort(key=lambda dial: (dial.installed_date or date.min, dial.id))
    readings = Reading.objects.current().values_list("meter_id", "date", *Read._fields)
    for wanted in (chosen & Q(date__gte=since), among("contract_id", in_full) & Q(date__lt=since)):
        for meter_id, day, *values in readings.filter(wanted):
            if meter_id in by_id:
                by_id[meter_id].reads[day] = Read(*values)
    return dials


def measure(
    dials: Sequence[Dial],
    fuel: str,
    from_date: date,
    to_date: date,
    *,
    opening: bool,
    strict: bool = True,
    places: tuple[int, int] = (0, 0),
) -> tuple[Usage, list[MeterUse]]:
    """The usage between two dates, and each meter's share. With `opening`, it counts from the first dial.

    Unless `strict`, a meter that cannot be read is left out rather than holding the bill. `places` are the
    decimals to which gas counts on each of the two dates, so a period begins just where the last one ended.
    """
    uses = []
    for dial in dials:
        previous = dial.opening_value if opening else dial.value_on(from_date)
        current = dial.value_on(to_date)
        came_later = dial.installed_date and from_date < to_date <= dial.installed_date
        left_earlier = dial.removed_date and dial.removed_date <= from_date
        if (came_later or left_earlier) and previous == current:
            continue
        try:
            if previous is None or current is None:
                raise missing_reading(from_date if previous is None else to_date, dial.number)
            uses.append(_use(dial, fuel, previous, current, from_date, to_date, places))
        except UnbillableError:
            if strict:
                raise
    total = sum([use.usage for use in uses])
    usage = cut_usage(total, places[1]) if fuel == GAS else round_to(1, total)
    return usage, uses


def counted(value: Decimal, fuel: str, places: int = 0) -> Decimal:
    """A dial as bills count it: gas is cut to whole m³, or to its plan's decimals."""
    if fuel != GAS:
        return value
    return Decimal(cut_usage(value, places) if places else int(value))


def predecessor(dial: Dial, dials: Sequence[Dial]) -> Dial | None:
    """The meter whose place this one took: the last that came off before it went on, or on that day."""
    installed = dial.installed_date
    if installed is None:
        return None
    earlier = [each for each in dials if (each.installed_date or date.min) < installed]
    gone = [each for each in earlier if each.removed_date and each.removed_date <= installed]
    return max(gone, key=lambda each: each.removed_date or date.min, default=None)


def estimate_near(dial: Dial, day: date) -> date | None:
    """The day of the estimate that a reading on this day replaces."""
    near = [each for each, read in dial.reads.items() if read.estimated and abs(each - day) <= NEAR]
    return min(near, key=lambda each: abs(each - day), default=None)


def is_rollover(dial: Dial, previous: Decimal, current: Decimal) -> bool:
    """A drop is believed only from the dial's top tenth to its bottom tenth: 9,990 to 20, not 8,990 to 20."""
    tenth = Decimal(dial.full_turn) / 10
    return previous >= 9 * tenth and current < tenth


def missing_reading(day: date, meter_number: str) -> UnbillableError:
    message = _("%(day)s の検針値がありません（メーター %(meter)s）。検針値を登録するか、推定してください。")
    return UnbillableError("missing_reading", message % {"day": day, "meter": meter_number})


def _use(
    dial: Dial,
    fuel: str,
    previous: Decimal,
    current: Decimal,
    from_date: date,
    to_date: date,
    places: tuple[int, int],
) -> MeterUse:
    turned = counted(current, fuel, places[1]) - counted(previous, fuel, places[0])
    if turned < 0 and current >= previous:  # 100.7 to 100.9, on moving to a plan of whole m³
        turned = Decimal(0)
    rolled_over = turned < 0
    if rolled_over:
        if not is_rollover(dial, previous, current):
            raise UnbillableError(
                "reading_dropped",
                _(
                    "%(day)s の指針 %(current)s が前回の %(previous)s より小さくなっています（メーター %(meter)s）。今回と前回のどちらが誤りかを確かめて訂正してください。メーターを交換していれば、交換を登録してください。"
                )
                % {"day": to_date, "current": current, "previous": previous, "meter": dial.number},
            )
        turned += dial.full_turn
    installed, removed = dial.installed_date, dial.removed_date
    return MeterUse(
        dial.number,
        previous,
        current,
        turned * dial.multiplier,
        None if dial.multiplier == 1 else dial.multiplier,
        rolled_over,
        installed if installed and from_date <= installed else None,
        removed if removed and removed <= to_date else None,
    )
