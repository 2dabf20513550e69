"""Lowering estimates that the next real reading shows to have been too high.

A dial stood at 100, was estimated at 130, and is next read at 121. The two periods really used 21 between
them, so the later gets 11, and the estimate is lowered to 110.
"""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from django.utils import timezone
from django.utils.translation import gettext_noop

from billing.metering.dials import Dial, Read, counted, is_rollover
from billing.metering.models import Reading
from billing.statements.corrections.reissuing import as_issues
from billing.statements.corrections.revisions import revise
from billing.statements.corrections.waivers import load_waivers
from billing.statements.issuing.issues import Issue
from billing.statements.periods.loading import LoadedContract, load_contracts
from core import audit
from tariffs.published import PublishedRates, UnbillableError
from tariffs.rating.rounding import round_to
from tariffs.rating.tariff import GAS

REASON = gettext_noop("推定した使用量が実際より多かったため、次の検針の結果で精算しました。")


class _Estimate(NamedTuple):
    day: date
    turned: Decimal  # since the last real value


def may_be_overestimated(contract: LoadedContract) -> bool:
    """Whether a real reading lies behind the estimate before it."""
    for dial in contract.dials:
        if not any(read.estimated for read in dial.reads.values()):
            continue
        for (_day, earlier), (_next_day, later) in pairwise(_values(dial)):
            went_back = dial.turned(earlier.value, later.value) > dial.full_turn / 2
            if earlier.estimated and not later.estimated and went_back:
                return True
    return False


def lower_estimates(contract_id: int, rates: PublishedRates, *, today: date, author: str) -> list[Issue]:
    """Returns the corrections that must be issued with it. If they cannot be rated, nothing changes."""
    (contract,) = load_contracts([contract_id], rates, anchor_before=date.min)
    lowered: dict[Read, date] = {}
    for dial in contract.dials:
        for day, value in list(_lowered(dial, contract)):
            dial.reads[day] = dial.reads[day]._replace(value=value)
            lowered[dial.reads[day]] = day
    if not lowered:
        return []
    first = min(lowered.values())
    try:
        proposal = revise(
            contract, rates, lambda bill: bill.reading_date >= first, {}, load_waivers([contract_id])
        )
    except UnbillableError:
        return []
    for read in lowered:
        _store(read, audit.Actor(author))
    return as_issues([proposal], today=today, reason=REASON)


def _store(read: Read, actor: audit.Actor) -> None:
    reading = Reading.objects.get(pk=read.id or 0)
    Reading.objects.filter(pk=reading.pk).update(replaced_at=timezone.now())
    audit.record(actor, "推定の精算", reading, {"指針": (str(reading.value), str(read.value))}, REASON)
    reading.pk, reading.value, reading.recorded_at = None, read.value, timezone.now()
    reading.save()


def _values(dial: Dial) -> list[tuple[date, Read]]:
    """Its readings in order, between its first value and its last."""
    values = [(date.min, Read(None, dial.opening_value or Decimal(0))), *sorted(dial.reads.items())]
    if dial.removed_value is not None:
        values.append((date.max, Read(None, dial.removed_value)))
    return values


def _lowered(dial: Dial, contract: LoadedContract) -> Iterator[tuple[date, Decimal]]:
    """The day and the new value of each estimate that was too high."""
    multiplier = Decimal(1) if contract.fuel == GAS else dial.multiplier
    last_real = Decimal(0)
    estimates: list[_Estimate] = []
    for day, read in _values(dial):
        places = contract.usage_places(day)
        value = counted(read.value, contract.fuel, places)
        if read.estimated:
            estimates.append(_Estimate(day, dial.turned(last_real, value)))
            continue
        if value >= last_real or is_rollover(dial, last_real, value):
            units_a_turn = multiplier * 10**places
            for estimate in _shared_out(estimates, dial.turned(last_real, value), units_a_turn):
                yield estimate.day, (last_real + estimate.turned) % dial.full_turn
        last_real, estimates = value, []


def _shared_out(estimates: list[_Estimate], turned: Decimal, units_a_turn: Decimal) -> Iterator[_Estimate]:
    """The periods share what the dial really turned, the later ones taking the odd unit or tenth."""
    too_high = [estimate for estimate in estimates if estimate.turned > turned]
    kept = max((estimate.turned for estimate in estimates if estimate.turned <= turned), default=Decimal(0))
    while too_high:
        periods = len(too_high) + 1
        share = ceil(round_to(1, (turned - kept) * units_a_turn) / periods)
        turned = max(kept, turned - round(share / units_a_turn, 3))
        yield too_high.pop()._replace(turned=turned)
