"""Money is counted once, asked for once, and bears the same interest in whatever order it is entered."""

import pytest

from billing.contracts.models import Contract
from billing.payments.models import Batch, Payment
from billing.payments.receiving import intake, operator_lists, reversals
from tests.payments.till import GAS, result_of
from tests.world import ACTOR, day

pytestmark = pytest.mark.usefixtures("books_balance")


def enter(till, number, when, amount, **details):
    till.on(when)
    contract = Contract.objects.get(number=number)
    return intake.enter_payment(
        contract=contract, date=day(when), amount=amount, today=till.world.today, actor=ACTOR, **details
    )


@pytest.mark.parametrize("one_file", [True, False])
@pytest.mark.parametrize(
    ("dates", "interest"),
    [
        (("2024-09-05", "2024-08-05"), []),
        (("2024-10-09", "2024-08-29"), [27, 40]),  # 4,978 for 20 days and for 30
    ],
)
def test_payments_entered_newest_first_bear_interest_by_their_dates(till, world, one_file, dates, interest):
    till.july("G1")
    till.august("G1")  # due on 9 September
    till.on("2024-10-10")
    rows = [{"date": when, "amount": GAS, "contract_number": "G1"} for when in dates]
    for content in [rows] if one_file else [[row] for row in rows]:
        world.load("payments", content)
    assert (sorted(till.waiting()), till.owed("G1")) == (interest, [])


def test_a_timely_payment_that_is_matched_after_a_late_one_takes_the_interest_away(till, world):
    contract = till.july("G1")
    till.pay("G9", "2024-08-01", 3000)
    till.pay("G1-20240710", "2024-10-08", GAS)
    assert till.waiting() == [81]
    intake.match(Payment.objects.get(state="unmatched"), contract=contract, today=world.today, actor=ACTOR)
    assert (till.waiting(), world.balance("G1")) == ([36], -3000)  # 4,978 × 2,475 ÷ 5,475 for 60 days


def test_a_debit_on_schedule_bears_nothing_though_a_later_transfer_was_entered_first(debit, till, world):
    result = result_of(till.request("2024-08-23"), "0")
    till.pay("G1", "2024-08-26", GAS)
    till.answer(result, "2024-08-27")
    assert (till.waiting(), world.balance("G1")) == ([], -GAS)


def test_an_excused_payment_keeps_its_bill_when_there_is_later_credit(till, world):
    till.july("G1")
    late = enter(till, "G1", "2024-09-08", GAS)
    enter(till, "G1", "2024-10-08", GAS)
    intake.excuse(late, today=world.today, actor=ACTOR, reason="-")
    assert (till.waiting(), world.balance("G1")) == ([], -GAS)


def test_a_debit_typed_on_its_scheduled_date_pays_its_own_bill_on_time(debit, till):
    till.august("G1")
    enter(till, "G1", "2024-09-24", GAS, method="debit")
    assert (till.waiting(), Payment.objects.get().bill_number) == ([], "G1-20240810")


def test_a_transfer_on_the_day_of_a_failed_debit_counts_by_its_date(debit, till):
    till.answer(result_of(till.request("2024-08-23"), "1"), "2024-08-26")
    till.pay("G1", "2024-08-23", GAS)
    assert till.waiting() == [19]  # 4,978 for 14 days


@pytest.mark.parametrize("typed", [True, False])
def test_a_debit_that_was_entered_before_its_result_is_counted_once(debit, till, world, typed):
    result = result_of(till.request("2024-08-23"), "0")
    enter(till, "G1", "2024-08-23", GAS, method="debit") if typed else till.pay("G1", "2024-08-23", GAS)
    assert f"No.{Payment.objects.get().pk}）" in till.answer(result, "2024-08-26").err
    assert (world.balance("G1"), till.waiting()) == (0, [])


@pytest.mark.parametrize("method", ["card", "transfer"], ids=["typed", "as a file stores it"])
def test_a_card_payment_that_was_entered_before_its_settlement_is_counted_once_and_on_time(
    till, world, method
):
    till.july("G1", payment_method="card")
    (batch,) = world.run("collect", "card", "--month", "2024-07").rows
    (row,) = world.run("export_batch", batch["batch"]).rows
    enter(till, "G1", "2024-10-08", GAS, method=method)
    world.load(
        "settlement", [{"reference": row["reference"], "date": "2024-10-08", "amount": GAS, "result": "ok"}]
    )
    assert (world.balance("G1"), till.waiting()) == (0, [])


def test_a_bill_lowered_and_raised_while_its_request_is_out_is_asked_only_for_the_rest(debit, till, world):
    request = till.request("2024-08-23")
    till.correct("G1", 116)  # 4,546
    till.correct("G1", 130)  # 7,796
    held = world.run("collect", "debit", "--date", "2024-08-23")
    assert (held.rows, "訂正前の額を請求中" in held.err) == ([], True)
    till.answer(result_of(request, "0"), "2024-08-26")
    assert int(till.request("2024-08-27")[1][80:90]) == 7796 - GAS


def test_a_request_cannot_be_written_again_once_its_result_is_in(debit, till, world):
    till.answer(result_of(till.request("2024-08-23"), "0"), "2024-08-26")
    assert "二重の引落し" in world.run("export_batch", Batch.objects.get().number, fails=True).err


def test_reversing_an_operators_payment_also_undoes_the_list_that_its_remainder_paid(till, world):
    till.july("M1")
    world.run("collect", "bulk", "--month", "2024-07")
    till.august("M1")
    world.run("collect", "bulk", "--month", "2024-08")
    july, august = Batch.objects.order_by("pk")
    by = {"today": world.today, "actor": ACTOR}
    operator_lists.pay_list(july, payment := Payment(date=world.today, amount=2 * GAS), **by)
    operator_lists.pay_list(august, Payment.objects.get(state="unmatched"), **by)
    reversals.reverse(payment, reason="組戻し", **by)
    assert (till.owed("M1"), len(operator_lists.waiting(august))) == ([GAS, GAS], 1)
