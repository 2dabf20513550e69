import pytest
from django.db import IntegrityError, transaction

from billing.ledger.models import LedgerEntry, PendingItem
from billing.payments.models import Payment
from billing.payments.receiving import adjustments, deposits, intake, reversals
from core.errors import RefusalError
from tests.payments.till import GAS
from tests.world import ACTOR

ROW = {"date": "2024-07-20", "amount": 1000, "contract_number": "G1"}


@pytest.fixture
def gas(till, world):
    contract = till.july("G1")
    till.on("2024-07-31")
    return contract


@pytest.fixture
def why(gas, world):
    return {"today": world.today, "actor": ACTOR, "reason": "理由"}


def test_money_goes_to_the_named_bill_or_else_the_oldest_debt(till, world):
    till.july("G1", opening_balance=300)
    till.august("G1")
    till.pay("G1-20240810-1", "2024-08-11", 475)
    till.pay("G1", "2024-08-11", 775)
    assert till.owed("G1") == [5000, 5000]


def test_an_overpayment_is_used_on_the_next_bill_or_refunded(gas, till, world, why):
    till.pay("G1", "2024-07-20", GAS + 2000)
    with pytest.raises(RefusalError, match="2,000円"):
        adjustments.refund(gas, amount=2001, **why)
    adjustments.refund(gas, amount=500, **why)
    assert (till.august("G1")["total"], till.owed("G1")) == (str(GAS), [GAS - 1500])
    world.check_books()


def test_identical_rows_all_count_and_the_file_again_adds_nothing_however_it_is_saved(gas, world):
    assert world.load("payments", [ROW, ROW]).counts["added"] == 2
    again = world.load("payments", [ROW, ROW])
    resaved = world.load(
        "payments",
        "入金日;金額;契約番号\r\n令和6年7月20日;１，０００円;Ｇ１\r\n2024/7/20;1000;G1\r\n".encode("cp932"),
    )
    assert (again.counts["unchanged"], resaved.counts["unchanged"], again.err) == (2, 2, "")
    assert world.balance("G1") == GAS - 2000


def test_an_overlapping_file_is_noticed_and_counts_only_when_staff_say_so(gas, world):
    world.load("payments", [ROW])
    overlapping = [{**ROW, "amount": 7}, ROW, ROW]
    result = world.load("payments", overlapping)
    assert (result.counts["added"], world.balance("G1")) == (2, GAS - 2007)
    assert "1 行（3 行目）" in result.err
    assert [world.load("payments", overlapping, "--count-overlap").counts["added"] for _ in range(2)] == [
        1,
        0,
    ]


def test_identical_rows_count_across_batches(gas, world, monkeypatch):
    monkeypatch.setattr("core.tables.importing.BATCH", 2)
    assert [world.load("payments", [ROW] * 5).counts["added"] for _ in range(2)] == [5, 0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"amount": -5}, "負の値"),
        ({"amount": "10.5"}, "整数"),
        ({"date": "2024-08-01"}, "未来"),
        ({"contract_number": "1.2E+09"}, "指数表記"),
        ({"contract_number": "G2", "statement_number": "G1-20240710-1"}, "別の契約"),
    ],
)
def test_a_bad_row_stores_nothing(gas, till, world, change, cause):
    till.contract("G2")
    assert cause in world.load("payments", [ROW, {**ROW, **change}], fails=True).err
    assert not Payment.objects.exists()


def test_a_file_with_no_column_for_whose_money_it_is_is_refused(gas, world):
    assert (
        "contract_number"
        in world.load("payments", [{"date": "2024-07-20", "amount": 1, "no": 1}], fails=True).err
    )


def test_a_payment_that_matches_nobody_waits_and_counts_from_its_own_date(gas, till, world, why):
    rows = [{**ROW, "amount": GAS, "contract_number": number, "payer": "ﾐﾎﾝ"} for number in ("G9", "")]
    assert "2 件" in world.load("payments", rows).err
    assert world.balance("G1") == GAS
    first, second = Payment.objects.order_by("pk")
    intake.match(first, contract=gas, **{**why, "today": why["today"].replace(month=12)})
    with pytest.raises(RefusalError, match="消込済み"):
        intake.match(first, contract=gas, **why)
    reversals.reverse(second, **why)
    assert (world.balance("G1"), till.waiting(), world.load("payments", rows).counts["added"]) == (0, [], 0)
    world.check_books()


def test_a_payment_put_on_the_wrong_contract_is_moved(gas, till, world, why):
    other = till.contract("G2")
    till.pay("G1", "2024-07-20", GAS)
    reversals.reverse(Payment.objects.get(), requeue=True, **why)
    intake.match(Payment.objects.get(state="unmatched"), contract=other, **why)
    assert (world.balance("G1"), world.balance("G2")) == (GAS, -GAS)
    world.check_books()


def test_a_write_off_never_turns_into_credit_and_can_be_undone(gas, till, world, why):
    till.pay("G1", "2024-07-20", 1000)
    adjustments.write_off(gas, bill_number="G1-20240710", amount=GAS - 1000, **why)
    till.correct("G1", 116)
    assert (world.balance("G1"), till.owed("G1")) == (0, [])
    adjustments.write_back(gas, bill_number="G1-20240710", amount=3546, **why)
    assert till.owed("G1") == [4546 - 1000]
    world.check_books()


def test_a_deposit_is_at_most_three_months_and_pays_nothing_until_applied(gas, till, world, why):
    deposits.take_deposit(gas, amount=3 * GAS, **why)
    with pytest.raises(RefusalError, match="3 か月分"):
        deposits.take_deposit(gas, amount=1, **why)
    assert till.owed("G1") == [GAS]
    deposits.release_deposit(gas, amount=GAS, apply=True, **why)
    deposits.release_deposit(gas, amount=GAS, apply=False, **why)
    assert (till.owed("G1"), deposits.deposit_held(gas)) == ([], GAS)
    reversals.reverse(Payment.objects.get(), **why)
    assert (till.owed("G1"), deposits.deposit_held(gas)) == ([GAS], 2 * GAS)
    world.check_books()


def test_the_database_keeps_a_payment_as_it_came(gas, till):
    till.pay("G1", "2024-07-20", 1)
    for change in (lambda rows: rows.update(amount=2), lambda rows: rows.delete()):
        with pytest.raises(IntegrityError), transaction.atomic():
            change(Payment.objects.all())


def test_check_books_finds_a_payment_off_the_ledger_a_stray_entry_and_lost_interest(gas, till, world):
    till.pay("G1", "2024-10-08", GAS)
    PendingItem.objects.all().delete()
    assert "81 円のはず" in world.run("check_books", fails=True).out
    Payment.objects.update(state="reversed")
    assert "元帳と -5475 円" in world.run("check_books", fails=True).out
    LedgerEntry.objects.create(contract=gas, kind="charge", amount=9, entry_date="2024-09-01")
    assert (
        "2024-09 の前月末の残高に増減を足すと、月末の残高と 9 円" in world.run("check_books", fails=True).out
    )


def test_a_form_that_is_sent_twice_enters_one_payment(gas, world, client):
    client.force_login(world.staff("root"))
    form = {
        "contract": "G1",
        "amount": 100,
        "method": "transfer",
        "once": client.get("/admin/payments/enter/").context["once"],
    }
    answers = [
        client.post("/admin/payments/enter/", {**form, "date": when})
        for when in ("2099-01-01", "2024-07-20", "2024-07-20")
    ]
    assert ("未来の日付" in answers[0].text, answers[1].status_code, "すでに送信" in answers[2].text) == (
        True,
        302,
        True,
    )
    assert world.balance("G1") == GAS - 100


def test_two_forms_with_the_same_content_enter_two_payments(gas, clerk):
    form = {"contract": "G1", "amount": 100, "method": "transfer", "date": "2024-07-11"}
    for _ in range(2):
        once = clerk.get("/admin/payments/enter/").context["once"]
        clerk.post("/admin/payments/enter/", {**form, "once": once})
    assert Payment.objects.count() == 2
