"""The documents' tables cell by cell, and the clauses that no other test shows. Prices are neutral."""

import pytest

from billing.ledger.models import PendingItem
from billing.statements.display.presentation import Presented
from billing.statements.models import Statement
from portal import roles
from tariffs import trade
from tariffs.models import TradeStatistic
from tests.world import ACTOR, CONTRACT, NEUTRAL, day

JULY = {"from": "2024-06-10", "to": "2024-07-10"}
TOSU = {"plan": "tosu-summer-2", "size": "125kW"}

# Usage at both ends of each table: its charge, and its column of the set discount.
GAS_CHARGES = {
    5: (2146, 0),  # 913 + 5 × 246.76
    6: (2393, 1),
    15: (4614, 1),
    16: (4846, 2),  # 1,133 + 16 × 232.10
    30: (8096, 2),
    31: (8313, 3),  # 1,562 + 31 × 217.80
    100: (23342, 3),
    101: (23553, 4),  # 2,167 + 101 × 211.75
}
SMALLEST_DISCOUNTS = (100, 200, 300, 500, 700)
SET_DISCOUNTS = {
    "": SMALLEST_DISCOUNTS,
    "10A": SMALLEST_DISCOUNTS,
    "15A": SMALLEST_DISCOUNTS,
    "20A": SMALLEST_DISCOUNTS,
    "30A": (100, 400, 600, 800, 1000),
    "40A": (100, 400, 700, 900, 1100),
    "50A": (100, 400, 800, 1000, 1200),
    "60A": (100, 400, 900, 1100, 1300),
    "6kVA": (100, 600, 1400, 2200, 3000),
    "7kVA": (100, 600, 1400, 2300, 3100),
    "8kVA": (100, 600, 1400, 2400, 3200),
    "9kVA": (100, 600, 1400, 2500, 3300),
    "10kVA": (100, 600, 1400, 2500, 3400),
    "11kVA": (100, 600, 1400, 2500, 5000),
    "49kVA": (100, 600, 1400, 2500, 5000),
}


def totals(world, rows):
    content = [{"id": index, **NEUTRAL, **JULY, **row} for index, row in enumerate(rows)]
    return [int(row["total"]) for row in world.run("quote", world.file(content)).rows]


def month_to(last):
    """A regular period that ends on the 10th of the month."""
    year, month = map(int, last.split("-"))
    return {"from": f"{year - (month == 1)}-{(month - 2) % 12 + 1:02}-10", "to": f"{last}-10"}


def july_statement(world, usage, **columns):
    world.contract("1", **columns)
    world.readings("1", {"2024-07-10": 100 + usage})
    world.bill("2024-07")
    return Statement.objects.get()


def test_gas_follows_every_cell_of_its_tables_and_of_the_set_discount(world):
    rows, expected = [], []
    for size, discounts in SET_DISCOUNTS.items():
        for usage, (charge, column) in GAS_CHARGES.items():
            rows.append({"plan": "kyuden-gas", "electricity": size, "usage": usage})
            expected.append(charge - discounts[column])
    assert totals(world, rows) == expected


def test_gas_m_follows_every_cell_of_its_tables_and_of_its_discount(world):
    rows = [{"plan": "kyuden-gas-m", "electricity": "bulk", "usage": usage} for usage in GAS_CHARGES]
    assert totals(world, rows) == [
        charge - SMALLEST_DISCOUNTS[column] for charge, column in GAS_CHARGES.values()
    ]


def test_gas_m_has_four_tables_at_8_percent_for_october_2019(world):
    expected = {
        10: 3319 - 200,  # 896.40 + 10 × 242.28
        20: 5670 - 300,  # 1,112.40 + 20 × 227.88
        50: 12225 - 500,  # 1,533.60 + 50 × 213.84
        200: 43707 - 700,  # 2,127.60 + 200 × 207.90
    }
    row = {"plan": "kyuden-gas-m", "electricity": "bulk", **month_to("2019-10")}
    assert totals(world, [{**row, "usage": usage} for usage in expected]) == list(expected.values())


@pytest.mark.parametrize(("plan", "electricity"), [("kyuden-gas", ""), ("kyuden-gas-m", "bulk")])
def test_gas_is_prorated_just_beyond_each_limit_of_days(world, plan, electricity):
    # 20 m³ are 4,642 in table B, with 300 off unless the period is the last.
    cases = [
        ("regular", "2024-06-16", 906 + 4642 - 300),  # 24 days: 1,133 × 24 ÷ 30
        ("regular", "2024-06-15", 1133 + 4642 - 300),
        ("regular", "2024-06-05", 1133 + 4642 - 300),
        ("regular", "2024-06-04", 1359 + 4642 - 300),  # 36 days
        ("first", "2024-06-12", 1095 + 4642 - 300),  # 29 days, with the first
        ("first", "2024-06-11", 1133 + 4642 - 300),
        ("first", "2024-06-05", 1359 + 4642 - 300),
        ("final", "2024-06-11", 1095 + 4642),
        ("final", "2024-06-10", 1133 + 4642),
        ("final", "2024-06-04", 1359 + 4642),
    ]
    row = {"plan": plan, "electricity": electricity, "usage": 20}
    rows = [{**row, "kind": kind, "from": since} for kind, since, _total in cases]
    assert totals(world, rows) == [total for *_case, total in cases]


def test_each_electricity_plan_has_its_own_blocks_and_those_by_amperes_a_minimum(world):
    # The surcharge is 3.49 a kWh.
    cases = [
        ("smart-family", "30A", 400, 10054 + 1396),  # 948.72 + 120 × 18.37 + 180 × 23.97 + 100 × 25.87
        ("smart-business", "10kVA", 400, 12750 + 1396),  # 3,162.40 + 400 × 23.97
        ("jal-b", "30A", 400, 10148 + 1396),  # 948.72 + 120 × 18.35 + 180 × 23.95 + 100 × 26.87
        ("jal-c", "10kVA", 400, 12362 + 1396),  # 3,162.40, and the same blocks
        ("smart-family", "10A", 1, 335 + 3),  # 316.24 + 18.37 is under 335.34
        ("jal-b", "10A", 1, 335 + 3),
    ]
    rows = [{"plan": plan, "size": size, "usage": usage} for plan, size, usage, _total in cases]
    assert totals(world, rows) == [total for *_case, total in cases]


def test_the_fuel_and_island_adjustments_have_no_cap(world):
    # Fuel: 1,060 + 37,220 + 53,785 = 92,065 → 92,100, and 64,700 × 0.000136 → 8.80.
    # Island: 120,700 × 0.000003 → 0.36. So 100 kWh are 948.72 + 1,837 + 880 + 36, and 349 of surcharge.
    prices = {"crude": 200000, "lng": 200000, "coal": 50000}
    assert totals(world, [{"plan": "smart-family", "size": "30A", "usage": 100, **prices}]) == [3701 + 349]


@pytest.mark.parametrize(
    ("prices", "shown"),
    [
        ({"lng": 94610, "lpg": 95700}, "8.64円"),  # 9,700 above: 240.74 − 232.10
        ({"lng": 80000, "lpg": 80000}, "−4.46円"),  # 5,000 below: 227.64 − 232.10
    ],
)
def test_the_adjustment_a_cubic_metre_is_the_adjusted_price_less_the_base(world, prices, shown):
    world.prices("2024-07", "2024-07", **prices)
    statement = july_statement(world, 20)
    adjustment = Presented(statement.document, statement.month).lines[2]
    assert (adjustment.label, shown in adjustment.calculation) == ("原料費調整額", True)


def test_each_months_prices_are_those_of_five_to_three_months_before(world):
    months = [f"2024-{month:02}" for month in range(8, 13)] + [f"2025-{month:02}" for month in range(1, 10)]
    for index, month in enumerate(months):
        TradeStatistic.objects.create(month=day(month), lng_quantity=1000, lng_value=90000 + 300 * index)
    found = [trade.draft_prices(day(f"2025-{month:02}"), actor=ACTOR).lng for month in range(1, 13)]
    # January has August to October, whose mean is September's 90,300. December has August's 93,600.
    assert found == list(range(90300, 93601, 300))


@pytest.mark.parametrize(("plan", "electricity"), [("kyuden-gas", ""), ("kyuden-gas-m", "bulk")])
def test_the_2024_subsidy_is_15_yen_to_may_and_half_of_that_in_june(world, plan, electricity):
    row = {"plan": plan, "electricity": electricity, "usage": 20}
    rows = [{**row, **month_to(f"2024-{month:02}")} for month in range(2, 8)]
    assert totals(world, rows) == [5475 - 300] * 4 + [5475 - 150, 5475]


def test_the_subsidy_also_comes_off_a_price_below_the_base(world):
    # 80,344 → 80,340 is 5,000 below. 232.10 − 4.455 − 15 → 212.64, and 1,133 + 20 × 212.64 = 5,385.80.
    row = {"plan": "kyuden-gas", "usage": 20, "lng": 80000, "lpg": 80000, **month_to("2024-03")}
    assert totals(world, [row]) == [5385 - 300]


def test_each_cost_that_staff_enter_is_a_line_of_the_next_statement(world, client):
    costs = {"construction": 11000, "meter_test": 2200, "penalty": 3300, "settlement": 4400, "other": 550}
    world.prices("2024-07", "2024-07")
    world.contract("1")
    client.force_login(world.staff("clerk", roles.OPERATOR))
    for kind, amount in costs.items():
        cost = {"contract": "1", "kind": kind, "amount": amount, "taxable": "on", "reason": "実費"}
        client.post("/admin/ledger/pendingitem/add/", cost)
    statement = july_statement(world, 20)
    lines = Presented(statement.document, statement.month).lines
    assert {line.code: line.amount for line in lines if line.code in PendingItem.BY_HAND} == costs
    assert statement.total == 5475 + 21450


def test_tosus_summer_runs_from_the_april_reading_to_novembers(world):
    world.publish_drafts()
    row = {**TOSU, "usage": 100, "lng": 56000, "lpg": 56000}  # no adjustment
    rows = [{**row, **month_to(f"2025-{month:02}")} for month in (3, 4, 11, 12)]
    summer, winter = 16170 + 10901 + 11277, 20614  # 1,740.20 + 100 × 188.74
    assert totals(world, rows) == [winter, summer, summer, winter]


def test_tosus_early_and_late_prices_each_state_their_tax(world):
    world.prices("2024-07", "2024-07")
    rating = july_statement(world, 100, **TOSU).document.rating
    # 16,170 + 10 × 1,090.10 + 100 × 138.69, and 3% more. Each holds an eleventh, cut to the yen.
    assert (rating.total, rating.tax, rating.late_total, rating.late_tax) == (40940, 3721, 42168, 3833)


def test_tosus_fixed_charge_is_for_each_meter(world):
    world.prices("2024-07", "2024-07")
    world.load("contracts", [{**CONTRACT, **TOSU, "contract_number": "1", "meter_number": m} for m in "AB"])
    reading = {"contract_number": "1", "date": "2024-07-10", "value": 150}
    world.load("readings", [{**reading, "meter_number": meter} for meter in "AB"])
    world.bill("2024-07")
    assert world.totals() == [2 * 16170 + 10901 + 13869]


def test_tosu_bills_an_end_after_the_reading_day_in_the_same_month(world):
    world.prices("2024-07", "2024-07")
    world.contract("1", **TOSU, end_date="2024-07-25")
    world.readings("1", {"2024-07-10": 200, "2024-07-25": 230})
    world.bill("2024-07")
    assert [(row["month"], row["usage"]) for row in world.statements()] == [
        ("2024-07", "100"),
        ("2024-07", "30"),
    ]
