from datetime import timedelta

import pytest
from django.db.models import F
from django.utils import timezone

from core import outbox
from core.models import OutboxMessage
from tests.smtp import MailServer

ANN, BEN, CHO = EVERYONE = ["ann@example.com", "ben@example.com", "cho@example.com"]


@pytest.fixture
def server(db, settings):
    with MailServer() as server:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
        yield server


def queue(*recipients, template="account"):
    context = {"subject": "お知らせ", "secret": "髙﨑 様"}
    for recipient in recipients:
        outbox.queue(template, [outbox.Notice(f"test:{recipient}", recipient, "ja", context)])


def let_pass(**time):
    OutboxMessage.objects.update(next_try_at=F("next_try_at") - timedelta(**time))


def states():
    return list(OutboxMessage.objects.order_by("key").values_list("state", flat=True))


def test_mail_waits_while_the_server_is_down_and_then_goes_once(server):
    queue(*EVERYONE)
    assert (outbox.deliver(), states()) == (0, ["queued"] * 3)
    server.start()
    let_pass(minutes=1)
    assert outbox.deliver() == 3
    let_pass(days=1)
    assert (outbox.deliver(), server.recipients, states()) == (0, EVERYONE, ["sent"] * 3)
    message = server.received[0]
    assert (message["Subject"], message.get_content().strip()) == ("お知らせ", "髙﨑 様")


def test_a_server_that_stays_down_is_tried_less_and_less_but_at_least_hourly(server, monkeypatch):
    queue(ANN)
    now, waits = timezone.now(), []
    monkeypatch.setattr(timezone, "now", lambda: now)
    for _ in range(8):
        outbox.deliver()
        outbox.deliver()  # too soon, so it counts for nothing
        next_try_at = OutboxMessage.objects.get().next_try_at
        waits.append((next_try_at - now) / timedelta(minutes=1))
        now = next_try_at
    assert waits == [1, 2, 4, 8, 16, 32, 60, 60]


def test_a_refused_recipient_is_given_up_and_stops_no_other(server):
    server.at_rcpt[ANN] = "550 not wanted here"
    server.start()
    queue(*EVERYONE)
    assert (outbox.deliver(), server.recipients) == (2, [BEN, CHO])
    assert states() == ["rejected", "sent", "sent"]
    assert "not wanted here" in OutboxMessage.objects.get(recipient=ANN).error


def test_refused_content_stops_no_other_and_is_given_up_after_three_days(server):
    server.at_data[ANN] = "554 looks like spam"
    server.start()
    queue(*EVERYONE)
    assert (outbox.deliver(), server.recipients) == (2, [BEN, CHO])
    for _ in range(71):
        assert states() == ["queued", "sent", "sent"]
        let_pass(hours=1)
        outbox.deliver()
    assert states() == ["rejected", "sent", "sent"]


@pytest.mark.parametrize("step", ["at_rcpt", "at_data"])
def test_a_message_refused_for_now_goes_later_and_stops_no_other(server, step):
    getattr(server, step)[ANN] = "451 try again later"
    server.start()
    queue(*EVERYONE)
    assert (outbox.deliver(), states()) == (2, ["queued", "sent", "sent"])
    getattr(server, step).clear()
    let_pass(hours=1)
    assert (outbox.deliver(), server.recipients) == (1, EVERYONE)


def test_a_malformed_address_is_given_up_and_stops_no_other(server):
    server.start()
    queue("ann@example.com\nBcc: cho@example.com", BEN)
    assert (outbox.deliver(), server.recipients, states()) == (1, [BEN], ["rejected", "sent"])


def test_a_message_that_cannot_be_written_is_kept_and_stops_no_other(server):
    server.start()
    queue(ANN, template="withdrawn")
    queue(BEN)
    assert (outbox.deliver(), states()) == (1, ["queued", "sent"])
    assert "withdrawn" in OutboxMessage.objects.get(recipient=ANN).error


def test_a_message_that_was_never_acknowledged_goes_again_under_the_same_id(server):
    server.hang_up_after.add(BEN)
    server.start()
    queue(*EVERYONE)
    assert (outbox.deliver(), states()) == (1, ["sent", "queued", "queued"])
    let_pass(minutes=1)
    assert (outbox.deliver(), server.recipients) == (2, [ANN, BEN, BEN, CHO])
    assert len({message["Message-ID"] for message in server.received}) == 3
