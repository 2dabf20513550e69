from datetime import date, timedelta

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from hypothesis import given, settings
from hypothesis import strategies as st

from billing.contracts.models import ContractPlan
from billing.ledger.models import LedgerEntry, PendingItem
from billing.metering.models import Ruling
from billing.statements.models import Hold, Statement
from core import approval
from core.dates import add_months, day_in_month
from core.models import OutboxMessage
from tariffs.models import Subsidy
from tests.workings import portfolio_statements
from tests.world import ACTOR, day
from tools import portfolio

# With no adjustment, 20 m³ of table B is 1,133 + 4,642 = 5,775 before the discount.
POWER = {"plan": "smart-family", "size": "40A", "meter_digits": 5}


def assert_portfolio(rows):
    expected = portfolio_statements()
    assert [{column: row[column] for column in expected[0]} for row in rows] == expected


@pytest.mark.parametrize("months", [["2024-05", "2024-06", "2024-07", "2024-08"], ["2024-08"]])
@pytest.mark.parametrize("chunk_size", [1, 1000])
def test_the_example_portfolio_is_billed_to_the_yen(world, settings, months, chunk_size):
    settings.CHUNK_SIZE = chunk_size
    world.portfolio()
    assert sum(world.bill(month, "--keep-due-dates")["issued"] for month in months) == 63
    assert_portfolio(world.statements())
    world.check_books()


def test_importing_and_billing_twice_changes_nothing(world):
    def everything():
        return [
            list(model.objects.order_by("pk").values())
            for model in (Statement, LedgerEntry, OutboxMessage, Hold)
        ]

    world.portfolio()
    world.bill("2024-08")
    before = everything()
    world.portfolio()
    assert world.bill("2024-08") == {"issued": 0, "skipped": 7, "held": 14}
    assert everything() == before
    assert world.flagged() == []


def test_a_dry_run_counts_and_stores_nothing(world):
    world.portfolio()
    assert world.bill("2024-08", "--dry-run") == {"issued": 63, "skipped": 0, "held": 14}
    assert (world.statements(), world.holds()) == ([], {})


def test_a_hold_stops_nobody_else_and_is_lifted_once_mended(world):
    world.prices("2024-07", "2024-07", crude="")
    world.contract("G1")
    world.contract("G2", customer_number="C2")
    world.contract("E1", customer_number="C3", **POWER)
    world.readings("G1", {"2024-07-10": 120})
    world.readings("E1", {"2024-07-10": 200})
    assert world.bill("2024-07") == {"issued": 1, "skipped": 0, "held": 2}
    assert world.holds() == {"G2": "missing_reading", "E1": "missing_price"}
    assert world.bill("2024-06") == {"issued": 0, "skipped": 3, "held": 0}
    assert len(world.holds()) == 2

    world.prices("2024-07", "2024-07")
    world.readings("G2", {"2024-07-10": 120})
    assert world.bill("2024-07") == {"issued": 2, "skipped": 1, "held": 0}
    assert world.holds() == {}


def test_a_reading_is_not_missing_before_its_day(world):
    world.contract("G1")
    world.today = day("2024-07-09")
    assert world.bill("2024-07") == {"issued": 0, "skipped": 1, "held": 0}
    world.today = day("2024-07-10")
    assert world.bill("2024-07")["held"] == 1


def test_a_draft_subsidy_holds_its_month_until_staff_decide(world):
    world.prices()
    world.contract("G1", opening_date="2025-07-10")
    world.readings("G1", {"2025-08-10": 120})
    world.bill("2025-08")
    assert world.holds() == {"G1": "draft_subsidy"}
    approval.discard(Subsidy.objects.get(first_month=day("2025-08")), actor=ACTOR)
    world.bill("2025-08")
    assert world.totals() == [5775 - 300]


def test_a_skipped_month_is_held_rather_than_billed_as_one_long_period(world):
    world.prices()
    for number in ("G1", "G2"):
        world.contract(number, customer_number=number)
        world.readings(number, {"2024-08-10": 140})
    assert world.bill("2024-08")["held"] == 2
    world.readings("G1", {"2024-07-10": 120})
    Ruling.objects.create(
        contract=world.contract("G2", customer_number="G2"), date=day("2024-08-10"), long_accepted=True
    )
    world.bill("2024-08")
    assert world.totals("G1") == [5475, 5475]
    assert world.totals("G2") == [11587 - 300]  # 1,133 × 61 ÷ 30 = 2,303.76, and 9,284


@pytest.mark.parametrize(
    ("power", "discount"),
    [
        ({}, 700),
        ({"address": "見本県 見本市１－１"}, 700),
        ({"address": "見本県見本市1-2"}, 300),
        ({"customer_number": "C2"}, 300),
        ({"plan": "smart-family-solo"}, 300),
        ({"start_date": "2024-07-10", "opening_date": ""}, 700),
        ({"start_date": "2024-07-11", "opening_date": ""}, 300),
        ({"end_date": "2024-07-10"}, 300),
        ({"end_date": "2024-07-11"}, 700),
    ],
)
def test_gas_pairs_with_the_same_customers_set_plan_on_the_reading_day(world, power, discount):
    world.prices("2024-07", "2024-07")
    world.contract("G1")
    world.contract("E1", **{**POWER, **power})
    world.readings("G1", {"2024-07-10": 120})
    world.bill("2024-07")
    assert world.totals("G1") == [5775 - discount]


@pytest.mark.parametrize(("end", "total"), [("2024-07-11", 5475), ("2024-07-10", 5775)])
def test_the_bulk_discount_ends_with_the_buildings_electricity(world, end, total):
    world.prices("2024-07", "2024-07")
    world.contract("G1", plan="kyuden-gas-m", bulk_end_date=end)
    world.readings("G1", {"2024-07-10": 120})
    world.bill("2024-07")
    assert world.totals() == [total]


def test_a_second_reading_in_october_2019_still_has_the_old_rates(world):
    world.prices("2019-10", "2019-11")
    world.contract("G1", plan="kyuden-gas-m", start_date="2019-04-01", opening_date="2019-10-01")
    world.readings("G1", {"2019-10-31": 123})
    world.bill("2019-10")
    assert world.totals() == [6053]


def test_a_reading_can_name_its_month_and_a_final_bill_follows_it(world):
    world.prices()
    world.contract("G1", end_date="2024-07-20", reading_day=1, opening_date="2024-06-01")
    world.load(
        "readings", "contract_number,date,value,month\nG1,2024-06-30,120,2024-07\nG1,2024-07-20,130,\n"
    )
    assert world.bill("2024-07")["issued"] == 1
    world.bill("2024-08")
    assert [row["month"] for row in world.statements()] == ["2024-07", "2024-08"]


def test_gas_may_start_and_end_on_one_day(world):
    world.prices("2024-07", "2024-07")
    world.contract("G1", start_date="2024-07-03", end_date="2024-07-03", opening_date="")
    world.readings("G1", {"2024-07-03": 101})
    world.bill("2024-07")
    assert world.totals() == [269]  # 1 m³ a day is table B: 37.76 + 232.10


def test_items_and_paper_fees_go_on_the_next_statement_once(world):
    world.prices()
    contract = world.contract(
        "E1", **POWER, payment_method="slip", paper_notices="usage", end_date="2024-08-10"
    )
    PendingItem.objects.create(contract=contract, kind="construction", amount=5500)
    world.readings("E1", {"2024-07-10": 200, "2024-08-10": 300})
    world.bill("2024-08")
    # 1,264.96 + 1,837 → 3,101, surcharge 349, fees 330.
    assert world.totals() == [3780 + 5500, 3780]
    PendingItem.objects.create(contract=contract, kind="goodwill", amount=-500)
    assert world.bill("2025-03")["issued"] == 1
    assert world.bill("2025-03")["issued"] == 0
    assert [(row["total"], row["tax"], row["usage"]) for row in world.statements()][-1] == ("-500", "-45", "")
    world.check_books()


def test_a_contract_with_broken_data_is_held_and_the_rest_are_billed(world):
    world.portfolio()
    ContractPlan.objects.filter(contract__number="0000000002").delete()
    assert world.bill("2024-05") == {"issued": 20, "skipped": 0, "held": 1}
    assert world.holds() == {"0000000002": "error"}


def test_a_chunk_takes_as_many_queries_for_many_contracts_as_for_few(world):
    world.run("import_prices", portfolio.write_prices(world.folder))

    def queries(count):
        world.run("import_contracts", portfolio.write_contracts(world.folder, count))
        world.run("import_readings", portfolio.write_readings(world.folder, count, 1))
        world.flagged()
        with transaction.atomic(), CaptureQueriesContext(connection) as captured:
            assert world.bill("2024-05")["issued"] == count
            transaction.set_rollback(True)
        return len(captured)

    assert queries(200) == queries(900)


@settings(max_examples=25)
@given(
    plan=st.sampled_from([{"plan": "kyuden-gas"}, POWER]),
    reading_day=st.sampled_from([1, 28, 29, 30, 31]) | st.integers(1, 31),
    slips=st.lists(st.integers(-3, 3), min_size=14, max_size=14),
    last_days=st.integers(1, 25),
    runs=st.sets(st.integers(0, 14), max_size=3),
)
def test_periods_cover_each_day_once_through_a_leap_february(
    world, plan, reading_day, slips, last_days, runs
):
    with transaction.atomic():
        start, world.today = date(2023, 1, 31), day("2024-06")
        if plan is POWER:
            world.version("smart-family", effective_date=day("2023-01"))
        world.prices("2023-01", "2024-06")
        dates = [
            day_in_month(add_months(start, n + 1), reading_day) + timedelta(slip)
            for n, slip in enumerate(slips)
        ]
        dates = [each for each in dates if each > start] + [end := dates[-1] + timedelta(last_days)]
        world.contract("X", **plan, start_date=start, end_date=end, opening_date="", reading_day=reading_day)
        world.readings("X", {each: 100 + 10 * n for n, each in enumerate(dates, 1)})
        for months in (*sorted(runs), 17):
            world.bill(f"{add_months(start, months):%Y-%m}")

        rows = world.statements()
        billed = [
            n
            for row in rows
            for n in range(day(row["period_start"]).toordinal(), day(row["period_end"]).toordinal() + 1)
        ]
        assert billed == list(range(start.toordinal(), end.toordinal() + (plan is not POWER)))
        assert sum(world.usages()) == 10 * len(dates)
        transaction.set_rollback(True)
