"""Handing chunk ids to Celery. A lost message costs only time, so failures here are not errors."""

import logging
from collections.abc import Iterable

from celery import current_app
from django.conf import settings
from kombu.exceptions import OperationalError
from redis.exceptions import RedisError

logger = logging.getLogger(__name__)

WORK_CHUNK = "kenshin.work_chunk"


def dispatch(chunk_ids: Iterable[int]) -> None:
    if not settings.REDIS_URL:
        return
    try:
        for chunk_id in chunk_ids:
            current_app.send_task(WORK_CHUNK, [chunk_id], retry=False)
    except (OperationalError, RedisError) as error:
        logger.warning("cannot reach Redis: %s", error)


def has_workers() -> bool:
    try:
        return bool(settings.REDIS_URL and current_app.control.ping(timeout=2, limit=1))
    except (OperationalError, RedisError):
        return False
