"""Starting a job, following it, and picking up work that has stalled."""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import InterfaceError, OperationalError, connection, transaction
from django.utils import timezone

from core import audit
from core.jobs import broker, work
from core.models import Chunk, Job

_STALLED_AFTER = timedelta(seconds=30)
_PATIENCE_SECONDS = 8
_POLL_SECONDS = 0.2


@dataclass(frozen=True)
class Progress:
    done: int
    total: int
    counts: Counter[str]


@transaction.atomic
def start(
    *,
    kind: str,
    title: str,
    params: dict[str, Any],
    chunks: Iterable[dict[str, Any]],
    actor: audit.Actor,
    reason: str = "",
) -> Job:
    job = Job.objects.create(kind=kind, title=title, params=params, actor=actor.label, user=actor.user)
    made = Chunk.objects.bulk_create(Chunk(job=job, params=chunk) for chunk in chunks)
    audit.record(actor, "実行", job, reason=reason)
    work.close_if_finished(job.pk)
    transaction.on_commit(lambda: broker.dispatch(chunk.pk for chunk in made))
    return job


def progress(job: Job) -> Progress:
    chunks = list(job.chunks.values_list("state", "counts"))
    counts: Counter[str] = Counter()
    for _, chunk_counts in chunks:
        counts.update(chunk_counts)
    return Progress(sum(state == Chunk.State.DONE for state, _ in chunks), len(chunks), counts)


def notes(job: Job) -> Iterator[Any]:
    for chunk_notes in job.chunks.order_by("pk").values_list("notes", flat=True).iterator(20):
        yield from chunk_notes


def finish(
    job: Job,
    *,
    on_progress: Callable[[int], object] = lambda done: None,
    on_no_workers: Callable[[], object] = lambda: None,
) -> Progress:
    """Wait until the job ends. Without Redis, or when no worker answers, do its chunks here.

    A dropped database connection is opened again. A database that then refuses raises.
    """
    while True:
        try:
            return _finish(job, on_progress, on_no_workers)
        except (OperationalError, InterfaceError):
            if connection.in_atomic_block or connection.is_usable():
                raise
            connection.close()
            connection.ensure_connection()


def _finish(job: Job, on_progress: Callable[[int], object], on_no_workers: Callable[[], object]) -> Progress:
    here = not settings.REDIS_URL
    done, moved_at = -1, time.monotonic()
    while True:
        job.refresh_from_db(fields=["state", "finished_at"])
        if (now_done := job.chunks.filter(state=Chunk.State.DONE).count()) != done:
            done, moved_at = now_done, time.monotonic()
            on_progress(done)
        if job.state != Job.State.RUNNING:
            return progress(job)
        waiting = work.available().filter(job=job).values_list("pk", flat=True)
        if here and any(work.work(chunk_id) for chunk_id in waiting[:10]):
            continue
        if time.monotonic() - moved_at > _PATIENCE_SECONDS:
            work.close_if_finished(job.pk)
            if not here and (here := not broker.has_workers()):
                on_no_workers()
            elif not here:
                broker.dispatch(waiting)
            moved_at = time.monotonic()
        time.sleep(_POLL_SECONDS)


def work_off(*, seconds: float = math.inf) -> None:
    """Do the available chunks in this process, beginning no more once that long has passed."""
    deadline = time.monotonic() + seconds
    for chunk_id in list(work.available().values_list("pk", flat=True)):
        work.work(chunk_id)
        if time.monotonic() >= deadline:
            break


def revive() -> None:
    """Hand out again the chunks of every job that has stopped moving."""
    since = timezone.now() - _STALLED_AFTER
    running = Job.objects.filter(state=Job.State.RUNNING, started_at__lt=since)
    for job in running.exclude(chunks__finished_at__gte=since):
        work.close_if_finished(job.pk)
        broker.dispatch(work.available().filter(job=job).values_list("pk", flat=True))


@transaction.atomic
def cancel(job: Job, *, actor: audit.Actor) -> None:
    """Chunks that are under way finish; no more begin. A failed job is given up."""
    if Job.CANCEL.apply(Job.objects.filter(pk=job.pk), finished_at=timezone.now()):
        audit.record(actor, "中止", job)


@transaction.atomic
def resume(job: Job, *, actor: audit.Actor) -> None:
    if Job.RESUME.apply(Job.objects.filter(pk=job.pk), finished_at=None, resumed_at=timezone.now()):
        job.chunks.filter(state=Chunk.State.FAILED).update(
            state=Chunk.State.OPEN, attempts=0, leased_until=None
        )
        audit.record(actor, "再開", job)
        work.close_if_finished(job.pk)
        waiting = list(work.available().filter(job=job).values_list("pk", flat=True))
        transaction.on_commit(lambda: broker.dispatch(waiting))
