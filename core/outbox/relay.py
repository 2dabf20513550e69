"""Keeping track of whether the relay works, and leaving it alone for a while when it does not."""

import logging
from datetime import timedelta

from django.db.models import F
from django.db.models.functions import Least
from django.utils import timezone

from core.models import MailRelay, OutboxMessage
from core.models.outbox import Cause
from core.outbox.answers import Fault

logger = logging.getLogger(__name__)

REFUSALS_IN_A_ROW = 5  # so many, with nothing accepted between, are the relay's doing
_SHORTEST_REST, _LONGEST_REST = timedelta(minutes=1), timedelta(minutes=5)
_LONG_OUTAGE = timedelta(hours=1)


def current() -> MailRelay:
    return MailRelay.objects.filter(pk=1).first() or MailRelay(pk=1)


def is_resting(relay: MailRelay) -> bool:
    return relay.next_try_at is not None and timezone.now() < relay.next_try_at


def note_accepted(relay: MailRelay) -> None:
    relay.accepted_at, relay.doubted = timezone.now(), []


def judge(relay: MailRelay, message: OutboxMessage, fault: Fault) -> Fault:
    """An unclear refusal is the relay's own fault once it has said the same of several addresses.

    A message that it went on refusing while it took others is no evidence against it.
    """
    if fault.cause != Cause.REFUSED:
        return fault
    since, accepted_at = message.refused_since, relay.accepted_at
    is_singled_out = since and accepted_at and since <= accepted_at
    if not is_singled_out and message.recipient not in relay.doubted:
        relay.doubted = [*relay.doubted, message.recipient][:REFUSALS_IN_A_ROW]
    return fault._replace(cause=Cause.RELAY) if len(relay.doubted) == REFUSALS_IN_A_ROW else fault


def save_failing(relay: MailRelay, fault: Fault) -> None:
    """It rests for as long as it has been failing, within limits."""
    logger.warning("the mail relay is failing: %s", fault.cause.value)
    now = timezone.now()
    relay.failing_since = relay.failing_since or now
    relay.next_try_at = now + min(max(now - relay.failing_since, _SHORTEST_REST), _LONGEST_REST)
    relay.cause, relay.error = fault.cause, fault.error
    _save(relay)


def save_working(relay: MailRelay) -> None:
    now = timezone.now()
    if relay.failing_since and (outage := now - relay.failing_since) > _LONG_OUTAGE:
        # The outage does not count towards the days after which a refused message is given up.
        refused = OutboxMessage.objects.filter(state=OutboxMessage.State.QUEUED, refused_since__isnull=False)
        refused.update(refused_since=Least(F("refused_since") + outage, now))
    relay.failing_since = relay.next_try_at = None
    relay.cause = relay.error = ""
    _save(relay)


def _save(relay: MailRelay) -> None:
    """In one statement, since two workers may both be the first."""
    fields = [field.name for field in MailRelay._meta.concrete_fields if not field.primary_key]
    MailRelay.objects.bulk_create([relay], update_conflicts=True, unique_fields=["id"], update_fields=fields)
