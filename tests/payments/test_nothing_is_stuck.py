"""Every yen owed, in either direction, is on its way or on a list that staff see."""

import pytest

from billing.contracts import amendments
from billing.contracts.models import Contract
from billing.ledger.position import position_of
from billing.payments.collecting import batches
from billing.payments.models import Batch, RefundDue, ReminderStep
from billing.payments.receiving import adjustments, deposits
from core.jobs import control, work
from tests.payments.till import GAS, amounts, result_of
from tests.world import ACTOR, day

pytestmark = pytest.mark.usefixtures("books_balance")
UNREQUESTED, NO_RESULT = "請求データに載せていない請求", "結果を取り込んでいない請求データ"


def on_console(till, clerk, when, label):
    till.on(when)
    till.world.run("daily")
    return label in clerk.get("/admin/").text


@pytest.mark.usefixtures("debit")
@pytest.mark.parametrize(("requested", "label"), [(False, UNREQUESTED), (True, NO_RESULT)])
def test_a_debit_that_goes_nowhere_is_on_the_console_and_then_in_the_arrears(
    till, world, clerk, requested, label
):
    ReminderStep.objects.create(days=1)
    if requested:
        till.request("2024-08-23")
    assert [on_console(till, clerk, when, label) for when in ("2024-08-23", "2024-08-24")] == [False, True]
    listed = []
    for when in ("2024-09-21", "2024-09-22"):
        till.on(when)
        listed.append([row["days_31_60"] for row in world.run("export_arrears").rows])
    assert (listed, world.run("daily").counts["reminders"]) == ([[], [str(GAS)]], 0)


@pytest.mark.usefixtures("debit")
def test_each_list_leads_to_its_remedy_and_empties(till, world, clerk):
    assert on_console(till, clerk, "2024-08-26", UNREQUESTED)
    assert "/admin/batches/debit/" in clerk.get("/admin/payments/unrequested/").text
    request = till.request("2024-08-27")
    assert UNREQUESTED not in clerk.get("/admin/").text
    till.on("2024-08-28")
    assert "DEBIT-" in clerk.get("/admin/payments/batch/?result=missing").text
    till.answer(result_of(request, "0"), "2024-08-28")
    assert (NO_RESULT in clerk.get("/admin/").text, till.waiting()) == (False, [])


def test_a_bill_that_an_operator_was_never_asked_for_is_listed(till, clerk):
    till.july("M1")
    assert on_console(till, clerk, "2024-09-02", UNREQUESTED)


def test_a_job_that_is_resumed_after_its_batch_was_withdrawn_makes_a_new_one(till, world, settings):
    settings.CHUNK_SIZE = 1
    till.payees()
    till.july("G1", "G2", payment_method="debit")
    till.mandate("G1")
    till.mandate("G2")
    job = batches.start_batches(method="debit", day=day("2024-08-23"), today=world.today, actor=ACTOR)
    work.work(job.chunks.earliest("pk").pk)
    control.cancel(job, actor=ACTOR)
    batches.withdraw(Batch.objects.get(), actor=ACTOR, reason="中止")
    control.resume(job, actor=ACTOR)
    control.finish(job)
    assert amounts(till.export(Batch.objects.get(withdrawn=False).number)) == [GAS]
    assert amounts(till.request("2024-08-23")) == [GAS]


def refunds(world):
    return [tuple(row.values()) for row in world.run("export_refunds").rows]


def test_a_paid_final_bill_that_falls_is_a_refund_until_it_is_made(till, world, clerk):
    contract = till.july("G1", end_date="2024-07-10")
    till.pay("G1", "2024-07-20", 5775)  # a final bill has no set discount
    till.on("2024-08-01")
    till.correct("G1", 116)  # 1,133 + 16 × 232.10 = 4,846
    assert "返金待ち</a>" in clerk.get("/admin/").text
    assert "/adjust/refund/?amount=929" in clerk.get("/admin/payments/refunddue/").text
    assert refunds(world) == [("G1", "見本 花子", "929", "2024-08-01")]
    clerk.force_login(world.customer("a@example.com", "G1"))
    assert "ご返金します" in clerk.get("/contracts/G1/payments/").text
    adjustments.refund(contract, amount=929, **till.why)
    assert not RefundDue.objects.exists()


def test_credit_is_a_refund_only_once_no_bill_will_absorb_it(till, world):
    contract = till.july("G1")
    till.pay("G1", "2024-07-20", GAS + 10_000)
    amendments.change_fields(contract, actor=ACTOR, action="解約", end_date=day("2024-08-10"))
    assert refunds(world) == []
    till.august("G1")
    assert RefundDue.objects.get().amount == 10_000 - 5775


def test_what_was_paid_before_cooling_off_and_a_deposit_are_both_owed_back(till, world):
    contract = till.july("G1")
    till.pay("G1", "2024-07-12", GAS)
    deposits.take_deposit(contract, amount=1000, **till.why)
    amendments.change_fields(
        contract, actor=ACTOR, action="-", end_date=day("2024-07-10"), ending="cooling_off"
    )
    till.cancel("G1-20240710")
    assert RefundDue.objects.values_list("credit", "deposit").get() == (GAS, 1000)


def test_an_opening_balance_that_is_written_off_and_then_lowered_leaves_nothing(till, world):
    contract = till.contract("G1", opening_balance=1000)
    adjustments.write_off(contract, bill_number="", amount=1000, **till.why)
    till.world.contract("G1", "--correct", customer_number="G1", opening_balance=400)
    assert (world.balance("G1"), position_of(contract.pk).credit) == (0, 0)


@pytest.mark.parametrize("named", ["G1", "G1-20240710"])
@pytest.mark.parametrize("paid", [GAS, 2000])
def test_paying_a_written_off_bill_takes_the_write_off_back(till, world, named, paid):
    contract = till.july("G1")
    adjustments.write_off(contract, bill_number="G1-20240710", amount=GAS, **till.why)
    till.pay(named, "2024-08-01", paid)
    (debt,) = position_of(contract.pk).debts
    assert (world.balance("G1"), debt.written_off) == (0, GAS - paid)


def test_paying_the_next_bill_leaves_a_write_off_alone(till, world):
    till.july("G1")
    adjustments.write_off(Contract.objects.get(), bill_number="G1-20240710", amount=GAS, **till.why)
    till.august("G1")
    till.pay("G1", "2024-08-20", GAS)
    assert (till.owed("G1"), world.balance("G1")) == ([], 0)
