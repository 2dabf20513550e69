"""Paper goes to where the customer is on the day that it is printed, and never to the next tenant."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.contracts import details
from billing.contracts.models import Contract, Customer
from billing.lifecycle import requests
from billing.lifecycle.models import Application, Delivery, Request
from billing.payments.agreements import agreeing
from billing.payments.agreements.schedule import Instalment
from billing.payments.models import Mandate, Payment
from billing.payments.receiving.receipts import receipt_pdf
from core import paper
from core.errors import RefusalError
from core.models import AuditEntry, Letter
from portal import wiring
from tests.mail.box import printed
from tests.payments.till import GAS, result_of
from tests.pdfs import text_of
from tests.world import ACTOR, day

HOME = "見本県見本市1-1"
NEW_HOME = {"forwarding_postal_code": "060-0001", "forwarding_address": "札幌市中央区北一条2-2"}
OFFICE = {"mailing_postal_code": "100-0005", "mailing_address": "千代田区丸の内3-3"}
LIST = "/admin/printing/unaddressed/"


def recipients(kind, today):
    batch = paper.take_batch(kind, today=today, actor=ACTOR)
    documents = paper.kinds[kind].draw([letter.subject for letter in batch.letters.all()], today)
    return {tuple(b["recipient"]) for each in documents for b in each if b["type"] == "letterhead"}


def leave(till, *numbers, **columns):
    """Each has a slip waiting, and has left by today."""
    till.july(*numbers, payment_method="slip", **columns)
    Contract.objects.filter(number__in=numbers).update(end_date="2024-07-20")
    till.on("2024-07-21")


def test_every_kind_of_letter_waits_for_a_leavers_address_and_then_goes_there(till, world):
    contract = till.july("G1", email="", payment_method="debit")
    in_parts = till.july("G2", email="")
    later = [Instalment(day("2024-10-31"), GAS)]
    agreeing.agree(in_parts, bill_numbers=["G2-20240710"], instalments=later, **till.why)
    till.mandate("G1")
    request = till.request("2024-08-23")
    till.correct("G1", 116)
    till.answer(result_of(request, "1"), "2024-08-25")
    asked = Request.objects.create(contract=contract, kind="end", date=world.today, asked_date=world.today)
    requests.decline(asked, actor=ACTOR, reason="立会いが必要です")
    details.tell_of_mailing_address(contract.customer)
    Delivery.objects.create(key="notice", contract=contract, reason="end", channel="paper")
    paper.queue("delivery", ["notice"])
    paper.queue("mandate", [f"registered:{Mandate.objects.get().pk}"])
    paper.queue("reminder", [f"{contract.pk}:5"])
    Contract.objects.update(end_date="2024-08-31")
    till.on("2024-09-20")
    kinds = wiring.LETTERS.keys() - {"invitation"}  # a leaver is not invited
    for kind in kinds - {"application"}:
        with pytest.raises(RefusalError, match="宛先の確認"):
            paper.take_batch(kind, today=world.today, actor=ACTOR)
    assert Delivery.objects.get(key="notice").delivered_date is None
    Contract.objects.update(**NEW_HOME)
    Application.objects.create(  # an applicant has no contract yet, and names an address of their own
        plan=contract.plan_on(world.today).plan,
        name="見本 花子",
        address=HOME,
        mailing_postal_code=NEW_HOME["forwarding_postal_code"],
        mailing_address=NEW_HOME["forwarding_address"],
        consent=Delivery.objects.create(key="consent", reason="application", channel="paper"),
        date=world.today,
        asked_date=world.today,
    )
    paper.queue("application", ["consent"])
    there = {("〒060-0001", "札幌市中央区北一条2-2", "見本 花子 様")}
    assert {kind: recipients(kind, world.today) for kind in kinds} == dict.fromkeys(kinds, there)
    assert not paper.set_aside()


def test_the_final_bill_goes_to_the_leaver_and_not_to_the_vacated_flat(till, world, client):
    flat = {"address": "例市1-101", "meter_number": "M1", "payment_method": "slip"}
    world.today = day("2024-07-06")
    world.contract("OLD", name="試験 退去", phone="090-1234-5678", end_date="2024-07-05", **flat)
    newcomer = {"start_date": "2024-07-06", "opening_date": "", "opening_reading": 120}
    world.contract("NEW", customer_number="C2", name="試験 入居", **newcomer, **flat)
    world.readings("OLD", {"2024-07-05": 120})
    world.bill("2024-07")
    client.force_login(world.staff("clerk", "請求担当"))
    assert "宛先を確認する" in client.post("/admin/printing/", {"kind": "slip"}, follow=True).text
    assert "宛先の確認を待っている郵送物" in client.get("/admin/").text
    listed = client.get(LIST).text
    assert ["試験 退去" in listed, "090-1234-5678" in listed, "試験 入居" in listed] == [True, True, False]
    client.post("/admin/contract/OLD/forward/", {"postal_code": "０６００００１", "address": "札幌市北2-2"})
    assert "試験 退去" not in client.get(LIST).text
    for kind in ("slip", "statement"):
        head, place = printed(world, kind).split("ご使用場所")
        assert ["060-0001" in head, "札幌市北2-2" in head, "例市1-101" in head] == [True, True, False]
        assert "例市1-101" in place


def test_staff_can_post_it_as_it_is(till, world, client):
    leave(till, "G1")
    client.force_login(world.staff("clerk", "請求担当"))
    client.post("/admin/printing/", {"kind": "slip"})
    client.post("/admin/contract/G1/post-anyway/", {"reason": "他社への切替え"})
    assert recipients("slip", world.today) == {(HOME, "見本 花子 様")}
    assert AuditEntry.objects.get(action="ご使用場所への郵送").reason == "他社への切替え"


def test_letters_that_are_set_aside_do_not_hold_up_the_rest(till, world, monkeypatch):
    monkeypatch.setitem(paper.kinds, "slip", paper.kinds["slip"]._replace(batch_size=1))
    leave(till, "G1", "G2", "G3")
    Contract.objects.filter(number="G3").update(end_date=None)
    batch = paper.take_batch("slip", today=world.today, actor=ACTOR)
    assert (batch.letters.get().subject, paper.set_aside().count()) == ("G3-20240710", 2)


def test_a_slip_that_has_been_paid_needs_no_address(till, world):
    leave(till, "G1")
    till.pay("G1", "2024-07-22", 5475)
    assert (paper.take_batch("slip", today=world.today, actor=ACTOR).count, paper.set_aside().count()) == (
        0,
        0,
    )


def test_more_leavers_take_no_more_queries(till, world):
    leave(till, "G1", "G2", "G3")
    counts = []
    for size in (1, 3):
        subjects = list(Letter.objects.filter(kind="slip").values_list("subject", flat=True)[:size])
        with CaptureQueriesContext(connection) as queries:
            paper.kinds["slip"].draw(
                list(paper.kinds["slip"].unaddressed(subjects, world.today)), world.today
            )
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_a_receipt_has_the_mailing_address(till, world):
    till.july("G1")
    till.pay("G1", "2024-07-22", 5475)
    Customer.objects.update(**OFFICE)
    assert "千代田区丸の内3-3" in text_of(
        receipt_pdf(Payment.objects.get(), Contract.objects.get(), world.today)
    )


class TestWhichAddress:
    def on(self, when):
        found = Contract.objects.get(number="G1").postal_address_on(day(when))
        return None if found.is_vacated else found.address

    def test_a_forwarding_address_holds_from_the_end_date(self, world):
        world.contract("G1", end_date="2024-08-20", **NEW_HOME)
        assert [self.on("2024-08-19"), self.on("2024-08-20")] == [HOME, "札幌市中央区北一条2-2"]

    def test_a_mailing_address_holds_before_and_after(self, world):
        world.contract("G1", end_date="2024-08-20", **OFFICE)
        assert {self.on("2024-08-19"), self.on("2024-08-20")} == {"千代田区丸の内3-3"}

    def test_a_mailing_address_that_is_the_vacated_home_is_no_use(self, world):
        world.contract("G1", end_date="2024-08-20", mailing_address="見本県見本市１丁目１")
        assert self.on("2024-08-21") is None

    @pytest.mark.parametrize(
        ("others", "expected"),
        [([], None), (["港町5"], "港町5"), (["港町5", "山手7"], None), (["港町5", HOME], HOME)],
    )
    def test_a_leavers_only_other_home_stands_in(self, world, others, expected):
        world.contract("G1", end_date="2024-08-20")
        for number, address in enumerate(others):
            world.contract(f"E{number}", address=address, plan="smart-family-solo", size="30A")
        assert self.on("2024-08-21") == expected

    def test_a_later_mailing_address_replaces_the_forwarding_one_even_after_an_old_file(self, world):
        row = {"end_date": "2024-08-20", **NEW_HOME}
        details.change(world.contract("G1", **row).customer, actor=ACTOR, **OFFICE)
        world.contract("G1", **row)
        assert self.on("2026-12-01") == "千代田区丸の内3-3"
