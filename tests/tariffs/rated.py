"""Tariffs and periods as plain values, for tests of `rate` that need no database."""

from datetime import date, timedelta
from decimal import Decimal

import msgspec

from tariffs.rating import Facts, Kind, Part, Period, Prices, Size, Tariff, rate
from tests.plans import SHAPES

JUNE = date(2024, 6, 1)  # it has 30 days


def tariff(shape, **changes):
    own, fields = SHAPES[shape]
    head = {"id": 1, "label": shape, "plan_code": shape, "plan_name": shape, "tax_percent": 10}
    head |= {"fuel": own["fuel"], "usage_places": own.get("usage_places", 0)}
    return msgspec.convert({**head, **fields, **changes}, Tariff)


def part(rates, days=30, *, after=0, kw=None, start=JUNE, **more):
    first = start + timedelta(after)
    return Part(Period(first, first + timedelta(days)), rates, kw and Size(Decimal(kw), "kW"), **more)


def rated(parts, usage, kind=Kind.REGULAR, *, monthly=None, surcharge=0, subsidy=0, **facts):
    """Any monthly price that is not given is 0."""
    names = {name: 0 for each in parts for name in each.tariff.monthly_names} | (monthly or {})
    prices = Prices(
        subsidy=Decimal(subsidy),
        surcharge=Decimal(surcharge),
        monthly=tuple((name, Decimal(price)) for name, price in names.items()),
    )
    usage = Decimal(usage) if isinstance(usage, str) else usage
    return rate(parts, Facts(kind, parts[0].period.start, parts[-1].period.end, usage, **facts), prices)


def amounts(rating, code):
    return [line.amount for line in rating.lines if line.code == code]


def yen(*figures):
    return [Decimal(figure) for figure in figures]
