"""What goes into a batch, with which dates, and what withdrawing or exporting it does."""

import pytest

from billing.contracts.models import Contract
from billing.payments.collecting import batches, in_flight
from billing.payments.models import Batch, Collection, Payee
from core.errors import RefusalError
from core.jobs import control
from core.models import AuditEntry, Job, Letter
from tests.payments.till import GAS, POWER, result_of
from tests.world import ACTOR, day


def collect(world, method, month="2024-07"):
    return world.run("collect", method, "--month", month)


def requests(*fields):
    rows = Collection.objects.order_by("pk").values_list(*fields)
    return [tuple(str(value) if hasattr(value, "year") else value for value in row) for row in rows]


def start(world, method, when):
    return batches.start_batches(method=method, day=day(when), today=world.today, actor=ACTOR)


@pytest.mark.usefixtures("debit")
class TestTheDebitDate:
    def test_may_be_today_but_not_yesterday(self, till, world):
        till.on("2024-08-23")
        assert "振替日が過ぎています" in world.run("collect", "debit", "--date", "2024-08-22", fails=True).err
        assert [row["total"] for row in till.collect("2024-08-23")] == [str(GAS)]

    def test_on_a_holiday_is_refused_with_the_next_business_day(self, world):
        refusal = world.run("collect", "debit", "--date", "2024-09-21", fails=True).err
        assert "2024年9月21日は金融機関の休業日です。次の営業日は2024年9月24日です。" in refusal

    def test_that_passes_while_the_job_is_stopped_requests_nothing(self, till, world):
        job = start(world, "debit", "2024-08-23")
        till.on("2024-08-24")
        assert control.finish(job).counts["uncollectable"] == 1
        ((number, _reason, why),) = control.notes(job)
        assert (number, "振替日が過ぎています" in why, requests("pk")) == ("G1", True, [])

    def test_is_when_the_result_is_expected(self, till):
        till.collect("2024-08-26")
        assert requests("amount", "due_date", "expected_date", "on_time") == [
            (GAS, "2024-08-09", "2024-08-26", True)
        ]
        assert Job.objects.get(kind="collect").title == "口座振替の請求データの作成（2024年8月26日）"


@pytest.mark.parametrize(("when", "on_time"), [("2024-08-23", True), ("2024-08-26", False)])
def test_whoever_turns_to_debit_once_late_is_on_time_only_on_the_scheduled_date(till, when, on_time):
    till.payees()
    till.july("G1")
    till.on("2024-08-10")
    till.mandate("G1")
    till.collect(when)
    assert requests("on_time") == [(on_time,)]


@pytest.mark.parametrize(
    ("method", "made", "due", "expected", "on_time"),
    [
        ("card", "2024-07-11", "2024-08-09", "2024-08-09", True),
        ("card", "2024-08-05", "2024-08-09", "2024-08-15", True),  # ten days for the result
        ("sms", "2024-07-11", "2024-08-09", "2024-08-09", False),
        ("sms", "2024-08-05", "2024-09-04", "2024-09-04", False),  # thirty days to pay
    ],
)
def test_the_dates_of_a_request_that_is_no_debit(till, world, method, made, due, expected, on_time):
    till.july("E1", payment_method=method)
    till.on(made)
    collect(world, method)
    assert requests("due_date", "expected_date", "on_time") == [(due, expected, on_time)]
    assert Job.objects.get(kind="collect").title.endswith("の請求データの作成（2024年7月分）")


def test_a_list_that_waits_gets_later_dates_at_its_first_export_alone(till, world):
    till.july("E1", payment_method="sms")
    (batch,) = collect(world, "sms").rows
    for exported in ("2024-07-31", "2024-08-28"):
        till.on(exported)
        (row,) = world.run("export_batch", batch["batch"]).rows
        assert (row["due_date"], requests("expected_date")) == ("2024-08-30", [("2024-08-30",)])


def test_a_batch_has_its_own_method_and_months_in_the_order_of_the_contracts(till, world, settings):
    settings.CHUNK_SIZE = 1
    till.contract("E1", payment_method="sms")
    till.july("G2", "G1", payment_method="card")
    till.august("G1")
    (batch,) = collect(world, "card").rows
    assert (batch["count"], batch["total"]) == ("2", str(2 * GAS))
    rows = world.run("export_batch", batch["batch"]).rows
    assert [row["statement_number"] for row in rows] == ["G1-20240710-1", "G2-20240710-1"]


def test_a_bulk_operator_implies_the_list_only_where_no_method_is_given(till, world):
    till.july("M1", "M2")
    Contract.objects.filter(number="M1").update(payment_method="")
    Contract.objects.filter(number="M2").update(payment_method="card")
    for method in ("bulk", "card"):
        collect(world, method)
    assert requests("batch__method", "bill_number") == [("bulk", "M1-20240710"), ("card", "M2-20240710")]


def test_contracts_that_cannot_be_asked_are_named_and_hold_up_no_others(till, world):
    till.july("M1", "M2", "M3")
    Contract.objects.exclude(number="M3").update(bulk_operator=None)
    result = collect(world, "bulk")
    assert all(f"{number} 一括受電事業者が登録されていません。" in result.err for number in ("M1", "M2"))
    assert requests("bill_number") == [("M3-20240710",)]
    assert control.finish(Job.objects.get(kind="collect")).counts == {"uncollectable": 2, "requested": 1}


def test_a_bill_that_a_surplus_will_partly_pay_waits_for_that_result(debit, till, world):
    till.request("2024-08-23")
    till.august("G1")
    till.correct("G1", 116)  # July falls by 929
    world.recalculate(
        "2024-08", "2024-08", apply=True
    )  # and August rises to 1,133 + 24 × 232.10 − 300 = 6,403
    result = world.run("collect", "debit", "--date", "2024-09-24")
    assert "G1 訂正前の額を請求中です" in result.err
    assert requests("amount") == [(GAS,), (928,)]  # the 929 goes to August's first 5,475, which waits


def test_a_request_that_has_gone_is_for_its_own_debt_and_not_for_a_later_increase(till):
    till.payees()
    first = till.july("G1", "G2", payment_method="debit")
    till.mandate("G1")
    till.mandate("G2")
    till.request("2024-08-23")
    till.correct("G1", 130)
    (sent,) = in_flight.sent_requests([first.pk])
    assert (sent.request.contract, sent.owed, sent.surplus) == (first, GAS, 0)


def test_of_two_bills_in_a_contracts_first_debit_only_one_is_marked_new(debit, till):
    till.august("G1")
    assert [record[90:91] for record in till.request("2024-09-24")[1:-2]] == [b"1", b"0"]


def test_a_debit_file_needs_its_own_retailers_originator_code(debit, till, world):
    (batch,) = till.collect("2024-08-23")
    retailer = Batch.objects.get().retailer
    Payee.objects.filter(retailer=retailer).update(originator_code="")
    refusal = world.run("export_batch", batch["batch"], fails=True).err
    assert (f"「{retailer}」の委託者コードがありません" in refusal, Batch.objects.get().sent) == (True, False)


def test_an_unsent_request_follows_its_bill_to_a_new_number(till, world):
    till.july("E1", "E2", payment_method="card")
    (batch,) = collect(world, "card").rows
    till.move_reading("E1", "2024-07-10", "2024-07-09")
    till.pay("E2", "2024-07-20", 768)
    rows = world.run("export_batch", batch["batch"]).rows
    assert [(row["statement_number"], int(row["amount"])) for row in rows] == [
        ("E1-20240709-1", POWER),
        ("E2-20240710-1", 5000),
    ]
    assert Batch.objects.values_list("count", "total").get() == (2, POWER + 5000)


def test_a_change_to_one_unsent_batch_leaves_the_others_alone(till, world):
    till.contract("E1", payment_method="sms")
    till.july("G1", "G2", payment_method="card")
    for method in ("sms", "card"):
        collect(world, method)
    till.pay("G1", "2024-07-20", GAS)
    till.pay("G2", "2024-07-20", 475)
    assert list(Batch.objects.order_by("pk").values_list("count", "total")) == [(1, POWER), (1, 5000)]


@pytest.mark.usefixtures("debit")
class TestWithdrawing:
    def withdraw(self):
        batches.withdraw(Batch.objects.earliest("pk"), actor=ACTOR, reason="銀行が受け付けず")

    def test_is_audited_once_and_leaves_no_file(self, till, world):
        (batch,) = till.collect("2024-08-23")
        self.withdraw()
        entry = AuditEntry.objects.latest("pk")
        assert (entry.action, entry.reason) == ("請求データの取下げ", "銀行が受け付けず")
        assert entry.subject.startswith(batch["batch"])
        assert "取り下げられています" in world.run("export_batch", batch["batch"], fails=True).err
        with pytest.raises(RefusalError, match="取下げ済み"):
            self.withdraw()
        assert not Letter.objects.filter(kind="slip").exists()

    def test_is_refused_once_a_result_is_in(self, till):
        till.answer(result_of(till.request("2024-08-23"), "0"), "2024-08-26")
        with pytest.raises(RefusalError, match="結果を取り込んだ"):
            self.withdraw()

    def test_and_exporting_are_refused_while_the_batch_is_being_made(self, till, world):
        (batch,) = till.collect("2024-08-23")
        Job.objects.filter(kind="collect").update(state=Job.State.RUNNING)
        with pytest.raises(RefusalError, match="まだ作成中"):
            self.withdraw()
        assert "作成が終わっていません" in world.run("export_batch", batch["batch"], fails=True).err

    def test_sends_a_slip_to_whoever_has_turned_to_slips_meanwhile(self, till):
        till.request("2024-08-23")
        Contract.objects.update(payment_method="slip")
        self.withdraw()
        assert list(Letter.objects.filter(kind="slip").values_list("subject", flat=True)) == ["G1-20240710"]
