import pytest
from django.core import mail

from billing.contracts.models import Contract
from billing.ledger.models import PendingItem
from billing.metering.models import Reading
from billing.statements.models import Bill, Statement
from billing.workflows import readings
from billing.workflows.cancellation import cancel_bill
from billing.workflows.recalculation import apply_preview, start_recalculation
from core import outbox
from core.errors import RefusalError
from core.jobs import control
from tests.world import ACTOR, NEUTRAL, day

JULY, AUGUST, SEPTEMBER = "G1-20240710", "G1-20240810", "G1-20240910"


@pytest.fixture
def gas(world):
    """20 m³ a month: 5,475 yen, and 350 less in September for the subsidy."""
    world.prices()
    world.contract("G1", email="hanako@example.com")
    world.readings("G1", {"2024-07-10": 120, "2024-08-10": 140, "2024-09-10": 160})
    world.bill("2024-09", "--keep-due-dates")
    assert world.totals() == [5475, 5475, 5125]
    yield world
    world.check_books()


def reading(on):
    return Reading.objects.current().get(date=day(on))


def test_a_corrected_reading_revises_its_period_and_the_next(gas):
    assert "120" in gas.readings("G1", {"2024-07-10": 122}, fails=True).err
    gas.readings("G1", {"2024-07-10": 122}, "--correct")
    assert gas.flagged() == [JULY, AUGUST]
    # 22 m³: 6,239 − 300. 18 m³: 5,310 − 300.
    changes = [("G1", "2024-07-10", "5475", "5939"), ("G1", "2024-08-10", "5475", "5010")]
    assert gas.recalculate("2024-07", "2024-09") == changes
    assert gas.totals() == [5475, 5475, 5125]

    assert gas.recalculate("2024-07", "2024-09", apply=True) == changes
    rows = gas.statements()
    assert [(row["revision"], row["total"]) for row in rows] == [("2", "5939"), ("2", "5010"), ("1", "5125")]
    assert (gas.balance("G1"), gas.flagged()) == (5939 + 5010 + 5125, [])
    assert rows[0]["due_date"] == "2024-08-09"
    # 30 days after 1 December is 31 December, and the banks open on 4 January.
    assert [s.increase_due_date for s in Statement.objects.filter(revision=2).order_by("pk")] == [
        day("2027-01-04"),
        None,
    ]
    assert gas.recalculate("2024-07", "2024-09", apply=True) == []


def test_the_customer_is_told_of_a_correction_and_its_reason(gas):
    outbox.deliver()
    gas.load("prices", [{"month": "2024-08", **NEUTRAL, "lng": 95000}], "--correct")
    assert gas.flagged() == [AUGUST]
    gas.recalculate("2024-01", "2024-12", apply=True)
    assert outbox.deliver() == 1
    assert "2024年8月分のご請求を訂正しました" in mail.outbox[-1].subject
    assert all(
        text in mail.outbox[-1].body
        for text in ("5,475円", "5,642円", "訂正のため", f"/statements/{AUGUST}-2/")
    )


def test_a_moved_reading_date_replaces_both_neighbours_even_if_one_month_is_asked_for(gas):
    readings.correct_reading(
        reading("2024-07-10"),
        date=day("2024-07-12"),
        value=120,
        month=None,
        today=gas.today,
        actor=ACTOR,
        reason="日付",
    )
    assert gas.bill("2024-09")["issued"] == 0
    gas.recalculate("2024-07", "2024-07", apply=True)
    periods = [(row["statement_number"], row["period_start"], row["period_end"]) for row in gas.statements()]
    assert periods[:2] == [
        ("G1-20240712-1", "2024-06-11", "2024-07-12"),
        (f"{AUGUST}-2", "2024-07-13", "2024-08-10"),
    ]
    assert gas.balance("G1") == 5475 + 5475 + 5125

    readings.correct_reading(
        reading("2024-07-12"),
        date=day("2024-07-10"),
        value=120,
        month=None,
        today=gas.today,
        actor=ACTOR,
        reason="戻す",
    )
    gas.recalculate("2024-08", "2024-08", apply=True)
    assert [row["statement_number"] for row in gas.statements()] == [
        f"{JULY}-3",
        f"{AUGUST}-3",
        f"{SEPTEMBER}-1",
    ]


def test_items_stay_with_revisions_and_follow_a_moved_period(gas):
    PendingItem.objects.create(contract=Contract.objects.get(), kind="meter_test", amount=1000)
    gas.readings("G1", {"2024-10-10": 180})
    gas.bill("2024-10")
    gas.readings("G1", {"2024-10-10": 182}, "--correct")
    gas.recalculate("2024-10", "2024-10", apply=True)
    assert gas.totals()[-1] == 5554 + 1000  # 1,133 + 22 × 214.60 − 300
    readings.correct_reading(
        reading("2024-10-10"),
        date=day("2024-10-09"),
        value=182,
        month=None,
        today=gas.today,
        actor=ACTOR,
        reason="日付",
    )
    gas.recalculate("2024-10", "2024-10", apply=True)
    assert (gas.totals()[-1], PendingItem.objects.get().bill_number) == (6554, "G1-20241009")


def test_a_late_electricity_contract_flags_and_corrects_the_paired_gas(gas):
    gas.contract("E1", plan="jal-b", size="60A", start_date="2024-08-01", opening_date="")
    assert gas.flagged() == [AUGUST, SEPTEMBER]
    gas.recalculate("2024-07", "2024-09", "--contract", "G1", apply=True)
    assert gas.totals() == [5475, 4875, 4525]
    gas.contract(
        "E1", plan="jal-b", size="60A", start_date="2024-08-01", opening_date="", end_date="2024-09-01"
    )
    assert gas.flagged() == [SEPTEMBER]


def test_a_backdated_end_cancels_later_bills_and_makes_the_last_one_final(gas):
    gas.contract("G1", end_date="2024-08-10")
    assert gas.recalculate("2024-07", "2024-09", apply=True) == [
        ("G1", "2024-08-10", "5475", "5775"),
        ("G1", "2024-09-10", "5125", ""),
    ]
    assert (gas.balance("G1"), gas.bill("2024-12")["issued"]) == (5475 + 5775, 0)


def test_a_superseded_tariff_revises_only_the_bills_that_change(gas):
    gas.version("kyuden-gas", correction=True, unit_prices={3: "200"})
    assert len(gas.flagged()) == 3
    assert gas.recalculate("2024-07", "2024-09", apply=True) == []
    assert gas.flagged() == []


def test_a_cancelled_period_is_billed_again_under_the_next_revision(gas):
    cancel_bill(Bill.objects.get(pk=AUGUST), today=gas.today, actor=ACTOR, reason="誤発行")
    with pytest.raises(RefusalError, match="すでに"):
        cancel_bill(Bill.objects.get(pk=AUGUST), today=gas.today, actor=ACTOR, reason="誤発行")
    assert (gas.totals(), gas.balance("G1")) == ([5475, 5125], 10600)
    assert "2024-07-11 から 2024-08-10" in gas.run("check_books").err
    gas.bill("2025-06")
    assert [row["revision"] for row in gas.statements()] == ["1", "3", "1"]


def test_a_contract_that_cannot_be_rated_is_reported_and_left_as_it_is(gas):
    gas.readings("G1", {"2024-08-10": 110}, "--correct")
    result = gas.run("recalculate", "--from", "2024-07", "--to", "2024-09", "--apply", "--reason", "x")
    assert "G1: 2024-08-10 の指針 110" in result.err
    assert (gas.totals(), gas.flagged()) == ([5475, 5475, 5125], [AUGUST, SEPTEMBER])


def test_what_is_applied_is_what_was_previewed(gas):
    gas.readings("G1", {"2024-09-10": 162}, "--correct")
    preview = start_recalculation(first=day("2024-09"), last=day("2024-09"), actor=ACTOR)
    control.finish(preview)
    gas.readings("G1", {"2024-09-10": 190}, "--correct")
    counts = control.finish(apply_preview(preview, actor=ACTOR, reason="訂正")).counts
    assert (counts["changed"], counts["held"], gas.totals()[-1]) == (0, 1, 5125)


def test_a_changed_carried_discount_reaches_the_bill_after_the_range(world):
    world.prices()
    world.contract("E1", plan="smart-family", size="10A", two_year_since="2023-07-01")
    world.readings("E1", {"2024-07-10": 110, "2024-08-10": 210})
    world.bill("2024-08")
    assert world.totals() == [34, 2153 - 278 + 349]
    world.contract("E1", "--correct", plan="smart-family", size="20A", two_year_since="2023-07-01")
    world.recalculate("2024-07", "2024-07", apply=True)
    assert world.totals() == [816 - 777 + 34, 2469 + 349]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--to", "2024-09", "--apply"), "--reason"),
        (("--to", "2024-01"), "より前"),
        (("--to", "2024-09", "--contract", "nobody"), "nobody"),
        (("--to", "2024-13"), "2024-13"),
    ],
)
def test_a_wrong_request_is_refused_with_its_cause(world, arguments, cause):
    assert cause in world.run("recalculate", "--from", "2024-07", *arguments, fails=True).err


def test_a_corrected_price_that_leaves_a_total_as_it_was_makes_no_revision(world):
    world.prices("2024-07", "2024-07")
    for number, value in (("E1", 101), ("E2", 200)):
        world.contract(number, plan="jal-b", size="10A")
        world.readings(number, {"2024-07-10": value})
    world.bill("2024-07")
    # The island adjustment becomes −0.03; the fuel average still rounds to 27,400. E1 pays the minimum.
    world.load("prices", [{"month": "2024-07", "lng": 85000, "crude": 69300}], "--correct")
    assert world.recalculate("2024-07", "2024-07", apply=True) == [("E2", "2024-07-09", "2500", "2497")]
    assert world.flagged() == []
