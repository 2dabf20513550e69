"""A smart-metered contract's usage by day, and what this period's bill is likely to be."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.contracts.models import Contract
from billing.metering import intervals
from billing.metering.models import Ruling
from billing.statements.issuing.drafts import compose
from billing.statements.periods.loading import load_contracts
from billing.statements.periods.spans import spans
from core.dates import Period, add_months
from tariffs.published import PublishedRates, UnbillableError
from tariffs.rating.rounding import round_to


class Forecast(NamedTuple):
    period: Period
    days: int  # that have all their values
    so_far: int
    usage: int
    total: int | None  # None until the month's prices are published


def forecast(contract: Contract, today: date) -> Forecast | None:
    """The period's complete days, carried on at their average to its end."""
    rates = PublishedRates()
    (loaded,) = load_contracts([contract.pk], rates, add_months(today, -3))
    span = next((span for span in spans(loaded) if today < span.period.end), None)
    if span is None:
        return None
    sums = loaded.intervals or {}
    days = [day for day in intervals.days_of(span.period) if day in sums and not sums[day].missing]
    if not days:
        return None
    so_far = sum((intervals.kwh(sums[day].total, loaded.dials, day) for day in days), Decimal(0))
    usage = round_to(1, so_far * span.period.days / len(days))
    # The ruling is never saved: it only supplies the usage.
    loaded.rulings[span.to_date] = Ruling(agreed_usage=usage, long_accepted=True)
    try:
        total = compose(loaded, span, rates).document.rating.total
    except UnbillableError:
        total = None
    return Forecast(span.period, len(days), round_to(1, so_far), usage, total)
