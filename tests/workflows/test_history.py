"""An earlier system's bills, imported for charts and checks."""

import pytest

from billing.contracts.models import Contract
from billing.insights import plan_comparison
from billing.ledger.models import LedgerEntry
from billing.statements.display.history import usage_history
from billing.statements.models import PastBill
from billing.statements.periods.estimates import estimate_next
from core.models import AuditEntry
from tests.world import ACTOR, day

HEAD = "contract_number,month,usage,total\n"


@pytest.fixture
def gas(world):
    world.prices()
    return world.contract("G1", start_date="2020-04-01")  # opened on 10 June 2024, at 100


def test_history_is_stored_whole_once_and_corrected_only_on_request(world, gas):
    text = '契約番号,請求年月,ご使用量,ご請求金額\nG1,令和6年5月,２.８,"5,000"\nG1,2024/06,20,\n'
    assert world.load("history", text.encode("cp932")).counts["added"] == 2
    assert world.load("history", text).counts["unchanged"] == 2
    for bad in ("G9,2024-03,1,1", "G1,2024-03,-1,1", "G1,2030-01,1,1", "G1,2024-04,2,1", "G1,2024-05,3,5000"):
        world.load("history", f"{HEAD}G1,2024-04,1,1\n{bad}\n", fails=True)
    assert [(str(p.usage), p.total) for p in PastBill.objects.order_by("month")] == [
        ("2.8", 5000),
        ("20", None),
    ]

    assert world.load("history", f"{HEAD}G1,2024-06,20,5475\n").counts["updated"] == 1  # it fills a gap
    assert world.load("history", f"{HEAD}G1,2024-05,3,\n", "--correct").counts["updated"] == 1
    assert [(p.usage, p.total) for p in PastBill.objects.order_by("month")] == [(3, 5000), (20, 5475)]
    assert "2.8" in str(AuditEntry.objects.get(action="過去の請求の訂正（2024-05）").changes)
    assert not LedgerEntry.objects.exists()


def test_the_customer_sees_old_bills_marked_and_our_own_month_wins(world, gas, client):
    world.load("history", f"{HEAD}G1,2023-07,18,5000\nG1,2024-06,20,5400\nG1,2024-07,99,9999\n")
    world.readings("G1", {"2024-07-10": 120})
    world.bill("2024-07")
    # 1,133 + 20 × 232.10 − 300 = 5,475
    assert usage_history(gas)[-2:] == [
        (day("2024-06"), 20, 5400, None, None, True),
        (day("2024-07"), 20, 5475, 18, 5000, False),
    ]
    client.force_login(world.customer("a@example.com", "G1"))
    assert client.get("/contracts/G1/usage/").text.count("以前のシステム") == 2
    csv = b"".join(client.get("/contracts/G1/usage.csv").streaming_content).decode()
    assert "2024-06,20,5400,,,以前のシステム" in csv
    compared = client.get("/statements/G1-20240710-1/").context["past_comparisons"]
    assert [each.difference for each in compared] == [75, 475]

    # July 2023 has no prices. June is rated as July was, less its subsidy of 7.50 × 20.
    comparison = plan_comparison.compare(gas, Contract.objects.all(), world.today)
    assert (comparison.months, comparison.has_past) == ([day("2024-06"), day("2024-07")], True)
    assert [option.total for option in comparison.options if option.is_current] == [5325 + 5475]


def test_a_first_missed_reading_is_estimated_at_the_last_old_bill(world, gas):
    world.load("history", f"{HEAD}G1,2024-05,40,\nG1,2024-06,23,\nG1,2024-07,99,\n")
    estimate_next(contract=gas, today=world.today, actor=ACTOR)
    world.bill("2024-07")
    assert world.usages() == [23]


def test_old_bills_count_as_earlier_periods_in_the_usage_check(world, gas):
    world.contract("G2")
    rows = [f"{n},2024-{m:02},{usage}," for n, usage in (("G1", 20), ("G2", 600)) for m in (4, 5, 6)]
    world.load("history", HEAD + "\n".join([*rows, "G1,2024-07,200,"]))
    world.readings("G1", {"2024-07-10": 300})  # 200 is under the ceiling of 500, but over 5 × 20
    world.readings("G2", {"2024-07-10": 800})  # 700 is over the ceiling, but usual
    world.bill("2024-07")
    assert (world.holds(), world.usages()) == ({"G1": "high_usage"}, [700])
