"""Gas [M] without おまとめ (its terms' 1(1)), which is then collected like standard gas (5(2))."""

import pytest

from billing.payments.collecting import methods
from billing.statements.models import Statement
from core import audit
from tariffs.catalog.load import load_catalog
from tariffs.models import Plan
from tests.payments.till import GAS, amounts
from tests.world import ACTOR


@pytest.mark.parametrize("method", ["debit", "card", "slip"])
def test_only_those_who_pay_directly_have_a_due_date(till, world, method):
    till.contract("M2")
    till.july("M1", payment_method=method)
    assert (till.due_dates("M1"), till.due_dates("M2")) == (["2024-08-09"], [""])
    world.check_books()


def test_it_is_debited_on_the_23rd(till):
    till.july("M1", payment_method="debit")
    till.payees()
    till.mandate("M1")
    assert amounts(till.request("2024-08-23")) == [GAS]


def test_a_late_slip_bears_interest(till):
    till.july("M1", payment_method="slip")
    till.pay("M1", "2024-09-08", GAS)
    assert till.waiting() == [40]  # 4,978 × 10% × 30 ÷ 365


def test_a_bill_keeps_its_payment_terms_through_revisions_after_a_move_to_the_operators_list(till):
    methods.choose(till.july("M1", payment_method="card"), "bulk", **till.why)
    till.correct("M1", 119)
    till.correct("M1", 120)
    revisions = Statement.objects.order_by("revision")
    assert [(str(each.due_date), each.document.tariff.interest_percent) for each in revisions] == [
        ("2024-08-09", 10)
    ] * 3


def test_leaving_the_operators_list_dates_the_next_bill(till):
    methods.choose(till.july("M1"), "card", **till.why)
    till.august("M1")
    assert till.due_dates("M1") == ["", "2024-09-09"]


@pytest.mark.parametrize(
    ("edited", "allowed", "successor"),
    [(False, ["debit", "card", "slip", "bulk"], "kyuden-gas"), (True, ["bulk"], None)],
)
def test_setup_amends_the_first_releases_plan_unless_staff_have_edited_it(world, edited, allowed, successor):
    row = Plan.objects.filter(code="kyuden-gas-m")
    row.update(allows_debit=False, allows_card=False, allows_slip=False, solo_plan=None)
    if edited:
        audit.record(ACTOR, audit.CHANGED, row.get())
    load_catalog(actor=ACTOR)
    assert row.get().payment_methods == allowed
    assert row.values_list("solo_plan__code", flat=True).get() == successor
