import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.contracts.models import Customer, Premises
from billing.ledger.models import LedgerEntry
from billing.payments.models import Collection
from billing.statements.display.printing import statement_pdf
from billing.statements.models import Bill, Statement
from core.jobs import control
from core.models import AuditEntry, Job, Letter
from tariffs.models import Plan, Retailer
from tests.mail.box import letters
from tests.payments.till import GAS, amounts, result_of
from tests.pdfs import text_of
from tests.portal.test_api import api

pytestmark = pytest.mark.usefixtures("books_balance")

NUMBER = "T9000000000000"
BILL = "G1-20240710"


def register(number=NUMBER):
    Retailer.objects.update(invoice_number=number)


def correct(world, *flags, apply=True, fails=False):
    applying = ("--apply", "--reason", "記載の誤りのため") if apply else ()
    return world.run(
        "correct_invoices", "--from", "2024-07", "--to", "2024-07", *flags, *applying, fails=fails
    )


def latest(bill=BILL):
    return Bill.objects.get(pk=bill).statement


def figures(world):
    return [{**row, "statement_number": "", "revision": ""} for row in world.statements()]


def test_a_missing_number_is_previewed_then_corrected_once_however_often_it_is_asked(till, world):
    till.july("G1", "E1")
    register()
    assert [tuple(row.values()) for row in correct(world, apply=False).rows] == [
        ("E1", "E1-20240710", f"登録番号：（記載なし） → {NUMBER}"),
        ("G1", BILL, f"登録番号：（記載なし） → {NUMBER}"),
    ]
    assert Statement.objects.count() == 2
    assert len(correct(world, "--contract", "G1").rows) == 1
    assert [row["contract_number"] for row in correct(world).rows] == ["E1"]
    assert correct(world).rows == []
    assert (latest().number, latest().document.basis.issuer.invoice_number) == (f"{BILL}-2", NUMBER)
    assert latest().previous.document.basis.issuer.invoice_number == ""


def test_a_corrected_invoice_moves_no_money_though_the_reading_has_changed_and_the_month_is_closed(
    till, world
):
    till.payees()
    till.july("G1", payment_method="slip")
    till.on("2024-09-20")
    world.run("close_month", "2024-07")
    world.readings("G1", {"2024-07-10": 116}, "--correct")
    assert world.flagged() == [BILL]

    def books():
        journals = [
            world.run("export_accounts", "--month", m, "--journal").out for m in ("2024-07", "2024-09")
        ]
        return figures(world), journals, LedgerEntry.objects.count(), letters("slip"), till.waiting()

    before = books()
    register()
    correct(world)
    assert (latest().revision, latest().total, latest().tax) == (2, GAS, 497)
    assert books() == before
    assert world.flagged() == [BILL]
    world.recalculate("2024-07", "2024-07", apply=True)
    assert (latest().revision, world.balance("G1")) == (3, 4546)  # 1,133 + 16 × 232.10 − 300


@pytest.mark.usefixtures("debit")
def test_a_debit_that_is_with_the_bank_pays_the_corrected_invoice_and_is_not_asked_for_again(till, world):
    request = till.request("2024-08-23")
    register()
    assert "依頼済み" not in correct(world).err
    till.answer(result_of(request, "0"), "2024-08-26")
    assert (amounts(request), Collection.objects.count(), world.balance("G1")) == ([GAS], 1, 0)
    assert till.waiting() == []


def test_an_increase_keeps_its_own_due_date(till, world):
    till.july("G1")
    till.on("2024-08-20")
    till.correct("G1", 125)
    till.on("2024-10-01")
    register()
    correct(world)
    dates = latest().due_date.isoformat(), latest().increase_due_date.isoformat()
    assert (latest().revision, dates) == (3, ("2024-08-09", "2024-09-19"))


def test_a_waived_increase_stays_waived(till, world):
    till.july("G1")
    world.readings("G1", {"2024-07-10": 125}, "--correct")
    world.recalculate("2024-07", "2024-07", "--decreases-only", apply=True)
    register()
    correct(world)
    assert world.recalculate("2024-07", "2024-07", apply=True) == []
    assert (latest().revision, world.balance("G1")) == (2, GAS)


def test_the_addressee_is_corrected_only_when_asked_for(till, world):
    till.july("G1")
    Customer.objects.update(name="見本 華子")
    register()
    correct(world)
    assert latest().document.inputs.addressee.name == "見本 花子"
    assert (
        correct(world, "--parties", "addressee").rows[0]["corrected"] == "ご契約名義：見本 花子 → 見本 華子"
    )
    assert latest().document.inputs.addressee.name == "見本 華子"


def test_after_a_succession_old_invoices_keep_their_holder_and_new_money_is_the_successors(till, world):
    till.july("G1", "G2")
    heir = Customer.objects.create(number="C9", name="見本 一郎")
    Premises.objects.filter(customer__number="G1").update(customer=heir)
    assert correct(world, "--parties", "both").rows == []
    assert world.recalculate("2024-07", "2024-07", apply=True) == []
    register()
    till.correct("G1", 116)
    assert (latest().document.inputs.addressee.name, latest().corrected) == ("見本 一郎", [])
    assert latest().document.basis.issuer.invoice_number == NUMBER
    Premises.objects.filter(customer__number="G2").update(
        customer=heir, address="見本県見本市2-2", address_key="2"
    )
    till.cancel("G2-20240710")
    cancellation = latest("G2-20240710").document
    assert (cancellation.inputs.addressee.name, cancellation.basis.issuer.invoice_number) == (
        "見本 一郎",
        NUMBER,
    )


def test_a_number_that_is_still_wrong_is_not_issued_again(till, world):
    till.july("G1")
    register("T1234567890123")
    assert "検査用数字" in correct(world, fails=True).err
    assert latest().revision == 1


def test_the_page_the_pdf_the_mail_and_the_api_announce_it_with_an_unchanged_amount(
    till, world, client, mailoutbox
):
    till.july("G1")
    register()
    correct(world)
    (mail,) = till.mail(mailoutbox)
    client.force_login(user := world.customer("a@example.com", "G1"))
    page = client.get(f"/statements/{BILL}-2/").text
    for text in (page, text_of(statement_pdf(latest())), mail.subject + mail.body):
        for words in (
            "修正インボイス",
            f"{BILL}-1",
            "金額とお支払期日は変わらず",
            "（記載なし）",
            NUMBER,
            "5,475円",
        ):
            assert words in text
    answer = api(user).get(f"/api/v1/statements/{BILL}-2/").json()
    assert (answer["corrected_invoice"], answer["total"], answer["returned"]) == (True, GAS, None)
    assert answer["corrected"] == [{"party": "issuer", "field": "invoice_number", "old": "", "new": NUMBER}]


def test_a_customer_without_mail_gets_it_on_paper(till, world):
    till.july("G1", email="")
    register()
    correct(world)
    assert Letter.objects.filter(kind="statement", subject=f"{BILL}-2").count() == 1


def test_a_clerk_corrects_one_statement_from_its_page(till, clerk):
    till.july("G1", "G2")
    Customer.objects.update(name="見本 華子")
    address = f"/admin/invoices/correct/{BILL}/"
    assert address in clerk.get(f"/admin/statements/view/{BILL}-1/").text
    assert "見本 華子" in clerk.get(address).text
    assert "いまの登録内容と同じ" in clerk.post(address, {"parties": "issuer", "reason": "誤記"}).text
    for _twice in range(2):
        clerk.post(address, {"parties": "addressee", "reason": "誤記"})
    assert (latest().revision, latest("G2-20240710").revision) == (2, 1)
    assert AuditEntry.objects.filter(action="修正インボイスの発行").count() == 1


def test_a_clerk_applies_a_preview_to_what_it_showed_and_nothing_else(till, clerk):
    till.july("G1", "T1")
    register()
    clerk.post("/admin/invoices/correct/", {"first": "2024-07", "last": "2024-07", "parties": "issuer"})
    control.finish(preview := Job.objects.latest("pk"))
    assert f"登録番号：（記載なし） → {NUMBER}" in clerk.get(f"/admin/recalculate/{preview.pk}/").text
    Retailer.objects.filter(pk=Plan.objects.get(code="tosu-summer-2").retailer_id).update(
        invoice_number="T8000000000001"
    )
    clerk.post(f"/admin/recalculate/{preview.pk}/", {"reason": "登録番号の記載漏れ"})
    control.finish(Job.objects.latest("pk"))
    assert (latest().revision, latest("T1-20240710").revision) == (2, 1)


def test_more_contracts_take_no_more_queries(till, world):
    till.july("G1", "G2", "G3", "G4", "G5")
    register()
    correct(world, "--contract", "G1")  # stores the new issuer

    def queries(*numbers):
        with CaptureQueriesContext(connection) as made:
            assert len(correct(world, *(f"--contract={number}" for number in numbers)).rows) == len(numbers)
        return len(made)

    assert queries("G2") == queries("G3", "G4", "G5")
