from collections import Counter

from billing.contracts import amendments
from billing.contracts.models import Contract
from billing.payments.models import Arrear, ReminderStep
from billing.payments.receiving import adjustments
from core import paper
from tariffs.models import Plan
from tests.payments.till import GAS, POWER
from tests.pdfs import text_of
from tests.world import ACTOR, day


def test_reminders_go_once_at_the_days_that_staff_set_and_skip_steps_missed_in_downtime(
    till, world, mailoutbox
):
    for days in (5, 15, 25, 35):
        ReminderStep.objects.create(days=days, message=f"{days}日目の文")
    till.july("G1", "G2", "M1")
    till.pay("G2", "2024-08-09", GAS)
    sent = []
    for when in ("2024-08-13", "2024-08-14", "2024-08-14", "2024-08-15", "2024-09-05", "2024-09-06"):
        till.on(when)
        sent.append(world.run("daily").counts["reminders"])
    assert sent == [0, 1, 0, 0, 1, 0]
    bodies = [message.body for message in mailoutbox if "お支払いのお願い" in message.subject]
    assert ["5,475円" in bodies[0], "5日目の文" in bodies[0], "25日目の文" in bodies[1]] == [True] * 3
    assert not Contract.objects.filter(plans__suspended=True).exists()


def test_a_customer_without_email_gets_a_letter_unless_they_have_paid_meanwhile(till, world):
    ReminderStep.objects.create(days=5)
    till.july("G1", "G2", email="")
    till.on("2024-08-20")
    world.run("daily")
    till.pay("G2", "2024-08-20", GAS)
    batch = paper.take_batch("reminder", today=world.today, actor=ACTOR)
    assert (batch.count, "G1-20240710" in text_of(paper.batch_pdf(batch))) == (1, True)


def test_arrears_are_aged_and_leave_the_list_when_paid(till, world):
    till.july("G1")
    till.august("G1")
    till.pay("G1", "2024-08-11", 475)
    till.on("2024-10-09")  # 61 days after 9 August, and 30 after 9 September
    (row,) = world.run("export_arrears").rows
    assert list(row.values())[2:7] == ["2024-08-09", str(GAS), "0", "5000", "0"]
    till.pay("G1", "2024-10-09", 5000 + GAS)
    assert not Arrear.objects.exists()


def report(world, month):
    rows = world.run("export_accounts", "--month", month).rows
    return {row.pop("plan"): {k: v for k, v in list(row.items())[2:] if v != "0"} for row in rows}


def test_the_report_carries_each_plans_balance_from_month_to_month(till, world):
    power = till.july("E1", opening_balance=100)
    gas = till.july("G1")
    till.pay("E1", "2024-07-20", 1000)
    assert report(world, "2024-07") == {
        "kyuden-gas": {"billed": "5475", "closing": "5475", "tax": "497"},
        "smart-family-solo": {
            "brought_in": "100",
            "billed": "5768",
            "collected": "1000",
            "closing": "4868",
            "tax": "524",
            "surcharge": "698",
        },
    }

    till.pay("G1", "2024-09-08", GAS + 50)  # 40 yen of interest
    why = {"today": world.today, "actor": ACTOR, "reason": "-"}
    adjustments.refund(gas, amount=50, **why)
    adjustments.write_off(power, bill_number="E1-20240710", amount=868, **why)
    amendments.change_supply(
        power, day("2024-09-05"), actor=ACTOR, action="変更", plan=Plan.objects.get(code="jal-b")
    )
    till.pay("G9", "2024-09-08", 77)
    till.on("2024-09-11")
    world.readings("G1", {"2024-08-10": 120, "2024-09-10": 140})
    world.bill("2024-09")  # 913 − 100 + 40 with no usage, then 5,475 − 20 × 17.50
    assert report(world, "2024-09") == {
        "kyuden-gas": {
            "opening": "5475",
            "billed": "5978",
            "collected": "5525",
            "refunded": "50",
            "closing": "5978",
            "tax": "538",
            "late_charges": "40",
            "subsidy": "350",
        },
        "smart-family-solo": {"opening": "4868", "transferred": "-4868"},
        "jal-b": {"written_off": "868", "transferred": "4868", "closing": "4000"},
    }

    accounts = Counter()
    for month in ("2024-07", "2024-08", "2024-09"):
        for row in world.run("export_accounts", "--month", month, "--journal").rows:
            accounts[row["debit"]] += int(row["amount"])
            accounts[row["credit"]] -= int(row["amount"])
    assert [
        accounts[name] for name in ("売掛金", "現金預金", "仮受金", "仮受消費税", "再エネ賦課金", "雑収入")
    ] == [9978, 6552, -77, -1559, -635, -40]
    assert accounts["売上高"] == -(GAS + POWER + 5978 - 1559 - 635 - 40)
    world.check_books()
