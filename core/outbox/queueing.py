"""Putting mail in the outbox, and finding it there."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import msgspec
from django.db.models import Q, QuerySet
from django.db.models.functions import Lower
from django.db.models.lookups import Exact
from django.utils import timezone

from core.db.bulk import insert_rows
from core.models import OutboxMessage
from core.models.outbox import SECRET, Cause
from core.outbox import stand_ins
from core.outbox.kind import Context

State = OutboxMessage.State


class Notice(NamedTuple):
    key: str  # "<template>:<event>"; queueing one key twice is an error
    recipient: str  # may be empty, and then a letter stands in for it
    language: str
    context: Context  # a value named "secret" is never shown to staff, and is erased when the mail ends


def queue(template: str, notices: Iterable[Notice]) -> None:
    """Call it in the transaction of the event, so that the two stand or fall together."""
    notices = list(notices)
    _insert(template, [notice for notice in notices if notice.recipient])
    unaddressed = [
        OutboxMessage(key=notice.key, language=notice.language, context=notice.context)
        for notice in notices
        if not notice.recipient
    ]
    state = stand_ins.queue_letters(template, unaddressed)
    ended = [Notice(each.key, "", each.language, each.context_without_secret()) for each in unaddressed]
    _insert(template, ended, state=state.value, cause=Cause.NO_ADDRESS.value)


def _insert(template: str, notices: Sequence[Notice], **shared: Any) -> None:
    encode = msgspec.json.encode
    rows = [(key, address, language, encode(context).decode()) for key, address, language, context in notices]
    insert_rows(OutboxMessage, ("key", "recipient", "language", "context"), rows, template=template, **shared)


def waiting() -> QuerySet[OutboxMessage]:
    return OutboxMessage.objects.filter(state=State.QUEUED)


def due() -> QuerySet[OutboxMessage]:
    return waiting().filter(next_try_at__lte=timezone.now())


def undeliverable() -> QuerySet[OutboxMessage]:
    return OutboxMessage.objects.filter(state=State.REJECTED)


def addressed_to(address: str) -> Q:
    return Q(Exact(Lower("recipient"), address.lower()))


def withdraw_secrets(address: str, *, template: str = "account") -> None:
    """No link or code that still waits in such mail will go to this address."""
    for message in waiting().filter(addressed_to(address), template=template, context__has_key=SECRET):
        waiting().filter(pk=message.pk).update(state=State.UNNEEDED, context=message.context_without_secret())
