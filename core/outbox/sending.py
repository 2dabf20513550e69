"""Queueing mail and delivering it. The first line of a template, `mail/<name>.txt`, is the subject."""

import hashlib
import logging
import smtplib
import time
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import msgspec
from django.conf import settings
from django.core import mail
from django.db import transaction
from django.template.loader import render_to_string
from django.utils import timezone, translation

from core import clock
from core.db.bulk import insert_rows
from core.models import OutboxMessage

logger = logging.getLogger(__name__)

_BATCH = 50
_LEASE = timedelta(minutes=30)
_TRIES_WHEN_CONTENT_REFUSED = 72  # about three days


class Notice(NamedTuple):
    key: str  # names the event; queueing one key twice is an error
    recipient: str  # may be empty, and then the row only records that nobody could be told
    language: str
    context: dict[str, Any]  # a value named "secret" is erased once the mail is sent


# Gives a message's context as it should be on the day of sending, or None if it no longer holds.
Refresher = Callable[[OutboxMessage, date], dict[str, Any] | None]
refreshers: dict[str, Refresher] = {}  # filled by `portal.wiring`


def queue(template: str, notices: Iterable[Notice]) -> None:
    """Call it in the transaction of the event, so that the two stand or fall together."""
    encode = msgspec.json.encode
    queued, no_address = OutboxMessage.State.QUEUED.value, OutboxMessage.State.NO_ADDRESS.value
    rows = [
        (key, recipient, language, encode(context).decode(), queued if recipient else no_address)
        for key, recipient, language, context in notices
    ]
    insert_rows(OutboxMessage, ("key", "recipient", "language", "context", "state"), rows, template=template)


def send_at_once(template: str, notice: Notice) -> None:
    """For mail that someone is waiting for. It is tried on commit, and stays queued if it cannot go."""
    queue(template, [notice])
    transaction.on_commit(lambda: _try(_lease(pk=notice.key)), robust=True)


def deliver(*, seconds: float = 20) -> int:
    """Send the messages that are due, for about that long at most, and return how many went."""
    sent, deadline = 0, time.monotonic() + seconds
    while time.monotonic() < deadline and (messages := _lease()):
        went, is_up = _try(messages)
        sent += went
        if not is_up:
            break
    return sent


def _try(messages: list[OutboxMessage]) -> tuple[int, bool]:
    """How many went, and whether the server is up."""
    sent = 0
    try:
        with mail.get_connection() as connection:
            while messages:
                sent += _send(messages[0], connection)
                messages.pop(0)
    except OSError as error:
        logger.warning("mail server unavailable: %s", type(error).__name__)
        for message in messages:
            _postpone(message, error)
        return sent, False
    return sent, True


def _lease(**only: str) -> list[OutboxMessage]:
    now = timezone.now()
    due = OutboxMessage.objects.filter(state=OutboxMessage.State.QUEUED, next_try_at__lte=now, **only)
    if not due.exists():  # an idle poll takes no write lock
        return []
    with transaction.atomic():
        messages = list(due.select_for_update(skip_locked=True).order_by("next_try_at")[:_BATCH])
        OutboxMessage.objects.filter(pk__in=[m.pk for m in messages]).update(next_try_at=now + _LEASE)
    return messages


def _refresh(message: OutboxMessage) -> bool:
    """Returns whether it is still to be sent."""
    if message.template not in refreshers:
        return True
    context = refreshers[message.template](message, clock.today())
    if context is not None:
        message.context = context
    return context is not None


def _compose(message: OutboxMessage) -> mail.EmailMessage:
    with translation.override(message.language):
        context = {**message.context, "site_url": settings.SITE_URL, "site_name": settings.SITE_NAME}
        subject, _, body = render_to_string(f"mail/{message.template}.txt", context).strip().partition("\n")
    # A repeat after a crash carries the same id, so that mail programs can drop it.
    digest = hashlib.sha256(message.key.encode()).hexdigest()[:32]
    headers = {"Message-ID": f"<{digest}@{urlsplit(settings.SITE_URL).hostname}>"}
    return mail.EmailMessage(subject, body.strip() + "\n", to=[message.recipient], headers=headers)


def _send(message: OutboxMessage, connection: Any) -> bool:
    """Raises only for a fault of the server, so that one bad message never holds up those behind it."""
    try:
        if not _refresh(message):
            _note(message, state=OutboxMessage.State.UNNEEDED)
            return False
        email = _compose(message)
    except Exception as error:
        logger.error("cannot write mail from template %s: %s", message.template, type(error).__name__)
        _postpone(message, error)
        return False
    email.connection = connection
    try:
        email.send()
    except smtplib.SMTPDataError as error:
        # Relays also answer 5xx here for a spent quota or an unverified sender, which an operator can mend.
        if error.smtp_code < 500 or message.attempts + 1 < _TRIES_WHEN_CONTENT_REFUSED:
            _postpone(message, error)
        else:
            _note(message, state=OutboxMessage.State.REJECTED, error=str(error))
        return False
    except (smtplib.SMTPRecipientsRefused, ValueError) as error:
        if any(code < 500 for code, _ in getattr(error, "recipients", {}).values()):
            _note(message, next_try_at=timezone.now() + _LEASE, error=str(error))
        else:
            _note(message, state=OutboxMessage.State.REJECTED, error=str(error))
        return False
    kept = {name: value for name, value in message.context.items() if name != "secret"}
    _note(message, state=OutboxMessage.State.SENT, sent_at=timezone.now(), error="", context=kept)
    return True


def _postpone(message: OutboxMessage, error: Exception) -> None:
    """Wait longer each time, up to an hour."""
    wait = timedelta(minutes=min(2**message.attempts, 60))
    _note(message, next_try_at=timezone.now() + wait, error=f"{type(error).__name__}: {error}")


def _note(message: OutboxMessage, **outcome: object) -> None:
    OutboxMessage.objects.filter(pk=message.pk).update(attempts=message.attempts + 1, **outcome)
