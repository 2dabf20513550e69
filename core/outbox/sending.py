"""Handing the mail that is due to the relay."""

import logging
import time
from contextlib import suppress
from datetime import timedelta
from functools import partial

from django.core import mail
from django.core.mail.backends import filebased
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from core.models import OutboxMessage
from core.models.outbox import Cause
from core.outbox import composing, outcomes, relay
from core.outbox.answers import RELAY_CAUSES, Fault, fault_of
from core.outbox.queueing import Notice, due, queue, waiting

logger = logging.getLogger(__name__)

_BATCH = 50
_LEASE = timedelta(minutes=30)
_SECONDS_WHILE_SOMEONE_WAITS = 10


def send_at_once(template: str, notice: Notice) -> None:
    """For mail that someone is waiting for. It is tried on commit, and stays queued if it cannot go."""
    queue(template, [notice])
    try_on_commit(notice.key)


def try_on_commit(key: str) -> None:
    def try_it() -> None:
        if messages := _lease(due().filter(pk=key)):
            _Session(timeout=_SECONDS_WHILE_SOMEONE_WAITS).run(messages)

    transaction.on_commit(try_it, robust=True)


def deliver(*, seconds: float = 20, insist: bool = False) -> int:
    """Send the messages that are due, for about that long, and return how many went.

    A failing relay is left alone until its time comes, unless a person insists.
    """
    known = relay.current()
    if relay.is_resting(known) and not insist:
        return 0
    sent, deadline = 0, time.monotonic() + seconds
    # With nothing to send, only connecting can show that it has been mended.
    must_ask = insist or (known.failing_since is not None and not waiting().exists())
    while (messages := _lease_next()) or must_ask:
        session = _Session()
        session.run(messages)
        sent, must_ask = sent + session.sent, False
        if session.fault or time.monotonic() >= deadline:
            break
    return sent


def _lease_next() -> list[OutboxMessage]:
    """What the relay has balked at goes last, since it may balk at nothing else."""
    return _lease(due().exclude(cause__in=RELAY_CAUSES)) or _lease(due())


def _lease(wanted: QuerySet[OutboxMessage]) -> list[OutboxMessage]:
    if not wanted.exists():  # an idle poll takes no write lock
        return []
    with transaction.atomic():
        messages = list(wanted.select_for_update(skip_locked=True).order_by("next_try_at")[:_BATCH])
        leased = OutboxMessage.objects.filter(pk__in=[message.pk for message in messages])
        leased.update(next_try_at=timezone.now() + _LEASE)
    return messages


class _Session:
    """One connection to the relay. Afterwards, `fault` is what is wrong with the relay, if anything."""

    def __init__(self, timeout: float | None = None) -> None:
        self.sent = 0
        self.fault: Fault | None = None
        self._timeout = timeout
        self._relay = relay.current()
        self._refusals_in_a_row = 0
        self._has_answered = False

    def run(self, messages: list[OutboxMessage]) -> None:
        left = list(messages)
        self._connection = mail.get_connection(timeout=self._timeout)
        try:
            self._open()
            while left and self._may_go_on():
                self._try(left[0])
                left.pop(0)
        finally:
            with suppress(OSError):  # what the relay took, it has, however it says goodbye
                self._connection.close()
            OutboxMessage.objects.bulk_update(left, ["next_try_at"])  # as it was before the lease
        if self._has_answered:
            self.fault = None  # relays limit what one connection may do, so the next one decides
        if self.fault:
            relay.save_failing(self._relay, self.fault)
        else:
            relay.save_working(self._relay)

    def _open(self) -> None:
        try:
            self._connection.open()
        except (OSError, ValueError) as error:
            self.fault = fault_of(error)

    def _may_go_on(self) -> bool:
        if self.fault and self.fault.ends_connection:
            return False
        return self._refusals_in_a_row < relay.REFUSALS_IN_A_ROW

    def _try(self, message: OutboxMessage) -> None:
        if not (email := _prepare(message)):
            return
        try:
            self._connection.send_messages([email])
        except (OSError, ValueError) as error:
            self._refused(message, relay.judge(self._relay, message, fault_of(error)))
        else:
            outcomes.sent(message, filed=isinstance(self._connection, filebased.EmailBackend))
            relay.note_accepted(self._relay)
            self.sent += 1
            self.fault, self._refusals_in_a_row, self._has_answered = None, 0, True

    def _refused(self, message: OutboxMessage, fault: Fault) -> None:
        outcomes.failed(message, fault, after_outage=self._relay.failing_since is not None)
        if fault.is_the_relays:
            self.fault = fault
            self._refusals_in_a_row += 1
        else:
            self._has_answered = True


def _prepare(message: OutboxMessage) -> mail.EmailMessage | None:
    """The mail to send, or None if the message has met its outcome without the relay."""
    fail = partial(outcomes.failed, message)
    try:
        if composing.has_expired(message):
            fail(Fault(Cause.EXPIRED))
        elif not composing.bring_up_to_date(message):
            outcomes.unneeded(message)
        elif not message.recipient:
            fail(Fault(Cause.NO_ADDRESS))
        elif not composing.is_sendable(message.recipient):
            fail(Fault(Cause.BAD_ADDRESS))
        else:
            return composing.compose(message)
    except Exception as error:  # one bad message must never hold up those behind it
        logger.error("cannot write mail from template %s: %s", message.template, type(error).__name__)
        fail(Fault(Cause.UNWRITABLE, f"{type(error).__name__}: {error}"))
    return None
