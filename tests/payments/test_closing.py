import pytest

from billing.contracts import amendments
from billing.contracts.models import Contract
from billing.payments.models import ClosedMonth, Payment
from billing.payments.receiving import intake
from tariffs.models import Plan
from tests.payments.test_arrears_and_reports import report
from tests.payments.till import GAS, POWER, result_of
from tests.world import ACTOR, day

pytestmark = pytest.mark.usefixtures("books_balance")


def collected(world, *months):
    return [int(report(world, month).get("kyuden-gas", {}).get("collected", 0)) for month in months]


@pytest.mark.usefixtures("debit")
@pytest.mark.parametrize(("closed", "by_month"), [(False, [GAS, 0]), (True, [0, GAS])])
def test_a_payment_belongs_to_the_month_of_its_date_unless_that_is_closed(till, world, closed, by_month):
    result = result_of(till.request("2024-08-23"), "0")
    till.on("2024-09-02")
    if closed:
        assert "結果を取り込んでいない請求が 1 件（5,475円）" in world.run("close_month", "2024-08").err
    till.answer(result, "2024-09-02")
    assert collected(world, "2024-08", "2024-09") == by_month


def test_money_that_is_matched_after_the_close_leaves_suspense_in_the_next_month(till, world):
    till.july("G1")
    till.on("2024-08-02")
    till.pay("G9", "2024-07-30", GAS)
    assert "照合待ちの入金が 1 件" in world.run("close_month", "2024-07").err
    july = world.run("export_accounts", "--month", "2024-07", "--journal").out
    assert "現金預金,仮受金,5475" in july
    intake.match(Payment.objects.get(), contract=Contract.objects.get(), today=world.today, actor=ACTOR)
    assert world.run("export_accounts", "--month", "2024-07", "--journal").out == july
    assert collected(world, "2024-07", "2024-08") == [0, GAS]


def test_a_month_is_closed_once_after_it_ends_and_with_those_before_it(till, world):
    till.july("G1")
    till.on("2024-09-30")
    assert "まだ終わっていない" in world.run("close_month", "2024-09", fails=True).err
    assert world.run("close_month", "2024-08", "--dry-run").counts == {"closed": 0}
    assert [
        world.run("close_month", month).counts["closed"] for month in ("2024-08", "2024-08", "2024-07")
    ] == [2, 0, 0]


def test_a_backdated_change_of_plan_moves_the_balance_in_the_open_month(till, world):
    contract = till.july("E1")
    till.on("2024-08-02")
    world.run("close_month", "2024-07")
    july = report(world, "2024-07")
    amendments.change_supply(
        contract, day("2024-07-20"), actor=ACTOR, action="変更", plan=Plan.objects.get(code="jal-b")
    )
    assert report(world, "2024-07") == july
    assert report(world, "2024-08") == {
        "smart-family-solo": {"opening": str(POWER), "transferred": str(-POWER)},
        "jal-b": {"transferred": str(POWER), "closing": str(POWER)},
    }


@pytest.mark.usefixtures("debit")
def test_staff_read_what_is_awaited_before_they_close(till, clerk):
    till.request("2024-08-23")
    till.on("2024-09-02")
    assert "結果を取り込んでいない請求が 1 件" in clerk.get("/admin/accounts/close/").text
    assert not ClosedMonth.objects.exists()
    clerk.post("/admin/accounts/close/", {"month": "2024-08"})
    assert ClosedMonth.first_open_day() == day("2024-09-01")
    assert "2024年8月" in clerk.get("/admin/payments/closedmonth/").text
