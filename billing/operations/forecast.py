"""A smart-metered contract's usage by day, and what this period's bill is likely to be."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.contracts.models import Contract
from billing.metering import intervals
from billing.metering.models import Ruling
from billing.statements.accounts import load_accounts
from billing.statements.compose import compose
from billing.statements.spans import spans
from core.dates import Period, add_months
from tariffs.ratebook import RateBook, UnbillableError
from tariffs.rating.rounding import round_to


class Forecast(NamedTuple):
    period: Period
    days: int  # that have all their values
    so_far: int
    usage: int
    total: int | None  # None until the month's prices are published


def forecast(contract: Contract, today: date) -> Forecast | None:
    """The period's complete days, carried on at their average to its end."""
    (account,) = load_accounts([contract.pk], book := RateBook(), add_months(today, -3))
    span = next((span for span in spans(account) if today < span.period.end), None)
    sums = account.intervals or {}
    days = (
        [day for day in intervals.days_of(span.period) if day in sums and not sums[day].missing]
        if span
        else []
    )
    if not (span and days):
        return None
    so_far = sum((intervals.kwh(sums[day].total, account.dials, day) for day in days), Decimal(0))
    usage = round_to(1, so_far * span.period.days / len(days))
    account.rulings[span.to_date] = Ruling(
        agreed_usage=usage, long_accepted=True
    )  # unsaved: it only supplies the usage
    try:
        total = compose(account, span, book).document.rating.total
    except UnbillableError:
        total = None
    return Forecast(span.period, len(days), round_to(1, so_far), usage, total)
