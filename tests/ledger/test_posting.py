import re

import pytest

from billing.ledger.models import LedgerEntry
from billing.ledger.position import position_of
from tests.world import day
from tools.installation import ROOT

WRITES = re.compile(
    r"(?<!class )\bLedgerEntry(\(|\.objects\.(bulk_)?create)|insert_\w+\(\s*LedgerEntry|\.entries\.create"
)


def test_only_posting_writes_to_the_ledger():
    sources = [path for package in ("billing", "portal") for path in (ROOT / package).rglob("*.py")]
    writers = [path.name for path in sources if WRITES.search(path.read_text("utf-8"))]
    assert writers == ["posting.py"]


@pytest.mark.parametrize(("again", "late"), [(7, []), (8, [5475])], ids=["the same payment", "another"])
def test_the_first_release_excused_a_payment_by_reversing_it_and_posting_it_again(world, again, late):
    contract = world.contract("G1")
    paid = day("2024-10-08")
    for values in (
        {"kind": "charge", "amount": 5475, "due_date": day("2024-08-09")},
        {"kind": "payment", "amount": -5475, "paid_date": paid, "payment_id": 7},
        {"kind": "reversal", "amount": 5475, "payment_id": 7},
        {"kind": "payment", "amount": -5475, "paid_date": paid if late else None, "payment_id": again},
    ):
        LedgerEntry.objects.create(contract=contract, entry_date=paid, bill_number="G1-20240710", **values)
    (debt,) = position_of(contract.pk).debts
    assert (debt.owed, [money.amount for money in debt.paid_late]) == (0, late)
