"""What a smart-metered contract's bill for this period is likely to be."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.contracts.models import Contract
from billing.metering import intervals
from billing.metering.band_mixes import Mix
from billing.metering.dials import Dial
from billing.metering.models import Ruling
from billing.statements.issuing.drafts import compose
from billing.statements.periods.bands import time_of_use_parts
from billing.statements.periods.loading import LoadedContract, load_contracts
from billing.statements.periods.spans import spans
from core.dates import Period, add_months
from tariffs.published import PublishedRates, UnbillableError
from tariffs.rating import Part, Tariff
from tariffs.rating.bands import is_holiday
from tariffs.rating.rounding import round_to

Days = dict[date, list[int]]  # each day's half hours, in Wh as the meter counts them


class Forecast(NamedTuple):
    period: Period
    days: int  # that have all their values
    so_far: int
    usage: int
    total: int | None  # None until the month's prices are published


def forecast(contract: Contract, today: date) -> Forecast | None:
    """The period's complete days, and each other day at their average, half hour by half hour."""
    rates = PublishedRates()
    (loaded,) = load_contracts([contract.pk], rates, add_months(today, -3))
    span = next((span for span in spans(loaded) if today < span.period.end), None)
    if span is None or not (known := _complete_days(contract, span.period)):
        return None
    timed = time_of_use_parts(loaded, span, rates)
    days = _carried_on(known, span.period, loaded.dials, timed[-1].tariff if timed else None)
    _pretend_values(loaded, days, timed)
    loaded.rulings[span.to_date] = Ruling(long_accepted=True)  # it is never saved
    try:
        total = compose(loaded, span, rates).document.rating.total
    except UnbillableError:
        total = None
    return Forecast(span.period, len(known), _kwh(known, loaded.dials), _kwh(days, loaded.dials), total)


def _complete_days(contract: Contract, period: Period) -> Days:
    rows = intervals.current().filter(contract=contract, date__range=(period.start, period.last), missing=0)
    return {
        day: [value or 0 for value in intervals.read_slots(slots)]
        for day, slots in rows.values_list("date", "slots")
    }


def _carried_on(known: Days, period: Period, dials: Sequence[Dial], time_of_use: Tariff | None) -> Days:
    """Under time of use, holidays follow the holidays so far, and working days the working days."""

    def is_day_off(day: date) -> bool:
        return time_of_use is not None and is_holiday(time_of_use, day)

    by_kind = defaultdict(list)
    for day, values in known.items():
        by_kind[is_day_off(day)].append([intervals.kwh(value, dials, day) for value in values])
    any_day = by_kind[False] + by_kind[True]
    usual = {kind: _average(alike or any_day) for kind, alike in by_kind.items()}
    days = dict(known)
    for day in intervals.days_of(period):
        if day not in known:
            one_count = intervals.kwh(1, dials, day)
            days[day] = [round_to(1, kwh / one_count) for kwh in usual[is_day_off(day)]]
    return days


def _average(days: Sequence[Sequence[Decimal]]) -> list[Decimal]:
    return [sum(half_hour, Decimal(0)) / len(days) for half_hour in zip(*days, strict=True)]


def _pretend_values(loaded: LoadedContract, days: Days, timed: Iterable[Part]) -> None:
    """As though they had all arrived, so that billing divides them among parts, seasons and bands."""
    loaded.intervals = {day: intervals.DaySum(sum(values), missing=0) for day, values in days.items()}
    for part in timed:
        mix = loaded.mixes[part.tariff.id, part.period] = Mix(whole_days=part.period.days)
        for day in intervals.days_of(part.period):
            mix.add(part.tariff, day, days[day], loaded.dials)


def _kwh(days: Mapping[date, Sequence[int]], dials: Sequence[Dial]) -> int:
    return round_to(1, sum(intervals.kwh(sum(values), dials, day) for day, values in days.items()))
