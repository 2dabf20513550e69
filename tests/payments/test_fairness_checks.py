"""What `check_books` says of fairness. Each case is made by putting back a fault, or by damaging the data."""

import pytest

from billing.ledger import due_dates
from billing.ledger.models import LedgerEntry, PendingItem
from billing.ledger.position import positions
from billing.payments.collecting import in_flight
from billing.payments.collecting.in_flight import update_unsent
from billing.payments.models import ClosedMonth, Payment
from billing.payments.overdue import late_charges
from billing.statements.models import Statement
from tests.payments.till import GAS, TOSU, result_of, unguarded
from tests.world import day


def faults(world):
    return world.run("check_books", fails=True).out


def test_a_statement_that_leaves_no_time_to_pay_is_a_fault(till, world, monkeypatch):
    monkeypatch.setattr(due_dates, "with_time_to_pay", lambda due, tariff, told: due)
    till.contract("G1")
    world.bill("2024-07")
    assert "10 日もありません" in faults(world)


def test_a_replacement_that_is_due_sooner_is_a_fault(till, world):
    till.july("T1")
    till.move_reading("T1", "2024-07-10", "2024-07-09")
    with unguarded():
        Statement.objects.filter(pk="T1-20240709-1").update(due_date="2024-07-29")
    assert "支払期日が早く" in faults(world)


@pytest.mark.usefixtures("debit")
def test_an_unsent_batch_that_asks_too_much_is_a_fault_that_setup_mends(till, world, monkeypatch):
    till.collect("2024-08-23")
    monkeypatch.setattr(in_flight, "update_unsent", lambda found: None)
    till.correct("G1", 116)
    assert "未払いの額と合いません" in faults(world)
    monkeypatch.setattr(in_flight, "update_unsent", update_unsent)
    world.run("setup")  # as after an upgrade
    world.check_books()


@pytest.mark.usefixtures("debit")
def test_a_sent_one_is_listed_without_failing(till, world):
    till.request("2024-08-23")
    till.correct("G1", 116)
    assert "929円 多く収納します" in world.run("check_books").err


@pytest.mark.usefixtures("debit")
def test_a_debit_on_the_retailers_date_that_counts_as_late_is_a_fault(till, world):
    till.answer(result_of(till.request("2024-08-23"), "0"), "2024-08-26")
    Payment.objects.update(on_time=False)
    assert "期日内として扱われていません" in faults(world)


def test_an_entry_in_a_closed_month_is_a_fault(till, world, monkeypatch):
    till.july("G1")
    till.on("2024-08-02")
    world.run("close_month", "2024-07")
    monkeypatch.setattr(ClosedMonth, "first_open_day", lambda: day("2024-01-01"))
    till.pay("G1", "2024-07-30", GAS)
    assert "締めた2024年7月" in faults(world)


class TestLateChargesOfTheFirstRelease:
    def as_that_release(self):
        with unguarded():
            Statement.objects.update(dating="")

    @pytest.fixture
    def issued_late_and_paid_on_arrival(self, till, world):
        world.today = day("2024-09-05")
        for number in ("G1", "T1", "T2"):
            till.contract(number)
        world.bill("2024-07", "--keep-due-dates")
        self.as_that_release()
        till.pay("G1", "2024-09-08", GAS)  # 4,978 for 30 days is 40
        till.pay("T1", "2024-09-08", TOSU)
        till.pay("T2", "2024-09-26", TOSU)  # late even by today's rule, which gives it until the 25th

    @pytest.mark.usefixtures("issued_late_and_paid_on_arrival")
    def test_those_that_would_now_be_spared_are_listed_until_they_are_returned(self, till, world, clerk):
        listed = world.run("check_books").err
        assert "G1-20240710: 延滞利息 40円" in listed
        assert "T1-20240710: 遅収加算額 1,228円" in listed
        assert "T2" not in listed
        assert "1,228円" in clerk.get("/admin/balance/T1/").text
        for _ in range(2):
            clerk.post("/admin/balance/T1/return-late-charges/", {"reason": "発行が遅れたため"})
        assert till.waiting() == [40, 1228, 1228, -1228]
        assert "T1" not in world.run("check_books").err
        till.cancel("T1-20240710")
        assert sum(PendingItem.objects.filter(contract__number="T1").values_list("amount", flat=True)) == 0

    def test_so_is_one_that_came_of_a_replacements_earlier_deadline(self, till, world):
        contract = till.july("T1")
        till.pay("T1", "2024-07-30", TOSU)
        till.move_reading("T1", "2024-07-10", "2024-07-09")
        with unguarded():
            Statement.objects.filter(pk="T1-20240709-1").update(due_date="2024-07-29")
            LedgerEntry.objects.update(handover="", bill_due_date=None)
            LedgerEntry.objects.filter(bill_number="T1-20240709").update(due_date="2024-07-29")
            cancellation = LedgerEntry.objects.filter(kind="cancellation")
            cancellation.update(id=LedgerEntry.objects.latest("pk").pk + 1000)  # that release posted it last
        self.as_that_release()
        late_charges.assess(positions([contract.pk]))
        assert "T1-20240709: 遅収加算額 1,228円" in world.run("check_books").err
