"""Unpaid bills follow a change of payment method."""

import pytest

from billing.contracts.models import Contract
from billing.ledger.models import LedgerEntry
from billing.payments.collecting import methods
from billing.payments.models import Mandate
from core import paper
from core.errors import RefusalError
from core.models import AuditEntry, Letter
from tests.world import ACTOR, day


def choose(till, number, method, when="2024-07-11", **options):
    till.on(when)
    methods.choose(Contract.objects.get(number=number), method, **till.why, **options)
    return Contract.objects.get(number=number)


def slips_waiting():
    return list(Letter.objects.filter(kind="slip", batch=None).values_list("subject", flat=True))


def extensions():
    return list(LedgerEntry.objects.filter(kind="more_time").values_list("bill_number", "due_date", "amount"))


def test_a_change_is_audited_with_its_options(debit, till):
    assert choose(till, "G1", "debit", debit_day=27).debit_day == 27
    entry = AuditEntry.objects.latest("pk")
    assert (entry.action, entry.reason, entry.actor) == ("支払方法の変更", "誤りのため", "test")


def test_a_method_that_the_plan_lacks_is_refused_by_name(till):
    till.july("G1")
    with pytest.raises(RefusalError, match="このプランでは、SMS"):
        choose(till, "G1", "sms")


def test_the_operators_list_is_offered_only_with_an_operator(till, world):
    contract = till.july("M1")
    assert "bulk" in methods.allowed(contract, world.today)
    contract.bulk_operator = None
    assert "bulk" not in methods.allowed(contract, world.today)


@pytest.mark.parametrize("state", ["waiting", "ended"])
def test_debit_needs_an_account_that_is_in_use(debit, till, state):
    choose(till, "G1", "card")
    Mandate.objects.update(state=state)
    with pytest.raises(RefusalError, match="口座の登録が必要"):
        choose(till, "G1", "debit")


def test_the_day_of_first_leaving_it_to_the_retailer_is_kept(till):
    till.july("E1", "E2", payment_method="slip")
    choose(till, "E1", "card", "2024-07-20")
    choose(till, "E1", "sms", "2024-08-20")
    since = Contract.objects.order_by("number").values_list("collected_since", flat=True)
    assert list(since) == [day("2024-07-20"), None]


@pytest.mark.parametrize(
    ("before", "when", "extended"),
    [
        ("card", "2024-07-30", []),
        ("card", "2024-08-20", [("G1-20240710", day("2024-09-19"), 0)]),
        (None, "2024-08-20", []),  # they were to pay by their own means all along
    ],
)
def test_turning_to_slips_brings_one_with_time_to_pay_for_whoever_was_waiting(till, before, when, extended):
    till.july("G1", payment_method=before)
    choose(till, "G1", "slip", when)
    assert (slips_waiting(), extensions()) == (["G1-20240710"], extended)


def test_no_slip_comes_of_another_change_or_of_choosing_slips_again(till, world):
    till.payees()
    till.july("E1", payment_method="card")
    choose(till, "E1", "sms")
    assert slips_waiting() == []
    choose(till, "E1", "slip")
    paper.take_batch("slip", today=world.today, actor=ACTOR)
    choose(till, "E1", "slip")
    assert slips_waiting() == []


def test_no_second_slip_comes_for_a_bill_that_went_as_one(till, world):
    till.payees()
    till.july("G1", payment_method="slip")
    paper.take_batch("slip", today=world.today, actor=ACTOR)
    choose(till, "G1", "card")
    choose(till, "G1", "slip", "2024-08-20")
    assert (slips_waiting(), extensions()) == ([], [])
