"""Handing chunk ids to Celery. A lost message costs only time, so failures here are not errors."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.utils.module_loading import import_string

logger = logging.getLogger(__name__)

WORK_CHUNK = "kenshin.work_chunk"


def dispatch(chunk_ids: Iterable[int]) -> None:
    with _celery() as app:
        for chunk_id in chunk_ids if app else ():
            app.send_task(WORK_CHUNK, [chunk_id], retry=False)


def has_workers() -> bool:
    with _celery() as app:
        return bool(app and app.control.ping(timeout=2, limit=1))
    return False


@contextmanager
def _celery() -> Iterator[Any]:
    """The Celery app, or None without Redis. It is imported here because that is slow."""
    if not settings.REDIS_URL:
        yield None
        return
    from kombu.exceptions import OperationalError
    from redis.exceptions import RedisError

    try:
        yield import_string(settings.CELERY_APP)
    except (OperationalError, RedisError) as error:
        logger.warning("cannot reach Redis: %s", error)
