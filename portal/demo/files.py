"""The demo's import files, as rows."""

import math
import random
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from billing.metering.intervals import days_of
from core.dates import Period, add_months, month_of
from portal.demo.households import HOUSEHOLDS, MONTHS, Deal, Household
from tariffs.models import Plan
from tariffs.rating.bands import slot_time
from tariffs.rating.rounding import Usage, round_usage

Record = dict[str, Any]

# Usage from January to December, against an average month.
_HEATING = (1.55, 1.5, 1.35, 1.15, 0.9, 0.7, 0.55, 0.5, 0.55, 0.75, 1.1, 1.4)
_POWER = (1.3, 1.25, 1.05, 0.85, 0.75, 0.8, 1.05, 1.3, 1.15, 0.8, 0.75, 0.95)
_COOLING = (0.5, 0.5, 0.4, 0.4, 0.7, 1.2, 1.9, 2.2, 1.8, 1.0, 0.5, 0.5)
# A home's use in each hour of the day, against its average.
_HOURS = (5, 4, 4, 4, 4, 5, 11, 16, 12, 8, 7, 7, 9, 8, 7, 7, 9, 13, 19, 21, 20, 18, 13, 9)
# What heating water at night adds to that in an average month. It follows the seasons as gas does.
_HOT_WATER = (4, 18, 32, 34, 30, 14, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 4, 6)
_DIGITS = 6
BANK = {"bank_code": "0001", "branch_code": "001", "account_type": "1", "account_number": "0000000"}


def months(today: date) -> list[date]:
    return [add_months(month_of(today), -back) for back in range(MONTHS, -1, -1)]


def _market(today: date) -> Iterator[tuple[date, float]]:
    """Fuel prices, between −1 and 1. A final bill can belong to next month, so they run one month ahead."""
    for month in [*months(today), add_months(month_of(today), 1)]:
        yield month, math.sin((month.year * 12 + month.month) / 3.1)


def monthly_prices(today: date) -> Iterator[tuple[date, Decimal]]:
    """The adjustment that the LP plan publishes for each m³."""
    for month, wave in _market(today):
        yield month, Decimal(f"{8 + 19 * wave:.1f}")


def prices(today: date) -> Iterator[Record]:
    for month, wave in _market(today):
        yield {
            "month": f"{month:%Y-%m}",
            "lng": round(91_000 + 7_300 * wave),
            "lpg": round(93_000 + 9_100 * wave),
            "crude": round(77_000 + 6_400 * wave),
            "coal": round(21_000 + 2_700 * wave),
        }


def deals() -> Iterator[tuple[str, str, Household, Deal]]:
    """Each contract's number and customer number, with its household and terms."""
    for home, household in enumerate(HOUSEHOLDS, 1):
        for index, deal in enumerate(household.deals, 1):
            yield f"{home:08}{index:02}", f"C{home:06}", household, deal


def _term(household: Household, today: date) -> tuple[date, date | None]:
    now = month_of(today)
    start = add_months(now, -MONTHS - 1).replace(day=household.reading_day)
    if household.moved_in:
        start = add_months(now, -household.moved_in).replace(day=21)
    return start, add_months(now, -household.moved_out).replace(day=25) if household.moved_out else None


def contracts(today: date) -> Iterator[Record]:
    for number, customer, household, deal in deals():
        start, end = _term(household, today)
        home = int(customer[1:])
        is_gas = "gas" in deal.plan or "tosu" in deal.plan
        point = 999 if household.address else home
        columns = dict(deal.columns)
        yield {
            "contract_number": number,
            "customer_number": customer,
            "name": household.name,
            "name_kana": household.kana,
            "email": f"{household.login}@example.com",
            "postal_code": "000-0000",
            "address": household.address or f"見本県見本市例町{home}-1",
            "supply_point": f"{point}{number[-1]}".zfill(17 if is_gas else 22),
            "plan": deal.plan,
            "size": deal.size,
            "start_date": start,
            "end_date": end,
            "reading_day": household.reading_day,
            "meter_number": f"{'G' if is_gas else 'E'}-{number[-6:]}",
            "meter_digits": _DIGITS,
            "opening_reading": 1000,
            "two_year_since": start if columns.pop("two_year", False) else None,
            **columns,
        }


def readings(today: date) -> Iterator[Record]:
    for number, _, household, deal in deals():
        if "smart_meter" in deal.columns:
            continue
        draw = random.Random(number)
        season = _COOLING if "summer" in deal.plan else _POWER if deal.size else _HEATING
        previous, end = _term(household, today)
        days = [month.replace(day=household.reading_day) for month in months(today)]
        days = [day for day in days if previous < day <= (end or today)] + ([end] if end else [])
        value: Usage = 1000
        places = Plan.objects.get(code=deal.plan).usage_places
        for day in days:
            middle = previous + timedelta(days=(day - previous).days * 2 // 3)
            usual = deal.usual * season[middle.month - 1] * (day - previous).days / 30
            used = round_usage(Decimal(usual * draw.uniform(0.9, 1.1)), places)
            value += -90 if household.misread and day == days[-1] else used
            yield {"contract_number": number, "date": day, "value": value}
            previous = day


def intervals(today: date) -> Iterator[Record]:
    for number, _, household, deal in deals():
        draw = random.Random(number)
        for day in (
            days_of(Period(_term(household, today)[0], today)) if "smart_meter" in deal.columns else ()
        ):
            daily = deal.usual / 30 * draw.uniform(0.8, 1.2)
            shares = [hour * draw.uniform(0.75, 1.25) / 2 for hour in _hours(deal, day) for _half in range(2)]
            yield {
                "contract_number": number,
                "date": day,
                **{slot_time(slot): f"{daily * share:.2f}" for slot, share in enumerate(shares)},
            }


def _hours(deal: Deal, day: date) -> list[float]:
    """Each hour's use, as a share of an average day's."""
    water = _HOT_WATER if deal.heats_at_night else [0] * len(_HOURS)
    whole = sum(_HOURS) + sum(water)
    return [
        (living * _POWER[day.month - 1] + heating * _HEATING[day.month - 1]) / whole
        for living, heating in zip(_HOURS, water, strict=True)
    ]


def mandates() -> Iterator[Record]:
    """The bank is real, since the import checks it. No account has such a number."""
    for number, _, household, deal in deals():
        if deal.columns["payment_method"] == "debit":
            yield {"contract_number": number, **BANK, "holder": household.kana}
