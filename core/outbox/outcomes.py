"""Recording what came of one try at one message."""

from datetime import timedelta
from typing import Any

from django.utils import timezone

from core.models import OutboxMessage
from core.models.outbox import Cause
from core.outbox import stand_ins
from core.outbox.answers import Fault

State = OutboxMessage.State

_HOPELESS = (Cause.NO_ADDRESS, Cause.BAD_ADDRESS, Cause.EXPIRED)
_PATIENCE = timedelta(days=3)
_FEWEST_TRIES = 3  # in case nothing was running for those days


def sent(message: OutboxMessage, *, filed: bool) -> None:
    OutboxMessage.objects.filter(pk=message.pk).update(
        state=State.SENT,
        sent_at=timezone.now(),
        recipient=message.recipient,
        context=message.context_without_secret(),
        attempts=message.attempts + 1,
        cause=Cause.FILED if filed else "",
        error="",
    )


def unneeded(message: OutboxMessage) -> None:
    _note(message, state=State.UNNEEDED, context=message.context_without_secret(), cause="", error="")


def failed(message: OutboxMessage, fault: Fault, *, after_outage: bool = False) -> None:
    now = timezone.now()
    since, attempts = message.refused_since or now, message.attempts + 1
    noted = {"recipient": message.recipient, "cause": fault.cause, "error": fault.error}
    # `relay.save_working` has yet to take an outage out of the time that has passed.
    is_worn_out = now - since >= _PATIENCE and attempts >= _FEWEST_TRIES and not after_outage
    if fault.is_the_relays:  # it costs the message nothing but its place in the queue
        _note(message, next_try_at=now, refused_since=since, **noted)
    elif fault.cause in _HOPELESS or is_worn_out:
        stand_ins.give_up(message, attempts=attempts, **noted)
    else:
        wait = timedelta(minutes=min(2**message.attempts, 60))
        _note(message, next_try_at=now + wait, refused_since=since, attempts=attempts, **noted)


def _note(message: OutboxMessage, **outcome: Any) -> None:
    """Unless staff have dealt with it meanwhile."""
    OutboxMessage.objects.filter(pk=message.pk, state=State.QUEUED).update(**outcome)
