"""A small town pays what its notices say for two years, whatever the retailer's staff get up to.

The verdict comes from mail, slips, bank files and the list of refunds, against prices worked by hand.
"""

import random
from datetime import date

import pytest

from billing.ledger import due_dates
from billing.payments.collecting import dues
from billing.payments.models import ReminderStep
from core.dates import add_months
from tests.payments.till import Till
from tests.town.households import USUAL_USAGE, Household
from tests.town.staff import Staff
from tests.world import NEUTRAL

OPENING, CLOSING = date(2027, 6, 10), date(2029, 6, 10)  # years without subsidies
METHODS = {"G1": "slip", "G2": "debit", "G3": "slip", "G4": "debit", "G5": "slip", "G6": "debit"}
EARLY_LEAVERS = {"G1": date(2028, 2, 10), "G2": date(2028, 8, 10)}
METHOD_CHANGES = [(date(2028, 1, 1), "G3", "debit"), (date(2028, 10, 1), "G4", "slip")]


def move_in(till, number, chance):
    till.world.contract(
        number,
        customer_number=number,
        email=f"{number}@example.com",
        payment_method=METHODS[number],
        opening_date=OPENING,
    )
    meter, value = {}, 100
    for month in range(25):
        meter[add_months(OPENING, month)] = value
        value += chance.choice(USUAL_USAGE)
    household = Household(number, EARLY_LEAVERS.get(number, CLOSING), meter)
    if METHODS[number] == "debit":
        register_account(till, number)
    return household


def register_account(till, number):
    """Its last digit tells the household in a bank file."""
    till.mandate(number, account_number=f"765432{number[1]}")


def live_two_years(world, mailbox, seed):
    chance, till = random.Random(seed), Till(world)
    world.today = OPENING
    world.load("prices", [{"month": f"{add_months(OPENING, n):%Y-%m}", **NEUTRAL} for n in range(-6, 30)])
    till.payees()
    ReminderStep.objects.create(days=1)
    households = [move_in(till, number, chance) for number in METHODS]
    staff = Staff(till, households, chance, mailbox)
    duties = [staff.correct_readings, staff.backdate_move_outs, staff.bill]
    duties += [staff.collect, staff.send_files, staff.import_results]
    mishaps = [staff.cancel_a_bill, staff.stop_or_resume_a_run, staff.import_an_old_file_again]
    mishaps += [staff.correct_behind_the_bank]
    changes = list(METHOD_CHANGES)

    while world.today < add_months(CLOSING, 2):
        staff.read_meters()
        if changes and changes[0][0] <= world.today:
            _day, number, method = changes.pop(0)
            if method == "debit":
                register_account(till, number)
            staff.change_method(number, method)
        for deed in chance.sample(duties + mishaps, 4):
            deed()
        staff.wait(chance.randint(5, 16))
    for _ in range(5):  # the staff catch up
        for duty in duties:
            duty()
        staff.wait(20)

    refunds = {row["contract_number"]: int(row["amount"]) for row in world.run("export_refunds").rows}
    paid = {each.number: each.transferred + each.debited - refunds.get(each.number, 0) for each in households}
    assert paid == {each.number: each.right_cost() for each in households}
    world.check_books()


def test_everyone_pays_what_right_bills_would_have_cost_and_nobody_is_chased(world, mailoutbox):
    live_two_years(world, mailoutbox, seed=1)


def test_the_town_notices_due_dates_that_ignore_the_retailers_delay(world, mailoutbox, monkeypatch):
    monkeypatch.setattr(due_dates, "leaves_time_to_pay", lambda due, told: True)
    with pytest.raises(AssertionError, match=r"is reminded|more than gas"):
        live_two_years(world, mailoutbox, seed=1)


def test_the_town_notices_a_replacement_that_forgets_the_debit_at_the_bank(world, mailoutbox, monkeypatch):
    def under_its_present_number(debt, requests):
        own = (
            each
            for each in requests
            if (each.entry_id, each.bill_number) == (debt.entry_id, debt.bill_number)
        )
        return next(own, None)

    monkeypatch.setattr(dues, "_request_for", under_its_present_number)
    monkeypatch.setattr(dues, "_spread_surplus", lambda unpaid, sent: None)
    with pytest.raises(AssertionError, match="is debited twice"):
        live_two_years(world, mailoutbox, seed=1)
