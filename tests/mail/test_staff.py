"""What staff see of mail, and what they can do about it."""

from importlib import import_module

import pytest
from django.apps import apps
from django.urls import reverse

from billing.contracts.models import Customer
from billing.payments.models import ReminderStep
from core import outbox, paper
from core.models import AuditEntry, OutboxMessage
from portal.roles import OPERATOR, SUPPORT
from tests.mail.box import ANN, BEN, CHO, UNKNOWN, letters, printed, queue, states, troubles

STATEMENT = "statement:G1-20240710-1"
LIST = "core_outboxmessage_changelist"


@pytest.fixture
def staff(world, client, django_capture_on_commit_callbacks):
    client.force_login(world.staff("clerk", OPERATOR))

    class Staff:
        def see(self, route, *args, **query):
            return client.get(reverse(f"admin:{route}", args=args), query, follow=True).text

        def do(self, route, *args, **form):
            with django_capture_on_commit_callbacks(execute=True):
                return client.post(reverse(f"admin:{route}", args=args), form, follow=True).text

    return Staff()


def actions():
    return list(AuditEntry.objects.filter(actor="clerk@example.com").values_list("action", flat=True))


def test_staff_find_a_message_and_read_why_it_failed(till, server, staff):
    server.at_rcpt[ANN] = UNKNOWN
    till.july("G1", email=ANN, name="<b>見本</b>")
    queue(BEN)
    outbox.deliver()
    for term in (ANN.upper(), "G1", STATEMENT):
        found = staff.see(LIST, q=term)
        assert (ANN in found, BEN in found) == (True, False)
    page = staff.see("core_outboxmessage_change", STATEMENT.replace(":", "_3A"))
    wanted = ("郵送に切替", "存在しないか", UNKNOWN, "印刷待ち", "5,475円", "&lt;b&gt;見本")
    assert [each for each in wanted if each not in page] == []


def test_a_secret_is_never_shown_or_sent_again(world, server, staff):
    world.customer(ANN)
    queue(ANN, template="account", subject="パスワードの再設定", secret="open-sesame")
    page = staff.see("mail_message", f"account:{ANN}")
    assert ("パスワードの再設定" in page, "open-sesame" in page, "再送する" in page) == (True, False, False)
    server.at_rcpt[ANN] = UNKNOWN
    outbox.deliver()
    assert "再送できません" in staff.do("mail_resend", f"account:{ANN}")
    assert "再送できる不達のメールはありません" in staff.do("mail_resend_failed")
    assert "書面がありません" in staff.do("mail_post", f"account:{ANN}")
    assert troubles() == ["mail_undeliverable"]
    staff.do("mail_dismiss", f"account:{ANN}", reason="電話で案内")
    assert (states(), troubles(), actions()) == (["dismissed"], [], ["不達メールの対応"])


def test_a_strangers_mistyped_address_is_listed_but_calls_for_nobody(world, server):
    server.at_rcpt["*"] = UNKNOWN
    world.customer(ANN).emailaddress_set.update(verified=False)
    queue(ANN, BEN, template="account", subject="確認", secret="open-sesame")
    assert (outbox.deliver(), states(), troubles()) == (0, ["dismissed"] * 2, [])


def test_a_message_goes_again_to_todays_address_under_a_new_id(till, server, staff):
    till.july("G1", email=ANN)
    outbox.deliver()
    till.correct("G1", 116)
    Customer.objects.update(email=BEN)
    for _double_click in range(2):
        staff.do("mail_resend", STATEMENT, once="token")
    first, second = server.received
    assert (second["To"], first["Message-ID"] == second["Message-ID"]) == (BEN, False)
    assert ["あとから訂正" in each.get_content() for each in (first, second)] == [False, True]
    assert AuditEntry.objects.get(action="メールの再送").changes == {"宛先": [ANN, BEN]}


def test_a_reminder_goes_again_only_for_what_is_still_unpaid(till, world, server, staff):
    ReminderStep.objects.create(days=5)
    till.july("G1")
    till.on("2024-08-15")
    world.run("daily")
    key = OutboxMessage.objects.get(template="reminder").key
    till.pay("G1", "2024-08-16", 5000)
    staff.do("mail_resend", key)
    assert " 475円" in server.received[-1].get_content()
    till.pay("G1", "2024-08-17", 475)
    assert ["もう必要ありません" in staff.do(route, key) for route in ("mail_resend", "mail_post")] == [
        True
    ] * 2


def test_staff_post_what_waits_and_it_is_then_not_mailed(till, world, server, staff):
    till.july("G1")
    for _twice in range(2):
        staff.do("mail_post", STATEMENT)
    assert (outbox.deliver(), letters("statement"), "5,475円" in printed(world, "statement")) == (0, 1, True)
    assert "すでに一度印刷" in staff.see("mail_post", STATEMENT)
    staff.do("mail_post", STATEMENT)
    assert (letters("statement"), set(actions())) == (2, {"メールを郵送に切替"})


def test_staff_try_a_mended_relay_without_waiting(server, staff, let_pass):
    server.at_rcpt["*"] = "554 5.7.1 Relay access denied"
    queue(ANN)
    outbox.deliver()
    assert ["Relay access denied" in staff.see(route) for route in ("index", "mail_status")] == [True] * 2
    assert "まだ使えません" in staff.do("mail_try_relay")
    server.at_rcpt.clear()
    assert ("問題はありません" in staff.do("mail_try_relay"), server.recipients) == (True, [ANN])


def test_a_trial_says_that_its_mail_only_went_to_a_file(staff, settings, tmp_path):
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    settings.EMAIL_FILE_PATH = tmp_path / "mail"
    queue(ANN)
    assert (outbox.deliver(), troubles(), len(list(settings.EMAIL_FILE_PATH.iterdir()))) == (1, [], 1)
    page = staff.see("mail_message", f"address_changed:{ANN}")
    assert ("ファイルに保存（未送信）" in page, "送信済み" in page) == (True, False)
    assert [ANN in staff.see(LIST, state__exact=state) for state in ("sent", "filed")] == [False, True]
    assert "お客さまに届かず" in staff.see("mail_status")


def test_read_only_staff_see_a_message_but_change_nothing(till, world, client):
    till.july("G1")
    OutboxMessage.objects.update(state="rejected")
    client.force_login(world.staff("support", SUPPORT))
    page = client.get(reverse("admin:mail_message", args=[STATEMENT])).text
    assert ("5,475円" in page, "再送する" in page) == (True, False)
    urls = [reverse(f"admin:mail_{name}", args=[STATEMENT]) for name in ("resend", "post", "dismiss")]
    urls += [reverse(f"admin:mail_{name}") for name in ("try_relay", "resend_failed", "dismiss_failed")]
    assert ({client.post(url, {"reason": "x"}).status_code for url in urls}, states()) == (
        {403},
        ["rejected"],
    )


def test_daily_says_what_could_not_go(world, server):
    server.at_rcpt.update({ANN: UNKNOWN, BEN: "554 5.7.1 Relay access denied"})
    queue(ANN, BEN)
    said = world.run("daily").err
    assert ["1 通を送れません" in said, "Relay access denied" in said, "メールが 1 通" in said] == [True] * 3


def test_what_the_first_release_rejected_waits_for_staff_to_send_it_again(till, world, server, staff):
    till.july("G1", email=ANN)
    queue(BEN, template="account", subject="再設定", secret="open-sesame")
    queue(CHO, template="delivery")
    paper.queue("delivery", [CHO])
    OutboxMessage.objects.update(state="rejected", error="554 5.7.1 Relay access denied")

    import_module("core.migrations.0006_mail_left_over").tidy(apps, None)

    assert (outbox.deliver(), letters("statement"), states()) == (0, 0, ["rejected", "paper", "rejected"])
    assert (troubles(), "sesame" in str(list(OutboxMessage.objects.values()))) == (
        ["mail_undeliverable"],
        False,
    )
    assert "ありません" in staff.do("mail_resend_failed", since="2999-01-01")
    staff.do("mail_resend_failed")
    assert (outbox.deliver(), server.recipients) == (1, [ANN])
    staff.do("mail_dismiss_failed", reason="古いため")
    assert (troubles(), states()) == ([], ["dismissed", "paper", "sent"])
