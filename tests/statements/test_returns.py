import pytest

from billing.ledger.models import PendingItem
from billing.statements.display.printing import statement_pdf
from billing.statements.models import Statement
from core.models import OutboxMessage
from tests.pdfs import text_of
from tests.portal.test_api import api
from tests.statements.test_corrected_invoices import BILL, NUMBER, correct, latest, register
from tests.world import day

pytestmark = pytest.mark.usefixtures("books_balance")


@pytest.fixture
def shown(till, world, client, mailoutbox):
    """The latest revision's page, PDF and mail, without white space."""

    def texts():
        client.force_login(world.customer("a@example.com", "G1"))
        page = client.get(f"/statements/{latest().number}/").text
        found = page, text_of(statement_pdf(latest())), till.mail(mailoutbox)[-1].body
        return ["".join(text.split()) for text in found]

    return texts


def test_a_cancellation_shows_the_amount_and_tax_returned_with_the_originals_particulars(till, world, shown):
    world.today = day("2024-07-11")
    contract = till.contract("G1")
    PendingItem.objects.create(contract=contract, kind="penalty", amount=1001, taxable=False, reason="違約")
    world.bill("2024-07")
    till.on("2024-08-01")
    till.cancel(BILL)
    for text in shown():
        for words in ("6,476円", "10%対象", "5,475円（うち消費税497円）", "1,001円", f"{BILL}-1"):
            assert words in text
        assert "2024年7月11日" in text
        assert "2024年6月11日〜7月10日" in text
        assert "0円" not in text


def test_the_mail_of_a_cancellation_that_was_queued_without_its_figures_gains_them(till, mailoutbox):
    """Version 0.1.0 queued this much, and stored nothing of what was returned."""
    till.july("G1")
    till.cancel(BILL)
    context = {"kind": "cancellation", "number": f"{BILL}-2", "name": "見本 花子", "fuel": "gas"}
    context |= {"month": "2024-07-01", "total": 0, "previous_total": 5475, "reason": "誤りのため"}
    assert OutboxMessage.objects.filter(key=f"statement:{BILL}-2").update(context=context) == 1
    assert "10%対象：5,475円（うち消費税 497円）" in till.mail(mailoutbox)[-1].body


def test_a_downward_correction_shows_its_difference_and_the_tax_on_it(till, shown):
    till.july("G1")
    till.correct("G1", 116)  # 4,546, with 413 of tax
    for text in shown():
        assert "4,546円" in text
        assert "929円（うち消費税84円）" in text


def test_the_api_keeps_a_cancellations_total_at_nothing_and_adds_what_is_returned(till, world):
    till.july("G1")
    till.cancel(BILL)
    answer = api(world.customer("a@example.com", "G1")).get(f"/api/v1/statements/{BILL}-2/").json()
    assert (answer["total"], answer["tax"]) == (0, 0)
    assert answer["returned"] == {
        "total": 5475,
        "tax": 497,
        "taxes": [{"percent": 10, "total_incl_tax": 5475, "tax": 497}],
        "number": f"{BILL}-1",
        "issued_date": "2024-07-11",
        "period_start": "2024-06-11",
        "period_end": "2024-07-10",
    }


def test_an_increase_and_a_bill_issued_again_return_nothing(till, world):
    till.july("G1")
    till.correct("G1", 125)
    till.cancel(BILL)
    world.bill("2024-07")
    returned = [each.returned and each.returned.total for each in Statement.objects.order_by("revision")]
    assert returned == [None, None, 6635, None]  # 1,133 + 25 × 232.10 − 300


def test_a_cancellation_with_a_wrong_issuer_is_corrected_and_stays_a_cancellation(till, world, shown):
    till.july("G1")
    till.cancel(BILL)
    register()
    correct(world)
    for text in shown():
        assert NUMBER in text
        assert "5,475円（うち消費税497円）" in text
    assert (latest().revision, world.statements(), world.balance("G1")) == (3, [], 0)
    world.bill("2024-07")
    assert world.balance("G1") == 5475
