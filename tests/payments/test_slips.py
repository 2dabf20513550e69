"""What a slip asks for, in print and in its barcode."""

import pytest

from billing.ledger.models import PendingItem
from billing.payments.collecting import slips
from billing.payments.models import Payee
from billing.statements.models import Bill
from core import paper
from core.errors import RefusalError
from core.models import AuditEntry, Letter
from tests.payments.till import GAS, result_of
from tests.pdfs import scan, text_of
from tests.world import ACTOR, day

JULY = "G1-20240710"


@pytest.fixture(autouse=True)
def _payees(till):
    till.payees()


def drawn(bill, printed):
    (document,) = slips.slip_documents([bill], day(printed))
    return document


def facts(document):
    return {label: value for block in document if block["type"] == "facts" for label, value in block["rows"]}


def barcode(document):
    """Its reissue digit, last day, stamp flag and amount."""
    (text,) = [block["text"] for block in document if block["type"] == "barcode"]
    first, second = text.split("\n")
    last_day, stamp, amount, _check = second.split("-")
    return int(first[-1]), last_day, int(stamp), int(amount)


def test_a_slip_asks_only_for_what_a_part_payment_has_left(till, world):
    till.july("G1", payment_method="slip")
    till.pay("G1", "2024-07-12", 2000)
    in_the_batch = paper.batch_pdf(paper.take_batch("slip", today=world.today, actor=ACTOR))
    for content in (in_the_batch, slips.slip_pdf(JULY, world.today)):
        assert "お支払いいただく額3,475円" in text_of(content)
        assert [digits[37:43] for _symbology, digits in scan(content)] == ["003475"]


def test_a_paid_bill_has_no_slip(till, world):
    till.july("G1", payment_method="slip")
    till.pay("G1", "2024-07-12", GAS)
    with pytest.raises(RefusalError, match="お支払い済み"):
        slips.slip_pdf(JULY, world.today)


@pytest.mark.parametrize(
    ("number", "deadline"),
    [("G1", {"お支払期日": "2024年8月9日"}), ("T1", {"早収期限": "2024年7月30日"}), ("M1", {})],
)
def test_a_slip_names_its_bill_its_deadline_and_where_to_pay(till, number, deadline):
    till.july(number)
    document = drawn(f"{number}-20240710", "2024-07-11")
    shown = facts(document)
    assert shown.pop("ご請求").startswith("2024年7月分")
    assert shown == {
        "ご使用場所": "見本県見本市1-1",
        **deadline,
        "契約番号": number,
        "明細番号": f"{number}-20240710-1",
        "振込先": "みずほ 東京営業部 普通 1234567",
        "口座名義": "カ)ミホン",
    }
    assert any("延滞利息や遅収加算額" in block.get("text", "") for block in document) == bool(deadline)


def test_the_barcode_counts_revisions_and_late_printing_as_reissues(till):
    till.july("G1")
    assert barcode(drawn(JULY, "2024-08-09")) == (0, "240819", 0, GAS)
    assert barcode(drawn(JULY, "2024-08-10")) == (1, "240909", 0, GAS)
    till.correct("G1", 116)
    assert barcode(drawn(JULY, "2024-08-09")) == (1, "240819", 0, 4546)
    assert barcode(drawn(JULY, "2024-08-10")) == (2, "240909", 0, 4546)


@pytest.mark.parametrize(("left", "stamp"), [(54_998, 0), (54_999, 1)])
def test_the_stamp_goes_by_what_is_left_less_its_share_of_the_tax(till, world, left, stamp):
    """Of 110,000, an eleventh is tax. Either remainder has 4,999, which leaves 49,999 or 50,000."""
    contract = till.contract("G1")
    PendingItem.objects.create(contract=contract, kind="construction", amount=110_000 - GAS, reason="-")
    world.bill("2024-07")
    till.pay("G1", "2024-07-20", 110_000 - left)
    assert barcode(drawn(JULY, "2024-07-20"))[2:] == (stamp, left)


def test_the_barcode_has_its_heading_and_its_last_day_in_words(till):
    till.july("G1")
    heading, words, _barcode = drawn(JULY, "2024-07-11")[-3:]
    assert (heading["text"], heading["level"]) == ("コンビニエンスストアでのお支払い", 2)
    assert words["runs"][0][0] == "このバーコードは、2024年8月19日まで使えます。"


def test_a_retailer_without_a_collection_agent_prints_no_barcode(till):
    till.july("G1")
    Payee.objects.update(barcode_company="")
    assert "barcode" not in [block["type"] for block in drawn(JULY, "2024-07-11")]


def test_each_unpaid_bill_has_a_slip_of_its_own(till):
    till.july("G1")
    till.august("G1")
    till.pay(JULY, "2024-08-11", 475)
    documents = slips.slip_documents([JULY, "G1-20240810"], day("2024-08-11"))
    assert [barcode(document)[3] for document in documents] == [5000, GAS]
    assert facts(drawn("G1-20240810", "2024-08-11"))["明細番号"] == "G1-20240810-1"


def test_a_bill_that_has_passed_some_days_to_another_still_gets_its_own_slip(till, world):
    till.july("G1")
    till.august("G1")
    till.move_reading("G1", "2024-07-10", "2024-07-12", 122)
    assert "明細番号G1-20240810-2" in text_of(slips.slip_pdf("G1-20240810", world.today))


def test_a_slip_that_waits_to_be_printed_is_not_queued_twice_but_a_printed_one_is(till, world):
    till.july("G1", payment_method="slip")
    queued = Letter.objects.filter(kind="slip")
    slips.queue([JULY])
    assert queued.count() == 1
    paper.take_batch("slip", today=world.today, actor=ACTOR)
    slips.queue([JULY])
    assert queued.count() == 2


class TestTheFeeForASingleSlip:
    def issue(self, world, bill="E1-20240710", **options):
        slips.issue_slip(Bill.objects.get(pk=bill), today=world.today, actor=ACTOR, **options)

    def test_is_charged_for_each_bill_and_audited(self, till, world):
        till.july("E1", payment_method="card")
        till.august("E1")
        self.issue(world)
        self.issue(world, "E1-20240810")
        assert list(PendingItem.objects.order_by("pk").values_list("kind", "amount", "about_bill")) == [
            ("slip_fee", 220, "E1-20240710"),
            ("slip_fee", 220, "E1-20240810"),
        ]
        entry = AuditEntry.objects.latest("pk")
        assert (entry.action, entry.subject, entry.changes) == (
            "振込用紙の発行",
            "E1",
            {"請求": ["", "E1-20240810"]},
        )

    def test_can_be_waived(self, till, world):
        till.july("E1", payment_method="card")
        self.issue(world, free=True)
        assert till.waiting() == []

    def test_is_not_charged_again_where_the_statement_has_it(self, till, world):
        till.july("E1", payment_method="slip")
        self.issue(world)
        assert till.waiting() == []

    def test_is_not_charged_after_a_failed_debit(self, till, world):
        till.july("E1", payment_method="debit")
        till.mandate("E1")
        till.answer(result_of(till.request("2024-08-23"), "1"), "2024-08-26")
        self.issue(world)
        assert till.waiting() == []
