"""Batches, slips, reminders, arrears and mail agree with what is owed and what is in flight."""

import pytest

from billing.contracts.models import Contract
from billing.payments.collecting import methods
from billing.payments.models import Arrear, Batch, ReminderStep
from billing.payments.overdue.worklists import batches_missing_results
from billing.workflows import recalculation
from core import paper
from core.jobs import control
from core.models import Letter, OutboxMessage
from tests.payments.till import GAS, POWER, amounts, result_of
from tests.pdfs import scan, text_of
from tests.world import ACTOR, day

pytestmark = pytest.mark.usefixtures("books_balance")
LOWER = 4546  # 1,133 + 16 × 232.10 − 300


def printed(world, kind):
    return paper.batch_pdf(paper.take_batch(kind, today=world.today, actor=ACTOR))


@pytest.mark.usefixtures("debit")
class TestARequestThatIsOut:
    def test_a_replacement_is_not_requested_again_and_is_paid_by_it(self, till, world):
        request = till.request("2024-08-23")
        till.move_reading("G1", "2024-07-10", "2024-07-09")
        assert till.collect("2024-09-24") == []
        till.answer(result_of(request, "0"), "2024-08-26")
        assert (till.owed("G1"), till.waiting()) == ([], [])

    def test_a_period_that_is_cancelled_and_billed_again_is_not_requested_again(self, till, world):
        request = till.request("2024-08-23")
        till.cancel("G1-20240710")
        world.bill("2024-07")
        assert till.collect("2024-09-24") == []
        till.answer(result_of(request, "0"), "2024-08-26")
        assert world.balance("G1") == 0

    def test_staff_are_warned_before_they_apply(self, till, world, clerk):
        till.request("2024-08-23")
        world.readings("G1", {"2024-07-10": 116}, "--correct")
        warning = "5,475円 を請求済みです"
        assert warning in world.run("recalculate", "--from", "2024-07", "--to", "2024-07").err
        assert warning in clerk.get("/admin/statements/cancel/G1-20240710/").text
        control.finish(
            job := recalculation.start_recalculation(first=day("2024-07"), last=day("2024-07"), actor=ACTOR)
        )
        assert warning in clerk.get(f"/admin/recalculate/{job.pk}/").text

    def test_a_preview_from_before_the_file_went_cannot_be_applied(self, till, world):
        world.readings("G1", {"2024-07-10": 116}, "--correct")
        control.finish(
            job := recalculation.start_recalculation(first=day("2024-07"), last=day("2024-07"), actor=ACTOR)
        )
        till.request("2024-08-23")
        counts = control.finish(recalculation.apply_preview(job, actor=ACTOR, reason="訂正")).counts
        assert (counts["held"], world.totals()) == (1, [GAS])

    def test_its_file_stays_as_it_went_and_the_customer_is_told(self, till, mailoutbox):
        till.request("2024-08-23")
        till.correct("G1", 116)
        assert amounts(till.export(Batch.objects.get().number)) == [GAS]
        (told,) = [mail.body for mail in till.mail(mailoutbox) if "訂正前の額" in mail.subject]
        assert all(text in told for text in ("2024年8月23日", "5,475円", "929円", "次のご請求に充てます"))

    def test_a_customer_without_mail_is_told_on_paper(self, till, world):
        type(Contract.objects.get().customer).objects.update(email="")
        till.request("2024-08-23")
        till.correct("G1", 116)
        assert "929円" in text_of(printed(world, "surplus"))

    @pytest.mark.parametrize("corrected_first", [True, False])
    def test_its_failure_is_told_with_what_is_owed_now(self, till, world, mailoutbox, corrected_first):
        result = result_of(till.request("2024-08-23"), "1")
        if corrected_first:
            till.correct("G1", 116)
        till.answer(result, "2024-08-26")
        if not corrected_first:
            till.correct("G1", 116)
        (told,) = [mail.body for mail in till.mail(mailoutbox) if "できませんでした" in mail.subject]
        assert ("4,546円" in told, "5,475円" in told) == (True, False)
        assert (Letter.objects.filter(kind="slip").count(), Arrear.objects.get().total) == (1, LOWER)

    def test_the_failure_of_a_cancelled_bills_debit_is_told_to_nobody(self, till, mailoutbox):
        result = result_of(till.request("2024-08-23"), "1")
        till.cancel("G1-20240710")
        till.answer(result, "2024-08-26")
        assert [mail for mail in till.mail(mailoutbox) if "できませんでした" in mail.subject] == []


class TestABatchThatIsNotYetSent:
    @pytest.fixture
    def batch(self, till):
        till.payees()
        till.july("G1", "G2", payment_method="debit")
        till.mandate("G1")
        till.mandate("G2")
        return till.collect("2024-08-23")[0]["batch"]

    def test_it_draws_the_corrected_amounts_and_nothing_for_a_cancelled_bill(self, till, world, batch):
        till.correct("G1", 116)
        till.cancel("G2-20240710")
        request = till.export(batch)
        assert (amounts(request), Batch.objects.values_list("count", "total").get()) == ([LOWER], (1, LOWER))
        till.answer(result_of(request, "0"), "2024-08-26")
        assert (world.balance("G1"), world.balance("G2")) == (0, 0)
        assert not OutboxMessage.objects.filter(template="surplus").exists()

    def test_it_leaves_out_what_is_paid_meanwhile(self, till, batch):
        till.pay("G1", "2024-07-20", GAS)
        till.pay("G2", "2024-07-20", 475)
        assert amounts(till.export(batch)) == [5000]

    def test_it_does_not_draw_on_an_account_that_was_replaced(self, till, batch):
        till.mandate("G1", "--correct", account_number="1111111")
        assert len(amounts(till.export(batch))) == 1
        assert till.request("2024-08-23")[1][43:50] == b"1111111"

    def test_with_nothing_left_it_has_no_file(self, till, world, batch):
        till.cancel("G1-20240710")
        till.cancel("G2-20240710")
        assert "すべてなくなりました" in world.run("export_batch", batch, fails=True).err


def test_a_lower_bill_gets_a_new_slip_and_the_arrears_follow_at_once(till, world):
    till.payees()
    till.july("G1", payment_method="slip")
    printed(world, "slip")
    till.on("2024-08-20")
    world.run("daily")
    till.correct("G1", 116)
    ((_symbology, digits),) = scan(printed(world, "slip"))
    assert (int(digits[37:43]), Arrear.objects.get().total) == (LOWER, LOWER)


@pytest.mark.parametrize("value", [116, 130])
def test_a_bill_that_went_as_a_slip_stays_one(till, world, value):
    till.payees()
    till.july("G1", payment_method="slip")
    printed(world, "slip")
    till.mandate("G1")
    till.correct("G1", value)
    assert (till.collect("2024-10-23"), Letter.objects.filter(kind="slip", batch=None).count()) == ([], 1)


def test_a_new_debit_day_applies_from_the_next_statement(till, world):
    till.payees()
    contract = till.july("E1", payment_method="debit", debit_day=27)
    till.mandate("E1")
    methods.choose(contract, "debit", today=world.today, actor=ACTOR, debit_day=5)
    assert till.collect("2024-08-05") == []
    assert amounts(till.request("2024-08-27")) == [POWER]
    till.august("E1")
    assert len(till.collect("2024-09-05")) == 1


def test_a_reminder_that_still_waits_in_the_outbox_goes_only_for_what_is_unpaid(
    till, world, mailoutbox, monkeypatch
):
    ReminderStep.objects.create(days=5)
    till.july("G1", "G2")
    till.on("2024-08-14")
    with monkeypatch.context() as relay_down:
        relay_down.setattr("core.outbox.sending._lease_next", list)
        assert world.run("daily").counts["reminders"] == 2
    till.pay("G1", "2024-08-14", GAS)
    till.pay("G2", "2024-08-14", 475)
    (reminder,) = till.mail(mailoutbox)
    assert "5,000円" in reminder.body


def test_a_replacement_is_not_reminded_of_the_same_step_again(till, world):
    ReminderStep.objects.create(days=5)
    till.july("G1")
    till.on("2024-08-14")
    assert world.run("daily").counts["reminders"] == 1
    till.move_reading("G1", "2024-07-10", "2024-07-09")
    till.on("2024-08-15")
    assert world.run("daily").counts["reminders"] == 0


@pytest.mark.usefixtures("debit")
def test_a_debit_that_came_without_its_result_holds_nothing_up(till, world):
    till.request("2024-08-23")
    till.august("G1")
    till.pay("G1", "2024-08-23", GAS)
    till.on("2024-09-02")
    assert amounts(till.request("2024-09-24")) == [GAS]
    assert (world.run("check_books").err, batches_missing_results(world.today).count()) == ("", 0)


@pytest.mark.usefixtures("debit")
def test_an_unsent_request_gives_way_to_a_sent_one_that_will_now_pay_it(till):
    request = till.request("2024-08-23")
    till.august("G1")
    till.collect("2024-09-24")
    till.cancel("G1-20240710")
    assert Batch.objects.get(sent=False).count == 0
    till.answer(result_of(request, "0"), "2024-08-26")
    assert till.owed("G1") == []


@pytest.mark.usefixtures("debit")
def test_a_change_of_method_in_a_contracts_file_takes_the_bill_out_of_its_batch(till, world):
    till.collect("2024-08-23")
    world.contract("G1", "--correct", customer_number="G1", payment_method="slip")
    assert (Batch.objects.get().count, Letter.objects.filter(kind="slip").count()) == (0, 1)


@pytest.mark.usefixtures("debit")
def test_the_slip_after_a_failed_debit_leaves_out_an_increase_that_will_be_debited(till, world):
    till.answer(result_of(till.request("2024-08-23"), "1"), "2024-08-26")
    till.correct("G1", 130)
    ((_symbology, digits),) = scan(printed(world, "slip"))
    assert (int(digits[37:43]), amounts(till.request("2024-09-24"))) == (GAS, [7796 - GAS])


def test_both_halves_of_a_slips_bill_stay_slips(till, world):
    till.payees()
    till.july("G1", payment_method="slip")
    till.mandate("G1")
    world.readings("G1", {"2024-06-25": 110}, "--correct")
    world.recalculate("2024-06", "2024-07", apply=True)
    assert (len(world.statements()), till.collect("2024-10-23")) == (2, [])
