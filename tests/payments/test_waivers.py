"""`recalculate --decreases-only`."""

import pytest

from billing.metering.models import Reading
from billing.statements.models import Statement, Waiver
from billing.workflows import readings
from tests.payments.till import GAS
from tests.world import day

pytestmark = pytest.mark.usefixtures("books_balance")
ONLY = ("2024-07", "2024-08", "--decreases-only")


@pytest.fixture
def misread(till, world):
    """G1 used 16 m³, which is 4,546. G2 used 30, which is 7,796."""
    till.july("G1", "G2")
    world.readings("G1", {"2024-07-10": 116}, "--correct")
    world.readings("G2", {"2024-07-10": 130}, "--correct")


@pytest.mark.usefixtures("misread")
def test_overcharges_are_refunded_and_undercharges_recorded_as_waived(world, clerk):
    assert world.recalculate(*ONLY) == [("G1", "2024-07-10", "5475", "4546")]
    assert not Waiver.objects.exists()
    world.recalculate(*ONLY, apply=True)
    world.recalculate(*ONLY, apply=True)
    assert (world.totals(), world.flagged()) == ([4546, GAS], [])
    assert Waiver.objects.values_list("statement", "amount").get() == ("G2-20240710-1", 2321)
    assert "2,321円" in clerk.get("/admin/statements/waiver/").text


@pytest.mark.usefixtures("misread")
def test_what_was_waived_is_never_charged_later(till, world):
    world.recalculate(*ONLY, apply=True)
    assert world.recalculate("2024-07", "2024-07", apply=True) == []
    till.correct("G2", 129)
    assert world.totals("G2") == [GAS]


def test_a_later_and_larger_increase_is_charged_only_beyond_the_waiver(till, world):
    till.july("G1")
    world.readings("G1", {"2024-07-10": 122}, "--correct")  # 5,939
    world.recalculate(*ONLY, apply=True)
    till.correct("G1", 130)
    assert world.totals() == [7796 - (5939 - GAS)]


def test_a_bill_whose_dates_change_is_replaced_with_the_increase_taken_off(till, world, client):
    till.july("G1")
    readings.correct_reading(Reading.objects.get(), date=day("2024-07-09"), value=122, month=None, **till.why)
    world.recalculate(*ONLY, apply=True)
    assert (world.totals(), world.balance("G1")) == ([GAS], GAS)
    assert Statement.objects.get(pk="G1-20240709-1").increase_due_date is None
    client.force_login(world.customer("a@example.com", "G1"))
    assert "訂正による増額の免除" in client.get("/statements/G1-20240709-1/").text
    assert till.august("G1")["period_start"] == "2024-07-10"
