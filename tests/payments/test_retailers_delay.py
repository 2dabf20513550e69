"""The retailer's delay is the retailer's: a late or replacing bill leaves time to pay."""

import pytest

from billing.contracts import amendments
from billing.contracts.models import Contract
from billing.ledger.models import PendingItem
from billing.metering.models import Reading
from billing.payments.collecting import methods, slips
from billing.payments.models import Payment, ReminderStep
from billing.payments.receiving import adjustments, intake
from billing.statements.models import Statement
from billing.workflows import bill_run, readings
from core import paper
from core.jobs import control
from core.models import AuditEntry
from tests.payments.till import GAS, POWER, TOSU, amounts, result_of
from tests.pdfs import scan
from tests.world import ACTOR, day

pytestmark = pytest.mark.usefixtures("books_balance")


def bill_on(till, when, *numbers, flags=(), **columns):
    till.world.today = day(when)
    for number in numbers:
        till.contract(number, **columns)
    return till.world.run("bill", "--month", "2024-07", *flags)


@pytest.mark.parametrize(
    ("issued", "gas_due", "tosu_due"),
    [
        ("2024-07-20", "2024-08-09", "2024-07-30"),  # Tosu's deadline is just 10 days off
        ("2024-07-21", "2024-08-09", "2024-08-13"),  # 10 August is a Saturday, and the 12th a holiday
        ("2024-07-30", "2024-08-09", "2024-08-19"),
        ("2024-07-31", "2024-08-30", "2024-08-20"),
    ],
)
def test_a_bill_that_would_leave_under_ten_days_counts_its_days_from_its_issue(
    till, issued, gas_due, tosu_due
):
    bill_on(till, issued, "G1", "T1")
    assert till.due_dates("G1") + till.due_dates("T1") == [gas_due, tosu_due]


def test_a_late_bill_that_is_paid_on_arrival_brings_no_reminder_or_charge(till, world, mailoutbox):
    ReminderStep.objects.create(days=1)
    bill_on(till, "2024-09-05", "G1", "T1")
    assert (world.run("daily").counts["reminders"], world.run("export_arrears").rows) == (0, [])
    assert "2024年10月7日" in mailoutbox[0].body
    assert "発行日から数えています" in mailoutbox[0].body
    till.pay("G1", "2024-09-06", GAS)
    till.pay("T1", "2024-09-06", TOSU)
    assert till.waiting() == []


def test_the_preview_counts_the_bills_that_get_a_later_date(till):
    assert "1 件は、約款の支払期日まで" in bill_on(till, "2024-07-25", "G1", "T1", flags=["--dry-run"]).err


def test_keeping_the_terms_dates_is_audited_and_keeps_the_debit_date_too(till):
    till.payees()
    bill_on(till, "2024-08-20", "G1", flags=["--keep-due-dates"], payment_method="debit")
    till.mandate("G1")
    assert (till.due_dates("G1"), amounts(till.request("2024-08-23"))) == (["2024-08-09"], [GAS])
    assert AuditEntry.objects.filter(action="支払期日を延ばさない請求").count() == 1


def test_a_late_bills_debit_moves_to_a_date_that_leaves_ten_days(till):
    till.payees()
    bill_on(till, "2024-08-14", "G1", payment_method="debit")
    till.mandate("G1")
    assert till.collect("2024-08-23") == []
    assert amounts(till.request("2024-09-24")) == [GAS]


def test_a_run_that_is_resumed_issues_on_the_day_of_resuming(till, world):
    world.today = day("2024-07-31")
    till.contract("G1")
    job = bill_run.start_run(month=day("2024-07"), actor=ACTOR)
    control.cancel(job, actor=ACTOR)
    till.on("2024-08-20")
    control.resume(job, actor=ACTOR)
    control.finish(job)
    assert (Statement.objects.get().issued_date, till.due_dates("G1")) == (day("2024-08-20"), ["2024-09-19"])
    assert world.run("export_accounts", "--month", "2024-07").rows == []


@pytest.mark.parametrize("paid_first", [True, False])
def test_a_replacement_keeps_the_deadline_that_was_shown(till, world, paid_first):
    till.july("T1")
    if paid_first:
        till.pay("T1-20240710-1", "2024-07-30", TOSU)
    till.move_reading("T1", "2024-07-10", "2024-07-09")
    if not paid_first:
        till.pay("T1-20240710-1", "2024-07-30", TOSU)
    assert (till.due_dates("T1"), till.waiting(), world.balance("T1")) == (["2024-07-30"], [], 0)


def test_only_what_a_replacement_adds_falls_due_later(till, world):
    till.july("T1")
    till.pay("T1", "2024-07-30", TOSU)
    till.on("2024-08-20")
    till.move_reading("T1", "2024-07-10", "2024-07-09", value=210)  # 10 m³ more at 138.69
    assert (till.owed("T1"), Statement.objects.get(pk="T1-20240709-1").increase_due_date) == (
        [1386],
        day("2024-09-19"),
    )
    till.pay("T1", "2024-09-19", 1386)
    assert till.waiting() == []


def test_a_replacement_does_not_forgive_what_was_really_paid_late(till):
    till.july("G1")
    till.pay("G1", "2024-10-08", GAS)
    till.move_reading("G1", "2024-07-10", "2024-07-09")
    assert till.waiting() == [81]  # 4,978 for the 60 days from 9 August


def test_a_period_that_is_cancelled_and_billed_again_is_due_no_sooner(till, world):
    till.july("T1")
    till.cancel("T1-20240710")
    readings.correct_reading(Reading.objects.get(), date=day("2024-07-09"), value=200, month=None, **till.why)
    world.bill("2024-07")
    assert till.due_dates("T1") == ["2024-07-30"]


@pytest.mark.parametrize("moved_out", ["2024-06-20", "2024-07-05"])
def test_a_move_out_backdated_over_two_bills_paid_on_time_bears_no_interest(till, world, moved_out):
    contract = till.july("G1")
    till.pay("G1", "2024-08-09", GAS)
    till.august("G1")
    till.pay("G1", "2024-09-09", GAS)
    till.on("2024-10-01")
    amendments.change_fields(contract, actor=ACTOR, action="解約", end_date=day(moved_out))
    world.readings("G1", {moved_out: 110}, "--correct")
    world.recalculate("2024-07", "2024-08", apply=True)
    (total,) = world.totals()
    assert (till.waiting(), till.due_dates("G1"), world.balance("G1")) == (
        [],
        ["2024-08-09"],
        total - 2 * GAS,
    )


def test_money_that_moves_to_the_next_bill_is_due_when_that_bill_says(till, world):
    till.july("G1")
    till.august("G1")
    till.move_reading("G1", "2024-07-10", "2024-07-09", value=118)
    july, august = world.totals()
    assert (july, august) == (5010, 5939)  # 1,133 − 300 with 18 and with 22 m³ at 232.10
    till.pay("G1-20240709-1", "2024-08-11", july)
    till.pay("G1-20240810-2", "2024-09-09", august)
    assert (till.waiting(), world.balance("G1")) == ([], 0)


@pytest.mark.usefixtures("debit")
@pytest.mark.parametrize("named", ["G1", "G9"], ids=["imported", "matched by hand"])
def test_a_transfer_on_the_debit_date_is_on_time_however_it_is_entered(till, world, named):
    till.pay(named, "2024-08-23", GAS)
    for payment in Payment.objects.filter(state="unmatched"):
        intake.match(payment, contract=Contract.objects.get(), today=world.today, actor=ACTOR)
    assert (till.waiting(), world.balance("G1")) == ([], 0)


def test_paying_a_bill_exactly_pays_it_and_not_an_older_balance(till):
    till.july("T1", opening_balance=1000)
    till.pay("T1", "2024-07-30", TOSU)
    till.pay("T1", "2024-08-30", 1000)
    assert till.waiting() == []


@pytest.mark.parametrize("method", ["card", "sms"])
def test_a_customer_who_was_never_asked_is_not_reminded_and_gets_time_once_they_are(till, world, method):
    ReminderStep.objects.create(days=1)
    till.july("E1", payment_method=method)
    till.on("2024-09-02")
    assert world.run("daily").counts["reminders"] == 0
    (batch,) = world.run("collect", method, "--month", "2024-07").rows
    (row,) = world.run("export_batch", batch["batch"]).rows
    till.on("2024-10-02")
    assert world.run("daily").counts["reminders"] == 0
    world.load(
        "settlement",
        [{"reference": row["reference"], "date": "2024-10-02", "amount": POWER, "result": "paid"}],
    )
    assert (till.waiting(), world.balance("E1")) == ([], 0)


@pytest.mark.usefixtures("debit")
def test_a_debit_that_the_retailer_stopped_is_requested_again_and_is_no_failure(till, world, mailoutbox):
    ReminderStep.objects.create(days=1)
    till.answer(result_of(till.request("2024-08-23"), "8"), "2024-08-26")
    assert (till.mail(mailoutbox), world.run("daily").counts["reminders"]) == ([], 0)
    till.answer(result_of(till.request("2024-09-24"), "0"), "2024-09-25")
    assert (till.waiting(), world.balance("G1")) == ([], 0)


def test_a_paper_reminder_has_a_barcode_that_works(till, world):
    ReminderStep.objects.create(days=5)
    till.payees()
    till.july("G1", email="", payment_method="slip")
    till.on("2024-08-14")
    world.run("daily")
    ((_symbology, digits),) = scan(
        paper.batch_pdf(paper.take_batch("reminder", today=world.today, actor=ACTOR))
    )
    assert (digits[30:36], int(digits[37:43])) == ("240913", GAS)
    world.load("payments", [{"date": "2024-08-14", "amount": GAS, "statement_number": digits}])
    assert till.owed("G1") == []


def test_an_sms_list_that_is_exported_late_leaves_time_from_its_export(till, world):
    till.july("E1", payment_method="sms")
    (batch,) = world.run("collect", "sms", "--month", "2024-07").rows
    till.on("2024-09-02")
    assert world.run("export_batch", batch["batch"]).rows[0]["due_date"] == "2024-10-02"


@pytest.mark.parametrize(("chosen", "interest"), [("2024-08-09", []), ("2024-08-10", [81])])
def test_a_late_card_request_is_on_time_for_whoever_chose_a_card_before_the_due_date(
    till, world, chosen, interest
):
    contract = till.july("G1")
    methods.choose(contract, "card", today=day(chosen), actor=ACTOR)
    till.on("2024-10-08")
    (batch,) = world.run("collect", "card", "--month", "2024-07").rows
    (row,) = world.run("export_batch", batch["batch"]).rows
    world.load(
        "settlement", [{"reference": row["reference"], "date": "2024-10-08", "amount": GAS, "result": "paid"}]
    )
    assert till.waiting() == interest


def test_cancelling_a_negative_bill_leaves_time_to_pay_it_back(till, world):
    till.payees()
    contract = till.contract("G1")
    PendingItem.objects.create(contract=contract, kind="goodwill", amount=-GAS - 525, reason="-")
    world.today = day("2024-07-11")
    world.bill("2024-07")
    adjustments.refund(contract, amount=525, **till.why)
    till.on("2024-08-20")
    till.cancel("G1-20240710")
    ((_symbology, digits),) = scan(slips.slip_pdf("G1-20240710", world.today))
    assert (digits[30:36], int(digits[37:43])) == ("240929", 525)  # due on 19 September, with ten days' grace


@pytest.mark.usefixtures("debit")
@pytest.mark.parametrize(("paid", "interest"), [("2024-09-19", []), ("2024-10-19", [40])])
def test_a_bill_never_debited_gets_time_to_pay_when_it_becomes_a_slip(till, world, paid, interest):
    ReminderStep.objects.create(days=1)
    till.on("2024-08-20")
    methods.choose(Contract.objects.get(), "slip", today=world.today, actor=ACTOR)
    till.on("2024-09-19")
    assert (world.run("daily").counts["reminders"], world.run("export_arrears").rows) == (0, [])
    till.pay("G1", paid, GAS)
    assert till.waiting() == interest  # (5,475 − 497) × 30 days × 0.0274%


def test_an_increase_that_comes_from_the_next_bill_is_due_when_its_notice_says(till, world):
    ReminderStep.objects.create(days=1)
    till.july("G1")
    till.correct("G1", 119)  # 5,242
    till.pay("G1", "2024-08-09", 5242)
    till.on("2024-08-11")
    world.readings("G1", {"2024-08-10": 143})  # 24 m³: 6,403, due on 9 September
    world.bill("2024-08")
    till.on("2024-08-20")
    till.move_reading("G1", "2024-07-10", "2024-07-09", value=121)  # up 465 to 5,707, and down 464 to 5,939
    assert Statement.objects.get(pk="G1-20240709-1").increase_due_date == day("2024-09-19")
    till.pay("G1-20240810-2", "2024-09-09", 5939)
    till.on("2024-09-19")
    assert (world.run("daily").counts["reminders"], sum(till.owed("G1"))) == (0, 465)
