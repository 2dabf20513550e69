"""Joining the two-year discount again, and giving it back when the change that ended it is cancelled."""

from collections.abc import Collection
from datetime import date
from typing import Any

from billing.contracts.models import Contract
from billing.lifecycle.models import Request, State


def joining(contract: Contract, day: date) -> dict[str, Any]:
    """The contract's fields once it joins on that day."""
    earlier = contract.two_year_earlier
    if contract.two_year_since:
        present = [str(contract.two_year_since), str(contract.two_year_until), contract.two_year_waived]
        earlier = [*(earlier or ()), present]
    return _fields(day, None, earlier)


def resuming(contract: Contract, cancelled: Collection[date]) -> dict[str, Any]:
    """Its fields as if the plan changes of those days had never ended the discount. Empty if none did.

    A member since 1 April 2024 agrees to a plan without the discount from 1 September 2025, which ends it on
    that day. With that change cancelled, it has no end again, unless they had also asked not to renew it.
    """
    earlier = contract.two_year_earlier or []
    memberships = [
        (date.fromisoformat(since), date.fromisoformat(until)) for since, until, _waived in earlier
    ]
    if contract.two_year_since and contract.two_year_until:
        memberships.append((contract.two_year_since, contract.two_year_until))
    for place, (since, until) in enumerate(memberships):
        if any(until == max(day, since) for day in cancelled):
            not_renewed = _not_renewed_from(contract, until)
            if not_renewed != until:
                return _fields(since, not_renewed, earlier[:place] or None)
    return {}


def _not_renewed_from(contract: Contract, earliest: date) -> date | None:
    asked = contract.requests.filter(kind=Request.Kind.LEAVE_TWO_YEAR, state=State.ACCEPTED)
    return min(asked.filter(date__gte=earliest).values_list("date", flat=True), default=None)


def _fields(since: date, until: date | None, earlier: list[Any] | None) -> dict[str, Any]:
    return {
        "two_year_since": since,
        "two_year_until": until,
        "two_year_waived": False,
        "two_year_earlier": earlier,
    }
