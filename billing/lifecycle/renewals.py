"""Terms renew by themselves. The customer is told before, in time to object, and after."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import count, pairwise

from billing.contracts import terms
from billing.contracts.models import Contract
from billing.lifecycle.deliveries import Courier
from billing.lifecycle.models import Delivery
from core import formats
from core.dates import Period, add_months

AHEAD = timedelta(days=60)
Reason = Delivery.Reason


def renew(contract: Contract, courier: Courier, *, since: date, today: date) -> None:
    """Add the notices of the renewals after `since`, and of those that are near."""
    since = max(since, contract.opening_date or contract.start_date)
    for term, following in _due(terms.terms(contract, today), since, today):
        if (contract.end_date or date.max) <= terms.end_date_after(contract, term):
            break
        details = [("更新後の契約期間", formats.period(following))]
        deadline = terms.objection_deadline(contract, term) or term.last
        if following.start <= today:
            courier.add(contract, Reason.RENEWAL, following.start, today, details)
        elif today <= deadline:
            details.append(("更新しないときのお申出の期限", formats.day(deadline)))
            courier.add(contract, Reason.RENEWAL_AHEAD, following.start, today, details)
    if contract.two_year_since:
        _renew_two_years(contract, courier, joined=contract.two_year_since, since=since, today=today)


def _renew_two_years(contract: Contract, courier: Courier, *, joined: date, since: date, today: date) -> None:
    two_years = (Period(add_months(joined, 24 * n), add_months(joined, 24 * n + 24)) for n in count())
    for _term, following in _due(two_years, since, today):
        if following.start < min(contract.end_date or date.max, contract.two_year_until or date.max):
            reason = Reason.TWO_YEAR if following.start <= today else Reason.TWO_YEAR_AHEAD
            details = [("更新後の2年契約割引の期間", formats.period(following))]
            courier.add(contract, reason, following.start, today, details)


def _due(periods: Iterator[Period], since: date, today: date) -> Iterator[tuple[Period, Period]]:
    for term, following in pairwise(periods):
        if following.start > today + AHEAD:
            return
        if following.start > since:
            yield term, following
