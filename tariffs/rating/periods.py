"""The days, billing month and due date of the period between two meter values."""

from datetime import date, timedelta

from core.business_days import business_day_from
from core.dates import DAY, Period, add_months, month_of
from tariffs.rating.inputs import STARTING, Kind
from tariffs.rating.tariff import GAS, Tariff


def covered_days(fuel: str, kind: Kind, from_date: date, to_date: date) -> Period:
    """Gas counts the later reading day, and electricity the earlier one."""
    if fuel == GAS:
        return Period(from_date if kind in STARTING else from_date + DAY, to_date + DAY)
    return Period(from_date, to_date)


def billing_month(
    kind: Kind, to_date: date, *, previous: date, named: date | None = None, by_reading_date: bool = False
) -> date:
    """N月分. `previous` is the last regular reading's billing month; `named` is this reading's own."""
    if by_reading_date:
        return month_of(to_date)
    if named:
        return named
    if kind is Kind.FINAL:
        return max(add_months(previous, 1), month_of(to_date))
    return month_of(to_date)


def due_date(tariff: Tariff, start: date) -> date | None:
    """The due date, or the early-payment deadline, of a debt that arose on `start`."""
    if tariff.due_days is None:
        return None
    day = start + timedelta(days=tariff.due_days)
    return business_day_from(day) if tariff.due_on_business_day else day
