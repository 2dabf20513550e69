"""What the outbox knows of each kind of mail."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import Any, NamedTuple

from core.models import OutboxMessage

Context = dict[str, Any]


class Kind(NamedTuple):
    label: str
    # Where the message is to go today, which may be nowhere. By default, where it was queued for.
    address: Callable[[OutboxMessage], str] = lambda message: message.recipient
    # Its context as it should be on the day of sending, or None if it no longer holds.
    refresh: Callable[[OutboxMessage, date], Context | None] = lambda message, _today: message.context
    letter: str = ""  # the kind of letter that stands in for it
    letter_subject: Callable[[OutboxMessage], str] = lambda message: message.event
    needs_staff: Callable[[OutboxMessage], bool] = lambda _message: True  # once given up, with no letter
    secret_life: timedelta = timedelta(hours=1)  # unless its context has an "expires_at"
    # Raises a refusal if staff may not send it again: by mail if the flag is set, or else by post.
    check_repeat: Callable[[OutboxMessage, bool], None] = lambda _message, _by_mail: None


kinds: dict[str, Kind] = {}  # by template; filled by `portal.wiring`


def kind_of(template: str) -> Kind:
    return kinds.get(template) or Kind(template)
