import pytest

from billing.ledger.models import PendingItem
from billing.payments.models import Payment
from billing.payments.receiving import intake, reversals
from billing.statements.models import Bill
from billing.workflows.cancellation import cancel_bill
from tests.payments.till import GAS, POWER, TOSU
from tests.pdfs import text_of
from tests.world import ACTOR, day

pytestmark = pytest.mark.usefixtures("books_balance")


@pytest.mark.parametrize(("paid", "interest"), [("2024-08-19", 0), ("2024-08-20", 13), ("2024-08-23", 17)])
def test_4500_yen_before_tax_bears_17_yen_after_14_days_and_none_after_10(till, world, paid, interest):
    PendingItem.objects.create(contract=till.contract("G1"), kind="goodwill", amount=4950 - GAS, reason="-")
    world.today = day("2024-07-11")
    world.bill("2024-07")
    till.pay("G1-20240710-1", paid, 4950)
    august = till.august("G1")
    assert [int(august[name]) for name in ("late_charge", "total", "tax")] == [interest, GAS + interest, 497]


def test_the_statement_shows_how_the_interest_was_worked_out(till, world, client):
    till.july("E1")
    till.pay("E1", "2024-10-08", POWER)
    number = till.august("E1")["statement_number"]
    client.force_login(world.customer("a@example.com", "E1"))
    # 5,768 − 524 − (698 − 63) = 4,609
    working = "4,609円 × 年 10% × 60日 ÷ 365 ＝ 75円"
    assert working in client.get(f"/statements/{number}/").text
    assert working.replace(" ", "") in text_of(client.get(f"/statements/{number}/pdf/").content)


def test_the_base_can_be_switched_to_the_whole_total(till, world):
    world.version("smart-family-solo", correction=True, interest_on_total=True)
    till.july("E1")
    till.pay("E1", "2024-10-08", POWER)
    assert till.waiting() == [94]  # 5,768 × 10% × 60 ÷ 365


def test_each_late_part_bears_interest_on_its_share_and_earlier_interest_bears_none(till):
    till.july("G1")
    for when, amount in (("2024-08-09", 1475), ("2024-09-08", 3000), ("2024-10-08", 1000)):
        till.pay("G1", when, amount)
    # 4,978 × 3,000 ÷ 5,475 for 30 days is 22.4; 4,978 × 1,000 ÷ 5,475 for 60 days is 14.9.
    assert till.august("G1")["late_charge"] == "36"
    till.pay("G1", "2025-09-09", GAS + 36)
    assert till.waiting() == [497]  # 4,978 for 365 days


@pytest.mark.parametrize(
    ("plan", "opening", "read", "due", "free", "charged"),
    [
        ({}, "2024-03-03", "2024-04-03", "2024-05-07", "2024-05-17", "2024-05-18"),
        ({}, "2024-11-01", "2024-12-01", "2025-01-06", "2025-01-16", "2025-01-17"),
        (
            {"plan": "tosu-summer-2", "size": "10m3"},
            "2024-03-13",
            "2024-04-13",
            "2024-05-07",
            "2024-05-07",
            "2024-05-08",
        ),
    ],
)
def test_deadlines_move_over_golden_week_and_new_year(till, world, plan, opening, read, due, free, charged):
    for number in ("A", "B"):
        world.contract(number, start_date="2024-01-01", opening_date=opening, reading_day=read[-2:], **plan)
        world.readings(number, {read: 120})
    world.bill(read[:7], "--keep-due-dates")
    assert [row["due_date"] for row in world.statements()] == [due, due]
    till.pay("A", free, world.totals()[0])
    till.pay("B", charged, world.totals()[1])
    assert list(PendingItem.objects.values_list("contract__number", flat=True)) == ["B"]


@pytest.mark.parametrize(
    "payments",
    [[("2024-07-31", TOSU)], [("2024-07-30", TOSU - 1), ("2024-07-31", 1)], [("2024-07-31", 42168)]],
)
def test_tosus_three_percent_is_taxed_and_goes_on_the_next_statement(till, world, payments):
    till.july("T1")
    for when, amount in payments:
        till.pay("T1", when, amount)
    august = till.august("T1")
    assert [august[name] for name in ("late_charge", "total", "tax")] == ["1228", "42168", "3833"]
    assert world.balance("T1") == TOSU + 42168 - sum(amount for _, amount in payments)


def test_an_ended_contract_gets_a_statement_of_its_own(till, world):
    till.july("G1", end_date="2024-07-10")
    till.pay("G1", "2024-09-08", 5775)  # a final bill has no set discount
    world.bill("2024-09")
    last = world.statements()[-1]
    assert [last[name] for name in ("period_start", "total", "tax", "late_charge")] == ["", "43", "0", "43"]


def test_a_downward_correction_gives_credit_and_works_the_interest_out_again(till, world):
    till.july("G1")
    till.pay("G1", "2024-10-08", GAS)
    assert till.august("G1")["late_charge"] == "81"  # 4,978 for 60 days
    till.correct("G1", 116)  # 1,133 + 16 × 232.10 − 300 = 4,546, and 4,133 before tax
    assert (till.waiting()[0], till.owed("G1")) == (67 - 81, [GAS + 81 - (GAS - 4546)])


def test_an_increase_has_thirty_days_of_its_own(till, world):
    till.july("G1")
    till.pay("G1", "2024-08-09", GAS)
    till.on("2024-10-01")
    till.correct("G1", 130)  # 7,796, and 7,088 before tax; the increase is due on 31 October
    till.pay("G1", "2024-11-10", 1000)
    assert till.waiting() == []
    till.pay("G1", "2024-12-30", 1321)
    assert till.waiting() == [19]  # 7,088 × 1,321 ÷ 7,796 for 60 days


@pytest.mark.parametrize("undo", ["reverse", "excuse", "cancel"])
@pytest.mark.parametrize("billed", [False, True])
def test_interest_goes_when_its_cause_does(till, world, undo, billed):
    till.july("G1")
    till.pay("G1-20240710", "2024-10-08", GAS)
    if billed:
        till.august("G1")
    why = {"today": world.today, "actor": ACTOR, "reason": "誤り"}
    if undo == "cancel":
        cancel_bill(Bill.objects.get(pk="G1-20240710"), **why)
    else:
        {"reverse": reversals.reverse, "excuse": intake.excuse}[undo](Payment.objects.get(), **why)
    # Once July is cancelled, the money pays August, which was due on 9 September: 29 days on 4,978 of 5,556.
    assert till.waiting() == ([-81, 38] if undo == "cancel" else [-81])[: 2 * billed]


def test_a_payment_that_the_retailer_drew_late_and_a_plan_without_a_due_date_bear_nothing(till):
    till.july("G1", "M1")
    till.pay("G1", "2024-12-01", GAS, drawn_late="はい")
    till.pay("M1", "2024-12-01", GAS)
    assert (till.waiting(), till.owed("G1"), till.owed("M1")) == ([], [], [])
