"""The one place that reads the date. Views, commands and jobs' chunks call it and pass the result in."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from zoneinfo import ZoneInfo

from django.utils import timezone

JAPAN = ZoneInfo("Asia/Tokyo")
_pretended: ContextVar[date | None] = ContextVar("pretended", default=None)


def today() -> date:
    return _pretended.get() or timezone.localdate(timezone=JAPAN)


def hour() -> int:
    return timezone.localtime(timezone=JAPAN).hour


@contextmanager
def pretending(day: date) -> Iterator[None]:
    """For the demo, which lives through its past months."""
    token = _pretended.set(day)
    try:
        yield
    finally:
        _pretended.reset(token)
