"""The timeline, call notes, the customer's own pages and resending."""

import re

import pytest
from django.core import mail
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext

from billing.contracts import access, details
from billing.contracts.models import CallNote, Customer
from billing.ledger.models import PendingItem
from billing.lifecycle.models import Delivery
from billing.payments.models import ReminderStep
from core import outbox
from core.errors import RefusalError
from core.models import AuditEntry, Letter, OutboxMessage
from core.outbox import remedies
from tests.lifecycle.people import Clerk, daily
from tests.mail.box import printed
from tests.world import ACTOR

STATEMENT = "/admin/contract/G1/resend/statement/G1-20240710-1/"
SLIP = "/admin/contract/G1/resend/slip/G1-20240710/"


def holder():
    return Customer.objects.get(number="G1")


def path(rest=""):
    return f"/admin/customer/{holder().pk}/{rest}"


def timeline(clerk, **query):
    return [(each.kind, each.text, each.state) for each in clerk.get(path(), query).context["events"]]


def queries_of_page(clerk):
    with CaptureQueriesContext(connection) as queries:
        clerk.get(path())
    return len(queries)


def test_one_timeline_has_all_that_passed_and_nothing_of_a_like_numbered_contract(world, till, clerk):
    till.july("G1-2", payment_method="slip")
    printed(world, "slip")
    outbox.deliver()
    ReminderStep.objects.get_or_create(days=5, defaults={"message": "お支払いください"})
    daily(world, "2024-08-25")
    till.pay("G1", "2024-08-26", 1000)
    assert not Clerk(world).do("G1", "end", date="2024-09-30")
    clerk.post(path("note/"), {"text": "<b>月末に払う</b>"})
    events = timeline(clerk)
    assert events[0] == ("通話メモ", "<b>月末に払う</b>", "")
    assert events[-1] == ("請求", "2024年7月分 5,475円", "未払い 4,475円")  # 5,475 − 1,000
    for event in [
        ("メール", "ご請求のお知らせ（2024年7月分）", "送信済み"),
        ("郵送", "振込用紙（2024年7月分）", "印刷済み"),
        ("入金", "お振込み・窓口 1,000円", "消込済み"),
        ("手続き", "引越し・解約", "承りました"),
        ("書面", "解約のお知らせ", "未交付"),
    ]:
        assert events.count(event) == 1, event
    assert [kind for kind, text, _state in events if text == "督促"] == ["メール"]
    assert timeline(clerk, kind="通話メモ") == events[:1]
    assert "&lt;b&gt;月末" in clerk.get(path()).text

    queries = queries_of_page(clerk)
    CallNote.objects.bulk_create(CallNote(customer=holder(), text="再度のお電話") for _call in range(15))
    assert timeline(clerk, events=2) == events
    till.august("G1")
    till.pay("G1", "2024-08-27", 2000)
    assert queries_of_page(clerk) <= queries


def test_a_note_is_kept_once_and_can_be_blanked_but_not_rewritten(till, clerk):
    for text in (" ", "折り返し希望", "折り返し希望"):
        clerk.post(path("note/"), {"text": text, "once": "form"})
    assert list(CallNote.objects.values_list("author", "text")) == [("desk@example.com", "折り返し希望")]
    for tamper in (lambda notes: notes.update(text="別の話"), lambda notes: notes.delete()):
        with pytest.raises(IntegrityError), transaction.atomic():
            tamper(CallNote.objects.all())
    assert CallNote.objects.update(text="") == 1


def test_a_clerk_sees_why_the_bill_rose_as_a_customer_without_a_login_would(world, till, clerk):
    till.july("G2")
    till.on("2024-08-11")
    world.readings("G1", {"2024-08-10": 145})
    world.bill("2024-08")
    statement = clerk.get(path("sees/statements/G1-20240810-1/")).text
    assert "前の月との違い" in statement
    assert "+1,160円" in statement  # 1,133 + 25 × 232.10 − 300 = 6,635, against 5,475
    pages = ["home/", "contracts/G1/", "contracts/G1/usage/", "contracts/G1/payments/"]
    for html in [statement, *(clerk.get(path(f"sees/{page}")).text for page in pages)]:
        assert "6,635円" in html
        assert "<form" not in html
        assert all(url.startswith(path()) for url in re.findall(r'<a [^>]*href="(/[^"]*)', html))
    closed = ["statements/G2-20240710-1/", "contracts/G1/payments/method/", "settings/", "admin/", "nowhere"]
    assert {clerk.get(path(f"sees/{page}")).status_code for page in closed} == {404}
    assert clerk.post(path("sees/home/")).status_code == 405
    assert AuditEntry.objects.filter(action="お客さま画面の閲覧", actor="desk@example.com").count() == 5


def test_a_bill_that_never_came_goes_again_once_and_free_to_the_present_address(world, till, clerk):
    outbox.deliver()
    printed(world, "slip")
    Customer.objects.update(email="new@example.com", mailing_address="別県別市7-7")
    assert STATEMENT in clerk.get(path()).text
    for _click in range(2):
        clerk.post(STATEMENT, {"way": "mail", "once": "mail"})
        outbox.deliver()
        clerk.post(STATEMENT, {"way": "post"})
        clerk.post(SLIP, {"way": "post"})
    assert [message.to for message in mail.outbox] == [["a@example.com"], ["new@example.com"]]
    assert sorted(Letter.objects.filter(batch=None).values_list("kind", flat=True)) == ["slip", "statement"]
    assert "別県別市7-7" in printed(world, "statement")
    assert not PendingItem.objects.exists()
    assert AuditEntry.objects.filter(action="再送").earliest("pk").changes["宛先"] == ["", "new@example.com"]


def test_what_is_secret_untrue_or_another_customers_is_not_sent_again(world, till, clerk):
    till.july("G2")
    access.issue_code(customer=holder(), send=True, actor=ACTOR)
    (code,) = [each for each in clerk.get(path()).context["events"] if each.text == "登録コード"]
    assert "再送" not in "".join(code.actions)
    for topic in ("statement/G2-20240710-1", "reminder/1:x", "link_code/x", "nothing/x"):
        assert clerk.get(f"/admin/contract/G1/resend/{topic}/").status_code == 404

    for address in ("別県別市7-7", "別県別市8-8"):
        details.change(holder(), mailing_address=address, actor=ACTOR)
    first = OutboxMessage.objects.get(context__address="別県別市7-7")
    assert (
        "いまの内容と合いません"
        in clerk.get(f"/admin/contract/G1/resend/mailing_changed/{first.event}/").text
    )
    till.pay("G1", "2024-07-20", 5475)
    assert "お支払い済み" in clerk.post(SLIP, {"way": "post"}).text
    till.cancel("G1-20240710")
    assert "最新の明細を" in clerk.post(STATEMENT, {"way": "post"}).text
    assert not AuditEntry.objects.filter(action="再送").exists()


def test_a_document_goes_again_on_paper_but_never_to_a_successor(world, till, clerk):
    assert not Clerk(world).do("G1", "end", date="2024-09-30")
    printed(world, "delivery")
    document = f"/admin/contract/G1/resend/delivery/{Delivery.objects.get(reason='end').key}/"
    assert clerk.post(document, {"way": "mail"}).context["form"].errors  # they never agreed to mail
    clerk.post(document, {"way": "post"})
    assert "解約のお知らせ" in printed(world, "delivery")
    heir = {"cause": "divorce", "day": "2024-07-11", "checked": "戸籍", "number": "C2", "name": "見本 春子"}
    assert clerk.post(path("succession/"), heir).status_code == 302
    assert "前の名義人" in clerk.post(document, {"way": "post"}).text


def test_the_list_of_mail_sends_a_successor_nothing_but_the_bill_on_paper(world, till, clerk):
    heir = {"cause": "divorce", "day": "2024-07-11", "checked": "戸籍", "number": "C2", "name": "見本 春子"}
    notice = outbox.Notice("mailing_changed:1:1", "old@example.com", "ja", {"contract": "G1"})
    outbox.queue("mailing_changed", [notice])
    assert clerk.post(path("succession/"), heir).status_code == 302
    bill = "statement:G1-20240710-1"
    for page in (f"resend/{notice.key}", f"post/{notice.key}", f"resend/{bill}"):
        assert "前の名義人" in clerk.post(f"/admin/mail/{page}/").text, page
    OutboxMessage.objects.filter(pk__in=[notice.key, bill]).update(state="rejected")
    with pytest.raises(RefusalError, match="再送できる不達のメールはありません"):
        remedies.resend_undeliverable(since=None, actor=ACTOR)
    assert not OutboxMessage.objects.filter(resends__gt=0).exists()
    assert clerk.post(f"/admin/mail/post/{bill}/").status_code == 302
