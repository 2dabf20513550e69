"""Bands, against a reckoning that takes one half hour at a time and shares no code with them."""

from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

import jpholiday
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tariffs.rating.bands import sum_by_band
from tests.tariffs.rated import part, rated, tariff

BANDS = [
    {"code": "night", "name": "夜間", "hours": ["22:30-08:00"]},
    {"code": "holiday", "name": "休日", "days": ["holiday"]},
    {"code": "peak", "name": "ピーク", "hours": ["13:00-16:00"], "dates": ["07-01..09-30"]},
    {"code": "winter", "name": "冬", "hours": ["08:00-10:00", "17:00-24:00"], "dates": ["12-01..02-29"]},
    {"code": "friday", "name": "金曜日", "days": ["fri"]},
    {"code": "day", "name": "昼間"},
]
RATES = tariff(
    "night",
    bands=BANDS,
    blocks=[{"band": band["code"], "unit_price": 20} for band in BANDS],
    holiday_weekdays=["sun"],
    extra_holidays=["12-30..01-03", "05-01", "2024-08-13..2024-08-15"],
)


def band_at(day, hour):
    if hour >= 22.5 or hour < 8:
        return "night"
    own = (day.month, day.day) in [(12, 30), (12, 31), (1, 1), (1, 2), (1, 3), (5, 1)]
    if own or date(2024, 8, 13) <= day <= date(2024, 8, 15) or day.isoweekday() == 7 or day in HOLIDAYS:
        return "holiday"
    if day.month in (7, 8, 9) and 13 <= hour < 16:
        return "peak"
    if day.month in (12, 1, 2) and not 10 <= hour < 17:
        return "winter"
    return "friday" if day.isoweekday() == 5 else "day"


HOLIDAYS = {day for day, _name in jpholiday.between(date(2024, 1, 1), date(2025, 10, 31))}


def reckoned(days):
    sums = Counter()
    for day, values in days:
        for slot, value in enumerate(values):
            sums[band_at(day, slot / 2)] += value
    return dict(sums)


def test_every_half_hour_of_a_leap_year_and_the_summer_after_is_in_its_band():
    values = [2**slot for slot in range(48)]  # so that a sum tells which half hours are in it
    for offset in range(640):
        days = [(date(2024, 1, 1) + timedelta(offset), values)]
        assert sum_by_band(RATES, days) == reckoned(days), days[0][0]


@settings(max_examples=50)
@given(
    start=st.dates(date(2024, 1, 1), date(2025, 8, 31)),
    length=st.integers(1, 40),
    most=st.sampled_from([3, 40, 900]),
    random=st.randoms(use_true_random=True),
)
def test_the_billed_bands_add_up_to_the_periods_usage_and_stay_near_what_was_measured(
    start, length, most, random
):
    days = [(start + timedelta(n), [random.randint(0, most) for _ in range(48)]) for n in range(length)]
    usage = (sum(sum(values) for _day, values in days) + 500) // 1000
    measured = {code: Decimal(wh) / 1000 for code, wh in sum_by_band(RATES, days).items()}
    rating = rated([part(RATES, length, start=start, kw=6, bands=measured)], usage)

    billed = {line.workings["band"]: line.workings["usage"] for line in rating.lines if line.code == "block"}
    assert sum(billed.values()) == usage
    for code, wh in reckoned(days).items():
        assert abs(billed.get(code, 0) * 1000 - wh) <= 500 * len(BANDS)  # each rounding is half a kWh at most


def test_each_band_is_rounded_and_the_last_takes_the_rest():
    measured = {"night": Decimal("10.5"), "holiday": Decimal("20.5"), "day": Decimal("30.4")}
    rating = rated([part(RATES, kw=6, bands=measured)], 61)
    assert [line.workings["usage"] for line in rating.lines if line.code == "block"] == [11, 21, 29]


def test_usage_in_a_band_that_the_tariff_lacks_is_refused():
    with pytest.raises(ValueError, match="has no band evening"):
        rated([part(RATES, kw=6, bands={"evening": Decimal(5)})], 5)
