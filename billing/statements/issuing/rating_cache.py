"""Rating once for all the periods that are alike.

Usage is whole, so most of a month's bills equal someone else's. A plain regular period's rating depends on
its length and not on its dates. It is rated at fixed dates, and so can see nothing that is not in the key.
"""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache

from msgspec.structs import replace

from core.dates import Period
from tariffs.rating import Facts, Kind, Part, Prices, Rating, Size, Tariff, rate

_FROM = date(2001, 1, 1)


def rate_alike(parts: Sequence[Part], facts: Facts, prices: Prices) -> Rating:
    """What `rate` gives. The result may be shared, so callers must not change it."""
    part = parts[0]
    length = facts.to_date - facts.from_date
    if (
        part.period.days != length.days
        or len(parts) > 1
        or facts.kind is not Kind.REGULAR
        or part.tariff.bands
        or facts.two_year_since
        or facts.items
    ):
        return rate(parts, facts, prices)
    undated = replace(facts, from_date=_FROM, to_date=_FROM + length)
    if not (part.tariff.charges or part.tariff.discounts):
        undated = replace(undated, payment_method="", options=())
    return _rate(part.tariff, part.size, part.suspended, undated, prices)


@lru_cache(maxsize=16_384)
def _rate(tariff: Tariff, size: Size | None, suspended: bool, facts: Facts, prices: Prices) -> Rating:
    return rate([Part(Period(facts.from_date, facts.to_date), tariff, size, suspended)], facts, prices)
