import pypdfium2
import pytest

from billing.ledger.models import LedgerEntry, PendingItem
from billing.payments.collecting import barcode, slips
from billing.payments.models import Payee, Payment
from billing.payments.receiving import reversals
from billing.statements.models import Bill
from core import paper
from core.errors import RefusalError
from portal import roles
from tariffs.models import Retailer
from tests.payments.till import GAS, POWER
from tests.pdfs import scan, text_of
from tests.world import ACTOR


def test_the_check_digit_matches_the_published_example():
    assert barcode.check_digit("9191234501234567890123456789010103310123000") == "3"


def test_the_barcode_is_read_back_from_the_printed_batch_and_pays_its_bill(till, world):
    till.payees()
    till.july("E1", "G1", "G2", payment_method="slip")
    assert world.totals() == [POWER + 220, GAS, GAS]
    till.pay("G2", "2024-07-11", GAS)
    content = paper.batch_pdf(paper.take_batch("slip", today=world.today, actor=ACTOR))
    assert len(pypdfium2.PdfDocument(content)) == 2

    ((symbology, digits),) = scan(content)
    entry = LedgerEntry.objects.get(bill_number="E1-20240710").pk
    assert (symbology, digits[:-1]) == ("]C1", f"91912345{entry:021}02408190005988")
    assert sum(int(digit) * (3 if place % 2 else 1) for place, digit in enumerate(reversed(digits))) % 10 == 0
    till.on("2024-07-20")
    world.load("payments", [{"収納日": "20240720", "収納金額": 5988, "バーコード": digits}])
    assert till.owed("E1") == []


@pytest.mark.parametrize(("total", "stamp"), [(54_998, "0"), (55_000, "1"), (300_000, "1"), (300_001, None)])
def test_a_large_slip_needs_a_stamp_and_one_above_300000_has_no_barcode(till, world, total, stamp):
    till.payees()
    PendingItem.objects.create(
        contract=till.contract("G1"), kind="construction", amount=total - GAS, reason="-"
    )
    world.bill("2024-07", "--keep-due-dates")
    content = slips.slip_pdf("G1-20240710", world.today)
    # It is printed long after its due date, so it is a reissue that lasts 30 days.
    assert [digits[29:43] for _, digits in scan(content)] == ([f"1261231{stamp}{total:06}"] if stamp else [])
    assert f"{total:,}円" in text_of(content)


def test_a_single_slip_costs_220_yen_once_for_electricity_and_needs_an_account_to_pay_into(till, world):
    till.july("E1", "G1", payment_method="card")
    with pytest.raises(RefusalError, match="収納の設定"):
        slips.slip_pdf("E1-20240710", world.today)
    till.payees()
    for bill in [*Bill.objects.all(), *Bill.objects.all()]:
        slips.issue_slip(bill, today=world.today, actor=ACTOR)
    assert till.waiting() == [220]


def amounts_due(world, method):
    return [
        world.run("export_batch", batch["batch"]).rows
        for batch in world.run("collect", method, "--month", "2024-07").rows
    ]


def test_card_amounts_are_exported_once_and_settled_and_a_retry_counts_by_its_date(till, world, mailoutbox):
    till.july("G1", "G2", payment_method="card", name="=1+1")
    (rows,) = amounts_due(world, "card")
    assert [(row["statement_number"], row["amount"], row["name"]) for row in rows] == [
        (f"G{n}-20240710-1", str(GAS), "'=1+1") for n in (1, 2)
    ]
    assert amounts_due(world, "card") == []

    till.on("2024-10-08")
    paid, failed = (
        {"reference": row["reference"], "date": "2024-09-30", "amount": GAS, "result": result}
        for row, result in zip(rows, ("成功", "NG"), strict=True)
    )
    assert "請求した額" in world.load("settlement", [{**paid, "amount": 1}], fails=True).err
    assert [world.load("settlement", [paid, failed]).counts["added"] for _ in range(2)] == [2, 0]
    assert (till.owed("G1"), till.owed("G2"), till.waiting(), len(till.mail(mailoutbox))) == (
        [],
        [GAS],
        [],
        1,
    )
    world.load("settlement", [{**failed, "result": "paid", "date": "2024-10-08"}])
    assert (world.load("settlement", [paid, failed]).counts["added"], till.waiting()) == (0, [81])
    world.check_books()


def test_an_sms_payment_counts_from_the_day_that_the_customer_made_it(till, world):
    till.july("E1", payment_method="sms")
    ((row,),) = amounts_due(world, "sms")
    till.on("2024-10-08")
    world.load(
        "settlement", [{"reference": row["reference"], "date": "2024-10-08", "amount": POWER, "result": "ok"}]
    )
    assert till.waiting() == [75]


def test_each_operator_gets_a_list_that_one_payment_settles(till, world):
    till.contract("M3", bulk_operator="別の事業者")
    till.july("M1", "M2")
    batches = {row["operator"]: row for row in world.run("collect", "bulk", "--month", "2024-07").rows}
    assert {name: row["total"] for name, row in batches.items()} == {
        "見本電力": "10950",
        "別の事業者": "5475",
    }
    number = batches["見本電力"]["batch"]
    assert "照合を待って" in till.pay(number, "2024-08-01", 10949).err
    till.pay(number, "2024-08-02", 10950)
    assert [world.balance(f"M{n}") for n in (1, 2, 3)] == [0, 0, GAS]

    reversals.reverse(Payment.objects.get(state="split"), today=world.today, actor=ACTOR, reason="組戻し")
    assert world.balance("M1") == GAS
    till.pay(number, "2024-08-03", 10950)
    assert world.balance("M2") == 0
    world.check_books()


def test_a_customer_can_choose_only_what_the_plan_allows_and_sees_the_fees(till, world, client):
    till.july("G1", "E1", payment_method="card")
    client.force_login(world.customer("a@example.com", "G1", "E1"))
    assert all(
        text in client.get("/contracts/E1/payments/method/").text
        for text in ("振込用紙（1 回 220円）", "110円")
    )

    def choose(number, method, **more):
        return client.post(f"/contracts/{number}/payments/method/", {"method": method, **more}).status_code

    assert [choose("G1", "sms"), choose("G1", "bulk"), choose("G1", "debit")] == [200] * 3
    assert choose("E1", "slip", paper_usage_notice="on") == 302
    assert (till.august("E1")["total"], world.totals("E1")[0], world.flagged()) == (
        str(POWER + 330),
        POWER,
        [],
    )


@pytest.mark.parametrize(
    ("number", "deadline"), [("G1", "お支払期日：2024年8月9日"), ("T1", "早収期限：2024年7月30日")]
)
def test_the_customer_sees_the_deadline_under_the_name_that_the_plan_gives_it(
    till, world, client, number, deadline
):
    till.july(number)
    client.force_login(world.customer("a@example.com", number))
    assert deadline in client.get(f"/contracts/{number}/payments/").text


def test_staff_set_where_the_money_goes_and_a_wrong_branch_is_refused(till, world, client):
    client.force_login(world.staff("operator", roles.OPERATOR))
    form = {
        "retailer": Retailer.objects.first().pk,
        "bank_code": "0001",
        "account_type": "1",
        "account_number": "1234567",
        "holder": "株式会社みほん",
        "change_reason": "口座を開設",
    }
    refused = client.post("/admin/payments/payee/add/", {**form, "branch_code": "998"})
    assert list(refused.context["adminform"].form.errors) == ["branch_code"]
    proposal = client.post("/admin/payments/payee/add/", {**form, "branch_code": "001"}).url
    client.force_login(world.staff("approver", roles.APPROVER))
    client.post(proposal)
    assert Payee.objects.get().holder == "ｶ)ﾐﾎﾝ"


def test_staff_print_the_usage_notices_of_those_who_chose_them(till, world, client):
    till.contract("E2")
    till.july("E1", paper_notices="usage")
    client.force_login(world.staff("operator", roles.OPERATOR))
    ((batch, _label),) = client.post("/admin/printing/", {"kind": "statement"}, follow=True).context[
        "batches"
    ]
    printed = text_of(client.get(f"/admin/printing/{batch.pk}/").content)
    assert (batch.count, "E1-20240710-1" in printed, f"{POWER + 110:,}円" in printed) == (1, True, True)
