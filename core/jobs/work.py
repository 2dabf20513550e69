"""Doing one chunk, in a Celery worker or in any other process."""

import gc
import logging
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.db import DatabaseError, InterfaceError, connection, transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from core.db.planner import prefer_indexes
from core.models import Chunk, Job

logger = logging.getLogger(__name__)

# A working process also holds the chunk's row lock, so the lease need only outlast a brief stall.
LEASE = timedelta(seconds=10)
MAX_ATTEMPTS = 5


@dataclass
class Outcome:
    counts: Counter[str] = field(default_factory=Counter)
    notes: list[Any] = field(default_factory=list)


Handler = Callable[[Job, dict[str, Any]], Outcome]
_handlers: dict[str, Handler] = {}


def register(handlers: Mapping[str, Handler]) -> None:
    """Name the function that does a chunk of each kind of job. It is called inside a transaction."""
    _handlers.update(handlers)


def available() -> QuerySet[Chunk]:
    """The chunks of running jobs that are not done and that nobody has leased."""
    return Chunk.objects.filter(
        Q(leased_until=None) | Q(leased_until__lt=timezone.now()),
        state=Chunk.State.OPEN,
        job__state=Job.State.RUNNING,
    ).order_by("pk")


def work(chunk_id: int) -> bool:
    """Do the chunk unless it is done or someone else has it. Returns whether this call did it."""
    if (chunk := _lease(chunk_id)) is None:
        return False
    still_ours = Chunk.objects.filter(pk=chunk.pk, attempts=chunk.attempts, state=Chunk.State.OPEN)
    try:
        with _no_cycle_collection(), transaction.atomic():
            if not still_ours.select_for_update().exists():
                return False
            prefer_indexes()
            outcome = _handlers[chunk.job.kind](chunk.job, chunk.params)
            still_ours.update(
                state=Chunk.State.DONE,
                finished_at=timezone.now(),
                counts=outcome.counts,
                notes=outcome.notes,
                error="",
            )
    except Exception as error:
        logger.exception("chunk %s of job %s failed", chunk.pk, chunk.job_id)
        if isinstance(error, DatabaseError | InterfaceError) and not connection.in_atomic_block:
            connection.close()
        still_ours.update(leased_until=None, error=f"{type(error).__name__}: {error}")
        return False
    close_if_finished(chunk.job_id)
    return True


def close_if_finished(job_id: int) -> None:
    """A job is finished when none of its chunks is open."""
    chunks = Chunk.objects.filter(job=OuterRef("pk"))
    ended = Job.objects.filter(
        ~Exists(chunks.filter(state=Chunk.State.OPEN)), pk=job_id, state=Job.State.RUNNING
    )
    if ended.exists():
        failed = Chunk.objects.filter(job=job_id, state=Chunk.State.FAILED).exists()
        ending = Job.FAIL if failed else Job.FINISH
        ending.apply(ended, finished_at=timezone.now())


@contextmanager
def _no_cycle_collection() -> Iterator[None]:
    """A chunk makes many objects and frees them all at its end, so searching them meanwhile is waste."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@transaction.atomic
def _lease(chunk_id: int) -> Chunk | None:
    unlocked = available().select_for_update(skip_locked=True, of=["self"])
    if (chunk := unlocked.select_related("job").filter(pk=chunk_id).first()) is None:
        return None
    if chunk.attempts >= MAX_ATTEMPTS:
        chunk.state = Chunk.State.FAILED
        chunk.save(update_fields=["state"])
        close_if_finished(chunk.job_id)
        return None
    chunk.attempts += 1
    chunk.leased_until = timezone.now() + LEASE
    chunk.save(update_fields=["attempts", "leased_until"])
    return chunk
