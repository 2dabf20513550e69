"""Whether Redis is worth trying. After a failure a process leaves it alone for a while, to spare the wait."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings

logger = logging.getLogger(__name__)

REST_SECONDS = 10
TIMEOUTS = {"socket_connect_timeout": 1, "socket_timeout": 1}  # the URL's own options win

_resting_until = 0.0


def is_resting() -> bool:
    return time.monotonic() < _resting_until


@contextmanager
def tolerating_failure() -> Iterator[None]:
    """A failure of Redis ends the block quietly, and begins the rest."""
    # Imported here because that is slow, and many commands never need them.
    from kombu.exceptions import OperationalError
    from redis.exceptions import RedisError

    global _resting_until
    try:
        yield
    except (OperationalError, RedisError, OSError) as error:
        _resting_until = time.monotonic() + REST_SECONDS
        logger.warning("cannot use Redis: %s", error)


def answers() -> bool:
    """It writes, since a replica or a full Redis answers a ping but takes no tasks."""
    from redis import Redis

    if not is_resting():
        with tolerating_failure(), Redis.from_url(settings.REDIS_URL, **TIMEOUTS) as client:
            return bool(client.set("kenshin:probe", 1, ex=60))
    return False
