"""What a contract's 30-minute values come to in each band of a tariff, which need not be its own."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q

from billing.metering import intervals
from billing.metering.dials import Dial, load_dials
from core.dates import Period
from core.db.bulk import among
from tariffs.rating import Tariff
from tariffs.rating.bands import sum_by_band

_MOST_RANGES = 200  # SQLite limits the depth of a condition


class Wanted(NamedTuple):
    contract_id: int
    tariff: Tariff  # one that has bands
    period: Period


@dataclass(slots=True)
class Mix:
    bands: dict[str, Decimal] = field(default_factory=dict)  # kWh of the values that there are
    whole_days: int = 0  # those that have all 48

    @property
    def is_telling(self) -> bool:
        """Whether it can share out an agreed usage. A few hours' values would put it all in one band."""
        return self.whole_days > 0 and any(self.bands.values())

    def add(self, tariff: Tariff, day: date, watt_hours: Sequence[int], dials: Sequence[Dial]) -> None:
        for code, total in sum_by_band(tariff, [(day, watt_hours)]).items():
            self.bands[code] = self.bands.get(code, 0) + intervals.kwh(total, dials, day)


def band_mixes(wanted: Sequence[Wanted]) -> dict[Wanted, Mix]:
    """It takes three queries however many are wanted, and keeps only the sums in memory."""
    mixes = {each: Mix() for each in wanted}
    if not mixes:
        return mixes
    by_contract = defaultdict(list)
    for each in mixes:
        by_contract[each.contract_id].append(each)
    dials = load_dials(by_contract, since=date.max)
    for contract_id, day, slots, missing in _days(by_contract):
        values = [value or 0 for value in intervals.read_slots(slots)]
        for each in by_contract.get(contract_id, ()):
            if each.period.start <= day < each.period.end:
                mixes[each].add(each.tariff, day, values, dials[contract_id])
                if not missing:
                    mixes[each].whole_days += 1
    return mixes


def season_mix(
    tariff: Tariff, period: Period, sums: Mapping[date, intervals.DaySum], dials: Sequence[Dial]
) -> Mix:
    """A season takes whole days, so their sums will do. Every day must have one."""
    mix = Mix(whole_days=period.days)
    for day in intervals.days_of(period):
        mix.add(tariff, day, [sums[day].total], dials)
    return mix


def _days(by_contract: Mapping[int, Sequence[Wanted]]) -> Iterator[tuple[int, date, str, int]]:
    """Contracts that are read on the same days share a condition."""
    ranges = defaultdict(list)
    for contract_id, wanted in by_contract.items():
        start, end = min(each.period.start for each in wanted), max(each.period.end for each in wanted)
        ranges[start, end].append(contract_id)
    chosen = among("contract_id", by_contract) & Q(date__gte=min(ranges)[0])
    if len(ranges) <= _MOST_RANGES:
        chosen = Q()
        for (start, end), ids in ranges.items():
            chosen |= Q(contract_id__in=ids, date__gte=start, date__lt=end)
    rows = intervals.current().filter(chosen).order_by("contract_id", "date")
    return rows.values_list("contract_id", "date", "slots", "missing").iterator(2000)
