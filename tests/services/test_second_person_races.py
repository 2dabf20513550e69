"""Two clerks at once get no more through than one."""

import pytest

from billing.contracts.models import Contract
from billing.payments.receiving import adjustments, money_changes, proposals
from billing.payments.receiving.money_changes import Refund
from core.audit import Actor
from tests.payments.till import GAS, Till
from tests.services.racing import needs_threads, race, unlocked_contracts

pytestmark = needs_threads


@pytest.mark.parametrize(("locked", "balance"), [(True, -44000), (False, -38000)])
def test_only_the_lock_stops_two_refunds_from_sharing_one_limit(world, monkeypatch, locked, balance):
    world.prices("2024-07", "2024-07")
    till = Till(world)
    till.july("G1")
    till.pay("G1", "2024-07-20", GAS + 50000)
    if not locked:
        monkeypatch.setattr(money_changes, "lock_contracts", unlocked_contracts)
    change, actor = Refund(Contract.objects.get().pk, 6000), Actor.of(world.staff("clerk"))

    def refund():
        proposals.propose(change, today=world.today, actor=actor, reason="お申出のため")

    race(refund, refund, pause_before=(adjustments, "refund"))
    assert world.balance("G1") == balance
