"""A balance from the old system. July's bill of 5,475 is due on 9 August, and debited on the 23rd."""

import pytest

from billing.payments.collecting import slips
from billing.payments.models import Arrear, ReminderStep, Unrequested
from billing.statements.display.printing import statement_blocks
from billing.statements.models import Statement
from core import outbox
from tests.payments.till import GAS, amounts, result_of
from tests.world import day

JULY = "G1-20240710"
pytestmark = pytest.mark.usefixtures("books_balance")


def brought_forward():
    return [each.document.inputs.brought_forward for each in Statement.objects.order_by("pk")]


def correct_balance(world, amount):
    world.contract("G1", "--correct", customer_number="G1", opening_balance=amount)


def barcodes(bill, today):
    blocks = [block for document in slips.slip_documents([bill], today) for block in document]
    return ["".join(filter(str.isdigit, each["text"])) for each in blocks if each["type"] == "barcode"]


def test_the_first_bill_shows_it_beside_its_own_total_and_its_barcode_pays_both(
    till, world, client, mailoutbox
):
    till.payees()
    till.july("G1", opening_balance=1000, payment_method="slip")
    statement = Statement.objects.get()
    assert (statement.total, statement.tax) == (GAS, 497)
    client.force_login(world.customer("a@example.com", "G1"))
    outbox.deliver()
    page = client.get(f"/statements/{JULY}-1/").text
    for shown in (str(statement_blocks(statement)), page, mailoutbox[0].body):
        assert all(words in shown for words in ("前月までの未払額", "1,000円", "6,475円"))
    (digits,) = barcodes(JULY, world.today)
    assert int(digits[37:43]) == 6475
    till.on("2024-08-09")
    world.load("payments", [{"date": "2024-08-09", "amount": 6475, "statement_number": digits}])
    till.august("G1")
    assert (till.owed("G1"), brought_forward()) == ([GAS], [1000, 0])


@pytest.mark.parametrize(("balance", "drawn"), [(1000, 6475), (-1000, 4475)])
def test_one_debit_draws_the_bill_with_it(till, balance, drawn):
    till.payees()
    till.july("G1", opening_balance=balance, payment_method="debit")
    till.mandate("G1")
    request = till.request("2024-08-23")
    assert (amounts(request), brought_forward()) == ([drawn], [balance])
    till.answer(result_of(request, "0"), "2024-08-26")
    assert (till.owed("G1"), till.waiting()) == ([], [])


def test_it_is_late_only_after_the_date_of_the_bill_that_showed_it(till, world):
    ReminderStep.objects.create(days=1)
    world.today = day("2024-07-10")
    till.contract("G1", opening_balance=1000)
    till.on("2024-07-12")
    world.run("daily")
    assert not Arrear.objects.exists()
    world.bill("2024-07")
    till.pay(JULY, "2024-08-09", GAS)
    assert (world.run("daily").counts["reminders"], Arrear.objects.count()) == (0, 0)
    till.on("2024-08-10")
    assert (world.run("daily").counts["reminders"], Arrear.objects.get().total) == (1, 1000)


def test_a_fall_changes_the_unsent_debit_and_a_rise_goes_with_the_next_bill(till, world):
    till.payees()
    till.july("G1", opening_balance=1000, payment_method="debit")
    till.mandate("G1")
    (batch,) = till.collect("2024-08-23")
    correct_balance(world, 400)
    correct_balance(world, 700)
    assert amounts(till.export(batch["batch"])) == [GAS + 400]
    till.august("G1")
    assert brought_forward() == [1000, 300]
    assert amounts(till.request("2024-09-24")) == [GAS + 300]


def test_one_that_no_bill_shows_within_sixty_days_is_listed(till, world):
    world.today = day("2024-07-11")
    till.contract("G1", opening_balance=1000)
    till.on("2024-09-10")  # day 61
    world.run("daily")
    assert (Unrequested.objects.still_waiting().get().amount, Arrear.objects.count()) == (1000, 0)


def test_a_transfer_of_what_was_shown_is_not_taken_by_a_rise_that_no_bill_has_shown(till, world):
    ReminderStep.objects.create(days=1)
    till.july("G1", opening_balance=1000)
    correct_balance(world, 1300)
    till.pay("G1", "2024-08-09", 6475)  # 5,475 + 1,000
    till.on("2024-08-10")
    assert (world.run("daily").counts["reminders"], Arrear.objects.count()) == (0, 0)
    till.august("G1")
    assert brought_forward() == [1000, 300]
