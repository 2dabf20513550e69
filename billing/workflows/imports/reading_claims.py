"""Comparing a row's previous dial, usage and multiplier with what is stored.

A file may count from more than one place. After an exchange it may start from the new meter's first dial or
the old meter's last reading, and after an estimate, from that or from the real reading before it. The row is
refused if none of these bears it out. `--correct` does not help: a row corrects only its own day.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Min
from django.utils.translation import gettext as _

from billing.contracts.lookup import Found
from billing.contracts.models import ContractPlan
from billing.metering.dials import NEAR, Dial, counted, predecessor
from billing.statements.periods.spans import MISSED_AFTER_DAYS
from billing.workflows.imports.reading_columns import REMOVED, is_exchange
from core import formats
from core.dates import add_months, day_in_month, month_of, months_between
from core.db.bulk import among
from core.tables.reader import Row
from tariffs.rating.tariff import GAS


class _Leg(NamedTuple):
    """One meter's way from a value to a later one."""

    dial: Dial
    since: date
    start: Decimal
    end: Decimal
    estimated: bool = False  # its start


_Route = tuple[_Leg, ...]  # from a stored value to the row's, with a leg for each meter


def usage_places(contracts: Iterable[Found]) -> dict[int, int]:
    """By id, the decimals to which each gas contract is read. One that changed plans has the fewest."""
    gas = {contract.id for contract in contracts if contract.fuel == GAS}
    plans = ContractPlan.objects.filter(among("contract_id", gas)).order_by().values_list("contract_id")
    return dict(plans.annotate(Min("plan__usage_places")))


def has_claims(row: Row) -> bool:
    return row["previous_value"] is not None or row["usage"] is not None


def check_multiplier(row: Row, dial: Dial) -> None:
    if row["multiplier"] not in (None, dial.multiplier):
        cause = _("登録済みのメーターの乗率（%(stored)s）と食い違います。契約とメーターを確かめてください。")
        row.refuse("multiplier", cause % {"stored": dial.multiplier})


def check_claims(
    row: Row, contract: Found, dial: Dial, dials: Sequence[Dial], *, before: date, places: int = 0
) -> None:
    """The row's period begins at a value stored before `before`."""
    routes = list(_routes(contract, dial, dials, before, row["value"]))
    previous = row["previous_value"]
    if not routes:  # the opening dial is still awaited, so the row can only contradict itself
        if previous is not None:
            _check_usage(row, contract, [(_Leg(dial, before, previous, row["value"]),)], places)
        return
    whole = routes[-1]
    # An estimate that proves too high is lowered, and may have been since this row was first imported.
    if routes[0][0].estimated and (_usage(routes[0]) > _usage(whole) or _is_stored(row, dial)):
        return

    room = _room_before_unseen_reading(row, contract, routes)
    if previous is None:
        if not 0 < _usage(whole) - row["usage"] <= room:
            _check_usage(row, contract, routes, places)
        return
    if not any(_is_same_dial(route[0], previous, contract.fuel, places) for route in routes):
        unseen = [route for route in _joining_at(previous, whole) if _usage(whole) - _usage(route) <= room]
        if not unseen:
            _refuse_previous(row, _as_billed(routes)[0])
            return
        routes = unseen
    _check_usage(row, contract, routes, places)


def _routes(
    contract: Found, dial: Dial, dials: Sequence[Dial], before: date, end: Decimal
) -> Iterator[_Route]:
    """The shortest first, back to the last real reading or the contract's opening dial."""
    for day in sorted((day for day in dial.reads if day < before), reverse=True):
        read = dial.reads[day]
        yield (_Leg(dial, day, read.value, end, read.estimated),)
        if not read.estimated:
            return
    if dial.opening_value is None:
        return
    own = _Leg(dial, dial.installed_date or contract.first_dial_date, dial.opening_value, end)
    yield (own,)
    old = predecessor(dial, dials)
    if old and old.removed_value is not None:
        for route in _routes(contract, old, dials, before, old.removed_value):
            yield (*route, own)


def _as_billed(routes: Sequence[_Route]) -> _Route:
    """The shortest that does not begin at an exchange."""
    return next((route for route in routes if route[0].since != route[0].dial.installed_date), routes[-1])


def _joining_at(value: Decimal, route: _Route) -> Iterator[_Route]:
    """What is left of the route from each place where a dial passed that value."""
    for index, leg in enumerate(route):
        if leg.dial.turned(leg.start, value) <= leg.dial.turned(leg.start, leg.end):
            yield (leg._replace(start=value), *route[index + 1 :])


def _room_before_unseen_reading(row: Row, contract: Found, routes: Sequence[_Route]) -> Decimal:
    """How much may have been used up to a reading that the file's author has and we do not.

    With 100 stored for June and 150 read in August, July's may be anywhere between. If July was estimated at
    120, it may be up to 140: twice the estimated usage.
    """
    whole, billed = routes[-1], _as_billed(routes)
    if _may_lack_reading(row, contract, billed[0].since):
        return _usage(whole)
    return 2 * (_usage(whole) - _usage(billed))


def _may_lack_reading(row: Row, contract: Found, since: date) -> bool:
    day = row["date"]
    if (day - since).days > MISSED_AFTER_DAYS:
        return True
    # Only next to the start or end of supply, or a removal, can a shorter stretch hold a reading day.
    starts = since == contract.start_date and not contract.opening_date
    earliest = since if starts else since + NEAR
    if row["kind"] == REMOVED:
        latest = day + NEAR
    elif day == contract.end_date:
        latest = day
    elif starts:
        latest = day - NEAR
    else:
        return False
    months = [add_months(month_of(since), count) for count in range(months_between(since, latest) + 1)]
    return any(earliest < day_in_month(month, contract.reading_day) < latest for month in months)


def _usage(route: _Route, fuel: str = "", places: int = 0) -> Decimal:
    """Exactly or, given the fuel, as a bill counts it."""
    total = Decimal(0)
    for leg in route:
        start, end = counted(leg.start, fuel, places), counted(leg.end, fuel, places)
        total += leg.dial.turned(start, end) * leg.dial.multiplier
    return total


def _is_same_dial(leg: _Leg, value: Decimal, fuel: str, places: int) -> bool:
    """One side may have dropped the decimals."""
    if fuel == GAS:
        return counted(leg.start, fuel, places) == counted(value, fuel, places)
    return abs(leg.start - value) * max(leg.dial.multiplier, Decimal(1)) < 1


def _is_stored(row: Row, dial: Dial) -> bool:
    stored = dial.reads.get(row["date"])
    return stored is not None and not stored.estimated and stored.value == row["value"]


def _check_usage(row: Row, contract: Found, routes: Sequence[_Route], places: int) -> None:
    """The file may have rounded it either way. A removal's row may give the period's, not yet known."""
    stated = row["usage"]
    if stated is None or is_exchange(row):
        return
    if row["removed_value"]:  # a line that has both meters gives the usage of both
        routes = [route for route in routes if len(route) > 1] or routes
    usages = [_usage(route) for route in routes] + [_usage(route, contract.fuel, places) for route in routes]
    if stated < 0:  # the dial went back, which is for the run to hold
        usages = [
            sum(((leg.end - leg.start) * leg.dial.multiplier for leg in route), Decimal(0))
            for route in routes
        ]
    if any(abs(stated - usage) * 10**places < 1 for usage in usages):
        return
    billed = _as_billed(routes)
    cause = _(
        "前回の指針（%(previous)s）から求めた使用量 %(usage)s と食い違います。契約番号、指針、乗率と、メーター交換の有無を確かめてください。"
    )
    usage = formats.number(_usage(billed, contract.fuel, places))
    row.refuse("usage", cause % {"previous": billed[0].start, "usage": usage})


def _refuse_previous(row: Row, stored: _Leg) -> None:
    cause = _(
        "%(day)s の指針（%(value)s）と食い違います。別の契約やメーターの行でないか確かめてください。行が正しければ、前回の検針値かメーター交換を先に登録・訂正してください。"
    )
    row.refuse("previous_value", cause % {"day": stored.since, "value": stored.start})
