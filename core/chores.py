"""Recurring work, and the record that it is being done. `portal.wiring` lists the chores."""

import logging
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta

from django.db.models import QuerySet
from django.utils import timezone

from core.models import FailingChore, Heartbeat

logger = logging.getLogger(__name__)

Chore = Callable[[], object]  # it must be safe to repeat

often: list[Chore] = []  # every half minute or sooner

_BETWEEN_HEARTBEATS = timedelta(minutes=1)


def run(chores: Iterable[Chore]) -> int:
    """Do them all, whichever fail, and return how many did."""
    failed, worked = [], []
    for chore in chores:
        try:
            chore()
        except Exception:
            logger.exception("%s failed, and will be tried again", _name(chore))
            failed.append(_name(chore))
        else:
            worked.append(_name(chore))
    for name in failed:
        FailingChore.objects.get_or_create(name=name, defaults={"since": timezone.now()})
    mended = FailingChore.objects.filter(name__in=worked)
    if mended.exists():  # an idle round takes no write lock
        mended.delete()
    return len(failed)


def failing() -> QuerySet[FailingChore]:
    return FailingChore.objects.filter(name__in=[_name(chore) for chore in often]).order_by("since")


def note_heartbeat() -> None:
    now, last = timezone.now(), last_heartbeat()
    if last is None or abs(now - last) >= _BETWEEN_HEARTBEATS:
        Heartbeat.objects.update_or_create(pk=1, defaults={"at": now})


def last_heartbeat() -> datetime | None:
    return Heartbeat.objects.values_list("at", flat=True).first()


def _name(chore: Chore) -> str:
    return f"{chore.__module__}.{chore.__name__}"
