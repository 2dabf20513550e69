"""Handing chunk ids to Celery. A lost message costs only time, so failures here are not errors."""

from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.utils.module_loading import import_string

from core import redis_link

WORK_CHUNK = "kenshin.work_chunk"


def dispatch(chunk_ids: Iterable[int]) -> None:
    if app := _celery():
        with redis_link.tolerating_failure():
            for chunk_id in chunk_ids:
                app.send_task(WORK_CHUNK, [chunk_id], retry=False)


def has_workers() -> bool:
    if app := _celery():
        with redis_link.tolerating_failure():
            return bool(app.control.ping(timeout=2, limit=1))
    return False


def _celery() -> Any:
    """The Celery app, or None without a Redis that answers. It is imported here because that is slow."""
    # Asking first is quick. Celery would try to connect twice, with a pause, while a clerk waits.
    if settings.REDIS_URL and redis_link.answers():
        return import_string(settings.CELERY_APP)
    return None
