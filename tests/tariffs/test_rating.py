from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from billing.statements.issuing.rating_cache import rate_alike
from tariffs.explain import Explainer
from tariffs.published import PublishedRates, Supply
from tariffs.rating import Facts, Item, Kind, Size, rate
from tariffs.rating.electricity import whole_years
from tests.world import NEUTRAL, day

MONTH = date(2024, 7, 1)
PRICES = {fuel: Decimal(price) for fuel, price in NEUTRAL.items()}


@pytest.fixture
def rates(world):
    world.publish_drafts()
    return PublishedRates()


def supply(rates, since, code, size=None, suspended=False):
    plan = next(plan for plan in rates.plans.values() if plan.code == code)
    return Supply(
        since, plan, size and Size(Decimal(size), plan.size_kind.replace("capacity", "m3")), suspended
    )


def rated(rates, supplies, usage, kind=Kind.REGULAR, **facts):
    facts = Facts(kind, day("2024-06-10"), day("2024-07-10"), usage, **facts)
    parts, prices = rates.inputs(supplies, facts, MONTH, PRICES)
    return rate(parts, facts, prices)


def test_a_change_of_amperage_prorates_each_part_and_cuts_once(rates):
    supplies = [
        supply(rates, day("2024-04-01"), "smart-family", 30),
        supply(rates, day("2024-06-20"), "smart-family", 60),
    ]
    # 10 days, 117 kWh, blocks of 40 and 60:   316.24 + 734.80 + 1,438.20 + 17 × 25.87 = 2,929.03
    # 20 days, 233 kWh, blocks of 80 and 120: 1,264.96 + 1,469.60 + 2,876.40 + 33 × 25.87 = 6,464.67
    assert rated(rates, supplies, 350).total == 9393 + 1221


def test_a_suspended_part_pays_for_a_month_without_use(rates):
    supplies = [
        supply(rates, day("2024-04-01"), "smart-family", 10),
        supply(rates, day("2024-06-25"), "smart-family", 10, suspended=True),
    ]
    # 158.12 + 50 × 18.37 = 1,076.62; then half the minimum, 167.67, as it is above 79.06. Surcharge 174.
    assert rated(rates, supplies, 50).total == 1244 + 174


def test_what_the_charge_cannot_absorb_of_the_two_year_discount_is_carried(rates):
    supplies = [supply(rates, day("2023-07-10"), "smart-family", 10)]
    rating = rated(rates, supplies, 10, two_year_since=day("2023-07-10"))
    # 316.24 + 183.70 = 499; the surcharge of 34 is not discounted.
    assert (rating.total, rating.carried_discount) == (34, 777 - 499)


@pytest.mark.parametrize(
    ("on", "years"), [("2025-02-27", 0), ("2025-02-28", 1), ("2028-02-28", 3), ("2020-01-01", 0)]
)
def test_an_anniversary_of_a_leap_day_is_the_end_of_february(on, years):
    assert whole_years(day("2024-02-29"), day(on)) == years


def test_interest_bears_no_tax_and_tosus_three_percent_spares_other_items(rates):
    items = (Item("interest", 17, taxable=False), Item("construction", 1100))
    rating = rated(rates, [supply(rates, day("2024-04-01"), "tosu-summer-2", 1)], 0, items=items)
    # 16,170 + 1,090.10 → 17,260; × 1.03 → 17,777.
    assert (rating.total, rating.tax) == (17260 + 1117, 1669)
    assert (rating.late_total, rating.late_tax) == (17777 + 1117, 1716)


PLANS = [("kyuden-gas", None), ("kyuden-gas-m", None), ("tosu-summer-1", 7), ("smart-family", 15), ("jal-b", 60), ("jal-c", 49), ("smart-business", 6)]  # fmt: skip


@given(
    plan=st.sampled_from(PLANS),
    kind=st.sampled_from(Kind),
    start=st.dates(date(2024, 4, 1), date(2026, 10, 1)),
    days=st.integers(1, 45),
    usage=st.integers(0, 20) | st.integers(0, 5000),
    prices=st.fixed_dictionaries({fuel: st.integers(1000, 200_000).map(Decimal) for fuel in NEUTRAL}),
    splits=st.lists(
        st.tuples(st.integers(1, 44), st.booleans()), max_size=3, unique_by=lambda split: split[0]
    ),
    carried=st.integers(0, 2000),
)
def test_lines_add_up_and_no_discount_exceeds_the_charge(
    rates, plan, kind, start, days, usage, prices, splits, carried
):
    supplies = [
        supply(rates, start + timedelta(after), *plan, off) for after, off in [(0, False), *sorted(splits)]
    ]
    end = start + timedelta(days)
    facts = Facts(
        kind,
        start,
        end,
        usage,
        electricity=Size(Decimal(49), "kVA"),
        bulk_electricity=True,
        carried_discount=carried,
    )
    parts, month_prices = rates.inputs(supplies, facts, end.replace(day=1), prices)
    rating = rate(parts, facts, month_prices)

    assert sum(line.amount for line in rating.lines) == rating.total >= 0
    assert sum(line.workings["usage"] for line in rating.lines if line.code in ("block", "volume")) == usage
    for index, line in enumerate(rating.lines):
        if line.code.endswith("discount"):
            assert 0 <= -line.amount <= sum(earlier.amount for earlier in rating.lines[:index])
    explain = Explainer(parts, facts, month_prices, end.replace(day=1))
    assert all(explain(line).steps for line in rating.lines)


@given(
    plan=st.sampled_from(
        [("kyuden-gas", None), ("kyuden-gas-m", None), ("tosu-summer-1", 9), ("jal-b", 10), ("jal-c", 7)]
    ),
    kind=st.sampled_from(Kind),
    start=st.dates(date(2024, 4, 1), date(2025, 3, 31)),
    days=st.integers(1, 70),
    usage=st.integers(0, 400),
    suspended=st.booleans(),
)
def test_a_rating_shared_by_alike_periods_is_each_periods_own(
    rates, plan, kind, start, days, usage, suspended
):
    facts = Facts(kind, start, start + timedelta(days), usage, bulk_electricity=True, paper=("slip",))
    parts, prices = rates.inputs([supply(rates, day("2024-04-01"), *plan, suspended)], facts, MONTH, PRICES)
    assert rate_alike(parts, facts, prices) == rate(parts, facts, prices)
