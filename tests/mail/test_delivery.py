"""The outbox against a real SMTP server. This kind of mail has no letter to stand in for it."""

from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from core import outbox
from core.models import OutboxMessage
from tests.mail.box import ANN, BEN, CHO, CROWD, EVERYONE, UNKNOWN, queue, states, troubles

RESET = {"subject": "お知らせ", "secret": "髙﨑 様 https://example.com/reset/abc"}


def keep_trying(let_pass, *, hours, every=6):
    for _ in range(hours // every):
        let_pass(hours=every)
        outbox.deliver()


class TestTheRelaysFault:
    def test_mail_waits_while_the_server_is_down_and_then_goes_once(self, stopped_server, let_pass):
        queue(*EVERYONE, template="account", **RESET)
        assert (outbox.deliver(), states(), troubles()) == (0, ["queued"] * 3, ["mail_relay_failing"])
        stopped_server.start()
        let_pass(minutes=1)
        assert (outbox.deliver(), troubles()) == (3, [])
        let_pass(days=1)
        assert (outbox.deliver(), stopped_server.recipients, states()) == (0, EVERYONE, ["sent"] * 3)
        message = stopped_server.received[0]
        assert (message["Subject"], message.get_content().strip()) == ("お知らせ", RESET["secret"])

    @pytest.mark.parametrize(
        ("step", "answer"),
        [
            ("at_rcpt", "554 5.7.1 Relay access denied"),
            ("at_rcpt", "421 closing"),
            ("at_data", "550 5.4.5 Daily sending quota exceeded"),
            ("at_mail", "553 not yours"),
        ],
    )
    def test_it_ends_nothing_in_ten_days_and_staff_see_its_answer(self, server, let_pass, step, answer):
        setattr(server, step, answer if step == "at_mail" else {"*": answer})
        queue(*EVERYONE)
        outbox.deliver()
        began = timezone.now()
        keep_trying(let_pass, hours=240, every=24)
        assert set(OutboxMessage.objects.values_list("state", "attempts")) == {("queued", 0)}
        trouble = outbox.troubles()[0]
        assert (trouble.code, answer in trouble.text, trouble.since == began) == (
            "mail_relay_failing",
            True,
            True,
        )
        setattr(server, step, {})
        let_pass(minutes=5)
        assert (outbox.deliver(), server.recipients, troubles()) == (3, EVERYONE, [])

    def test_it_is_tried_less_and_less_but_every_five_minutes(self, server, let_pass):
        server.at_rcpt["*"] = "550 relaying denied"
        queue(*CROWD)
        tried_at = []
        for minute in range(20):
            before = server.connections
            outbox.deliver()
            outbox.deliver()
            tried_at += [minute] * (server.connections - before)
            let_pass(minutes=1)
        assert tried_at == [0, 1, 2, 4, 8, 13, 18]
        assert server.recipients_asked == 5 * len(tried_at)

    @pytest.mark.parametrize("step", ["at_rcpt", "at_data"])
    @pytest.mark.parametrize("answer", ["550 no", "451 later"])
    def test_an_unclear_refusal_of_everyone_loses_no_mailing(self, server, let_pass, step, answer):
        getattr(server, step)["*"] = answer
        queue(*CROWD)
        keep_trying(let_pass, hours=240, every=24)
        assert (states(), troubles()[0]) == (["queued"] * 20, "mail_relay_failing")
        getattr(server, step).clear()
        let_pass(minutes=5)
        assert (outbox.deliver(), server.recipients, troubles()) == (20, CROWD, [])

    def test_addresses_that_it_will_not_relay_to_hold_up_no_later_mail(self, server, let_pass):
        server.at_rcpt.update(dict.fromkeys(CROWD[:10], "554 5.7.1 Relay access denied"))
        queue(*CROWD[:10])
        keep_trying(let_pass, hours=2, every=1)
        queue(ANN)
        let_pass(minutes=5)
        assert (outbox.deliver(), server.recipients) == (1, [ANN])

    def test_a_limit_on_each_connection_only_means_more_connections(self, server):
        server.most_per_connection = 7
        queue(*CROWD)
        assert (outbox.deliver(), server.recipients, troubles()) == (20, CROWD, [])

    def test_an_error_on_leaving_undoes_nothing(self, server):
        server.at_quit = "500 " + "x" * 9000  # too long for smtplib, which raises
        queue(ANN)
        assert (outbox.deliver(), states(), troubles()) == (1, ["sent"], [])

    def test_a_message_that_was_never_acknowledged_goes_again_under_the_same_id(self, server):
        server.hang_up_after.add(BEN)
        queue(*EVERYONE)
        assert (outbox.deliver(), server.recipients) == (3, [ANN, BEN, BEN, CHO])
        assert len({message["Message-ID"] for message in server.received}) == 3

    def test_a_malformed_sender_is_no_fault_of_the_recipients(self, server, settings):
        settings.DEFAULT_FROM_EMAIL = "見本 <no-reply@"
        queue(ANN)
        assert (outbox.deliver(), states(), troubles()) == (0, ["queued"], ["mail_relay_failing"])

    def test_the_warning_clears_by_itself_with_nothing_left_to_send(self, stopped_server, let_pass):
        outbox.deliver(insist=True)
        assert troubles() == ["mail_relay_failing"]
        stopped_server.start()
        let_pass(minutes=1)
        assert (outbox.deliver(), troubles()) == (0, [])


class TestOneMessagesFault:
    def test_an_unknown_recipient_ends_at_once_and_stops_no_other(self, server):
        server.at_rcpt[ANN] = UNKNOWN
        queue(*EVERYONE)
        assert (outbox.deliver(), server.recipients) == (2, [BEN, CHO])
        assert (states(), troubles()) == (["rejected", "sent", "sent"], ["mail_undeliverable"])
        assert OutboxMessage.objects.get(recipient=ANN).error == UNKNOWN

    @pytest.mark.parametrize(
        "address", ["a@example.com\nBcc: cho@example.com", "あ@example.com", "a..b@example.com"]
    )
    def test_a_malformed_address_never_reaches_the_relay(self, server, address):
        queue(address, BEN)
        assert (outbox.deliver(), server.recipients_asked, states(recipient=address)) == (1, 1, ["rejected"])

    def test_a_japanese_domain_is_sent_in_punycode(self, server):
        queue("ann@日本語.example")
        assert (outbox.deliver(), server.recipients) == (1, ["ann@xn--wgv71a119e.example"])

    @pytest.mark.parametrize(
        ("step", "answer"),
        [("at_rcpt", "452 4.2.2 Mailbox full"), ("at_rcpt", "450 later"), ("at_data", "554 looks like spam")],
    )
    def test_a_refusal_that_lasts_ends_after_three_days(self, server, let_pass, step, answer):
        getattr(server, step)[ANN] = answer
        queue(*EVERYONE)
        assert outbox.deliver() == 2
        keep_trying(let_pass, hours=66)
        assert (states(), troubles()) == (["queued", "sent", "sent"], [])
        keep_trying(let_pass, hours=6)
        assert states() == ["rejected", "sent", "sent"]

    def test_many_stragglers_of_a_mailing_that_went_are_not_blamed_on_the_relay(self, server, let_pass):
        server.at_rcpt.update(dict.fromkeys(CROWD[::2], "450 later"))
        queue(*CROWD)
        assert outbox.deliver() == 10
        keep_trying(let_pass, hours=72, every=24)
        assert (states(), troubles()) == (["rejected", "sent"] * 10, ["mail_undeliverable"])

    def test_an_outage_does_not_count_towards_the_three_days(self, server, let_pass):
        server.at_rcpt[ANN] = "452 4.2.2 Mailbox full"
        queue(ANN)
        outbox.deliver()
        keep_trying(let_pass, hours=12)
        server.at_mail = "451 4.3.0 out of order"
        keep_trying(let_pass, hours=120)
        server.at_mail = None
        keep_trying(let_pass, hours=48)
        assert states() == ["queued"]
        keep_trying(let_pass, hours=18)
        assert states() == ["rejected"]

    def test_a_message_refused_for_now_goes_later(self, server, let_pass):
        server.at_rcpt[ANN] = "451 try again later"
        queue(*EVERYONE)
        assert (outbox.deliver(), outbox.deliver(), server.recipients_asked) == (2, 0, 3)
        server.at_rcpt.clear()
        let_pass(minutes=1)
        assert (outbox.deliver(), server.recipients) == (1, EVERYONE)

    def test_a_message_that_cannot_be_written_is_kept_and_then_shown_to_staff(self, server, let_pass):
        queue(ANN, template="withdrawn")
        queue(BEN)
        assert (outbox.deliver(), states(recipient=ANN)) == (1, ["queued"])
        keep_trying(let_pass, hours=72, every=24)
        assert (troubles(), "withdrawn" in OutboxMessage.objects.get(recipient=ANN).error) == (
            ["mail_undeliverable"],
            True,
        )


class TestSecrets:
    def test_none_stays_in_a_row_that_has_ended(self, server):
        server.at_rcpt[ANN] = UNKNOWN
        queue("", ANN, BEN, CHO, template="account", **RESET)
        outbox.withdraw_secrets(CHO.upper())
        assert (outbox.deliver(), states()) == (1, ["rejected", "dismissed", "sent", "unneeded"])
        assert [message.context["secret"] for message in OutboxMessage.objects.all()] == [""] * 4

    def test_a_stale_one_is_not_sent(self, server, let_pass):
        queue(ANN, template="account", **RESET)
        queue(BEN, template="account", **RESET, expires_at=timezone.now() + timedelta(hours=2))
        queue(CHO, template="account", **RESET, expires_at=timezone.now() + timedelta(minutes=3))
        let_pass(minutes=61)
        assert (outbox.deliver(), server.recipients, states()) == (
            1,
            [BEN],
            ["dismissed", "sent", "dismissed"],
        )
        assert "reset" not in str(list(OutboxMessage.objects.values()))


class TestAtOnce:
    def send(self, address):
        outbox.send_at_once("account", outbox.Notice(f"account:{address}", address, "ja", RESET))

    def test_it_goes_on_commit_ahead_of_the_queue(self, server, django_capture_on_commit_callbacks):
        queue(BEN)
        with django_capture_on_commit_callbacks(execute=True):
            self.send(ANN)
            with transaction.atomic():
                self.send(CHO)
                transaction.set_rollback(True)
            assert server.received == []
        assert (server.recipients, states()) == ([ANN], ["sent", "queued"])

    def test_it_stays_queued_if_the_relay_is_down(
        self, stopped_server, let_pass, django_capture_on_commit_callbacks
    ):
        with django_capture_on_commit_callbacks(execute=True):
            self.send(ANN)
        assert (states(), troubles()) == (["queued"], ["mail_relay_failing"])
        stopped_server.start()
        let_pass(minutes=1)
        assert outbox.deliver() == 1


@pytest.mark.parametrize(("daily_hour", "hours_allowed"), [(6, 1), (24, 27)])
def test_mail_that_nothing_sends_is_a_trouble(db, let_pass, settings, daily_hour, hours_allowed):
    settings.DAILY_HOUR = daily_hour
    queue(ANN)
    let_pass(hours=hours_allowed, minutes=-1)
    assert troubles() == []
    let_pass(minutes=2)
    assert troubles() == ["mail_delayed"]


def test_a_long_mailing_that_is_under_way_is_no_trouble(db, let_pass):
    queue(*(f"customer{number}@example.com" for number in range(51)))
    let_pass(hours=2)
    assert (outbox.deliver(seconds=0), troubles()) == (50, [])
    let_pass(minutes=6)
    assert troubles() == ["mail_delayed"]


def test_a_site_with_no_relay_says_so_before_any_mail_waits(db, settings):
    settings.EMAIL_BACKEND = "core.outbox.backends.NoRelayBackend"
    assert troubles() == ["mail_no_relay"]
