"""Settling estimates that the next real reading shows to have been too high."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise
from math import ceil

from django.utils import timezone
from django.utils.translation import gettext_noop

from billing.metering.dials import Dial, Read
from billing.metering.models import Reading
from billing.statements.accounts import Account, load_accounts
from billing.statements.issue import issue
from billing.statements.revise import as_issues, revise
from core import audit
from tariffs.ratebook import RateBook, UnbillableError
from tariffs.rating.rounding import round_to
from tariffs.rating.tariff import GAS

REASON = gettext_noop("推定した使用量が実際より多かったため、次の検針の結果で精算しました。")


def may_have_overshot(account: Account) -> bool:
    for dial in account.dials:
        for read in dial.reads.values():
            if read.estimated:
                full = 10**dial.digits
                pairs = pairwise(point for _day, point in _points(dial)[1:])
                if any(
                    a.estimated and not b.estimated and (b.value - a.value + full) % full > full / 2
                    for a, b in pairs
                ):
                    return True
    return False


def settle(contract_id: int, book: RateBook, *, today: date, author: str) -> None:
    """Lower the estimates and correct their bills. If those cannot be rated, nothing changes."""
    (account,) = load_accounts([contract_id], book, anchor_before=date.min)
    lowered = [(dial, day, value) for dial in account.dials for day, value in _lowered(dial, account.fuel)]
    if not lowered:
        return
    first, replaced = min(day for _dial, day, _value in lowered), []
    for dial, day, value in lowered:
        replaced.append((dial.reads[day].id, value))
        dial.reads[day] = dial.reads[day]._replace(value=value)
    try:
        revisions, _examined = revise(account, book, lambda bill: bill.reading_date >= first, {})
    except UnbillableError:
        return
    for pk, value in replaced:
        reading = Reading.objects.get(pk=pk or 0)
        Reading.objects.filter(pk=reading.pk).update(replaced_at=timezone.now())
        audit.record(
            audit.Actor(author), "推定の精算", reading, {"指針": (str(reading.value), str(value))}, REASON
        )
        reading.pk, reading.value, reading.recorded_at = None, value, timezone.now()
        reading.save()
    issue(as_issues([(account, revision) for revision in revisions], REASON), today=today, author=author)


def _points(dial: Dial) -> list[tuple[date, Read]]:
    points = [(date.min, Read(None, dial.opening_value or Decimal(0))), *sorted(dial.reads.items())]
    return points if dial.removed_value is None else [*points, (date.max, Read(None, dial.removed_value))]


def _lowered(dial: Dial, fuel: str) -> Iterator[tuple[date, Decimal]]:
    full, run = 10**dial.digits, []
    start = Decimal(0)
    multiplier = Decimal(1) if fuel == GAS else dial.multiplier  # a gas dial counts only in whole units
    for day, read in _points(dial):
        value = Decimal(int(read.value)) if fuel == GAS else read.value
        if read.estimated:
            run.append((day, (value - start + full) % full))
            continue
        total = (value - start + full) % full
        is_sound = value >= start or (start * 10 >= full * 9 and value * 10 < full)
        too_high = [estimated for estimated, turned in run if turned > total] if is_sound else []
        floor = max([Decimal(0), *(turned for _day, turned in run if turned <= total)])
        # The periods share what was really used, the later ones taking the odd unit.
        for earlier in range(len(too_high), 0, -1):
            share = ceil(round_to(1, (total - floor) * multiplier) / (earlier + 1))
            total -= min(total - floor, round(share / multiplier, 3))
            yield too_high[earlier - 1], (start + total) % full
        start, run = value, []
