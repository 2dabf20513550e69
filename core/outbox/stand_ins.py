"""The letter that stands in for mail which cannot go."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction

from core import paper
from core.models import Letter, OutboxMessage
from core.outbox.kind import kind_of

State = OutboxMessage.State


def queue_letters(template: str, messages: Sequence[OutboxMessage]) -> OutboxMessage.State:
    """Returns the state that this leaves them in. Whoever has the letter anyway gets no second copy."""
    kind = kind_of(template)
    if not kind.letter:
        return State.REJECTED
    paper.queue_once(kind.letter, [kind.letter_subject(message) for message in messages])
    return State.PAPER


@transaction.atomic
def give_up(message: OutboxMessage, **outcome: Any) -> None:
    """Post its letter, or leave it for staff if it has none. Does nothing if its state has moved on."""
    row = OutboxMessage.objects.filter(pk=message.pk, state=message.state)
    if row.select_for_update().exists():
        state = queue_letters(message.template, [message])
        if state == State.REJECTED and not kind_of(message.template).needs_staff(message):
            state = State.DISMISSED
        row.update(state=state, context=message.context_without_secret(), **outcome)


def latest_letter(message: OutboxMessage) -> Letter | None:
    kind = kind_of(message.template)
    if not kind.letter:
        return None
    return Letter.objects.filter(kind=kind.letter, subject=kind.letter_subject(message)).order_by("pk").last()
