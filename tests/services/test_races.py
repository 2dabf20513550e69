"""Each race has a twin that takes its lock away, to show that the race is real."""

import pytest

from billing.ledger.models import LedgerEntry, PendingItem
from billing.payments.overdue import worklists
from billing.statements import selection
from billing.statements.models import Statement
from billing.workflows import bill_run, recalculation
from core import approval
from core.models import OutboxMessage
from tests.services.racing import needs_threads, race, unlocked_contracts
from tests.world import ACTOR

pytestmark = needs_threads

JULY = "G1-20240710"


@pytest.fixture
def no_contract_locks(monkeypatch):
    monkeypatch.setattr(bill_run, "lock_contracts", unlocked_contracts)
    monkeypatch.setattr(recalculation, "lock_contracts", unlocked_contracts)


@pytest.fixture
def no_publishing_lock(monkeypatch):
    monkeypatch.setattr(selection, "lock", lambda name, shared: None)


@pytest.fixture
def gas(world):
    world.prices("2024-07", "2024-07")
    world.contract("G1", email="hanako@example.com")
    return world


def errors(caplog):
    return [str(record.exc_info[1]) for record in caplog.records if record.exc_info]


class TestTwoRunsOverOnePeriod:
    def race(self, world):
        world.readings("G1", {"2024-07-10": 120})
        return race(
            lambda: world.bill("2024-07"), lambda: world.bill("2024-07"), pause_before=(bill_run, "issue")
        )

    def test_the_second_waits_and_finds_nothing_left(self, gas, caplog):
        first, second, second_waited = self.race(gas)
        assert (first["issued"], second["issued"], second_waited, errors(caplog)) == (1, 0, True, [])
        assert [model.objects.count() for model in (Statement, LedgerEntry, OutboxMessage)] == [1, 1, 1]
        gas.check_books()

    @pytest.mark.usefixtures("no_contract_locks")
    def test_without_the_lock_both_issue_it_and_only_the_database_stops_one(self, gas, caplog):
        assert not self.race(gas).second_waited
        (error,) = errors(caplog)
        assert "statements_bill" in error
        assert Statement.objects.count() == 1


class TestARunThatHoldsBesideOneThatBills:
    def race(self, world):
        def read_and_bill():
            world.readings("G1", {"2024-07-10": 120})
            # Starting a run waits for chunks under way if there are changes to flag, which is another guard.
            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(bill_run, "flag_changes", lambda: None)
                world.bill("2024-07")

        race(lambda: world.bill("2024-07"), read_and_bill, pause_before=(bill_run, "record_holds"))

    def test_the_hold_is_lifted(self, gas):
        self.race(gas)
        assert (gas.totals(), gas.holds()) == ([5475], {})

    @pytest.mark.usefixtures("no_contract_locks")
    def test_without_the_lock_a_billed_contract_stays_held(self, gas):
        self.race(gas)
        assert (gas.totals(), gas.holds()) == ([5475], {"G1": "missing_reading"})


@pytest.mark.parametrize("leader", [bill_run, recalculation], ids=["run first", "recalculation first"])
class TestARecalculationBesideARun:
    """At 10 A, July passes 278 yen of its discount on to August. Corrected to 20 A, it uses all of it."""

    JULY_TOTAL, AUGUST_TOTAL = 816 - 777 + 34, 2469 + 349

    def race(self, world, leader):
        power = {"plan": "smart-family", "two_year_since": "2023-07-01"}
        world.prices("2024-07", "2024-08")
        world.contract("E1", size="10A", **power)
        world.readings("E1", {"2024-07-10": 110, "2024-08-10": 210})
        world.bill("2024-07")
        world.contract("E1", "--correct", size="20A", **power)
        work = {
            bill_run: lambda: world.bill("2024-08"),
            recalculation: lambda: world.recalculate("2024-07", "2024-07", apply=True),
        }
        return race(work.pop(leader), *work.values(), pause_before=(leader, "issue"))

    def test_the_discount_is_given_once(self, world, leader):
        assert self.race(world, leader).second_waited
        assert world.totals() == [self.JULY_TOTAL, self.AUGUST_TOTAL]
        assert world.balance("E1") == self.JULY_TOTAL + self.AUGUST_TOTAL
        assert Statement.objects.count() == LedgerEntry.objects.count() == OutboxMessage.objects.count()
        world.check_books()

    @pytest.mark.usefixtures("no_contract_locks")
    def test_without_the_lock_it_is_given_twice(self, world, leader):
        assert not self.race(world, leader).second_waited
        assert world.totals() == [self.JULY_TOTAL, self.AUGUST_TOTAL - 278]


class TestARecalculationBesideThePublishingOfATariff:
    """July's 20 m³ fall in table B, whose price is corrected twice."""

    AT_240, AT_250 = 1133 + 20 * 240 - 300, 1133 + 20 * 250 - 300

    def race(self, world):
        world.readings("G1", {"2024-07-10": 120})
        world.bill("2024-07")
        world.version("kyuden-gas", correction=True, unit_prices={1: "240"})
        draft = world.version("kyuden-gas", correction=True, unit_prices={1: "250"}, publish=False)

        def publish_and_flag():
            approval.publish(draft, actor=ACTOR)
            world.flagged()

        return race(
            lambda: world.recalculate("2024-07", "2024-07", apply=True),
            publish_and_flag,
            pause_before=(recalculation, "issue"),
        )

    def test_a_bill_revised_at_the_older_price_is_flagged_again(self, gas):
        assert self.race(gas).second_waited
        assert (gas.totals(), gas.flagged()) == ([self.AT_240], [JULY])
        gas.recalculate("2024-07", "2024-07", apply=True)
        assert (gas.totals(), gas.flagged(), gas.balance("G1")) == ([self.AT_250], [], self.AT_250)
        gas.check_books()

    @pytest.mark.usefixtures("no_publishing_lock")
    def test_without_the_lock_it_keeps_the_older_price_and_nobody_is_told(self, gas):
        assert not self.race(gas).second_waited
        assert (gas.totals(), gas.flagged()) == ([self.AT_240], [])


@pytest.mark.parametrize("leader", ["payment", "recalculation"])
class TestARecalculationBesideAPayment:
    """5,475 yen is paid 60 days late while the bill is corrected to 4,546, which bears 67 and not 81."""

    def race(self, world, leader):
        world.readings("G1", {"2024-07-10": 120})
        world.bill("2024-07", "--keep-due-dates")
        world.readings("G1", {"2024-07-10": 116}, "--correct")
        world.flagged()
        payment = [{"date": "2024-10-08", "amount": 5475, "contract_number": "G1"}]
        work = {
            "payment": lambda: world.load("payments", payment),
            "recalculation": lambda: world.recalculate("2024-07", "2024-07", apply=True),
        }
        pause = (worklists, "update") if leader == "payment" else (recalculation, "insert_new")
        return race(work.pop(leader), *work.values(), pause_before=pause)

    def test_interest_follows_the_corrected_bill(self, gas, leader):
        assert self.race(gas, leader).second_waited
        assert [item.amount for item in PendingItem.objects.all()] == [67]
        gas.check_books()

    @pytest.mark.usefixtures("no_contract_locks")
    def test_without_the_lock_it_follows_the_old_one(self, gas, leader):
        assert not self.race(gas, leader).second_waited
        assert [item.amount for item in PendingItem.objects.all()] == [81]
        gas.run("check_books", fails=True)
