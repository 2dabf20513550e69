"""The Celery app and its tasks. They carry only ids, and may run twice."""

from typing import Any
from urllib.parse import urlsplit

from celery import Celery
from django.conf import settings
from django.utils.translation import gettext as _
from redis.connection import parse_url

from core import chores
from core.errors import RefusalError
from core.jobs import broker, work

# A queue of its own, or ticks would expire behind a long run's chunks, and no mail would go meanwhile.
_TICKS = "kenshin-ticks"


def broker_settings(url: str) -> dict[str, Any]:
    """The URL's options are read by redis-py, as the cache's are. Kombu would fail on most of them."""
    if not url:
        return {}
    options = parse_url(url)
    parts = urlsplit(url.replace(";", "%3B"))  # to Kombu, a semicolon parts two URLs
    address = f"{parts.scheme}://{parts.netloc}/{options.get('db', 0)}"
    tls = {name: value for name, value in options.items() if name.startswith("ssl_")}
    sockets = {name: value for name, value in options.items() if name.startswith("socket_")}
    return {
        # Unlike `broker_url`, these do not give way to another program's CELERY_BROKER_URL.
        "broker_read_url": address,
        "broker_write_url": address,
        "broker_use_ssl": tls,
        "broker_transport_options": {
            "socket_connect_timeout": 3,
            "socket_timeout": 5,
            "socket_keepalive": True,
            "max_retries": 1,
            **sockets,
        },
    }


app = Celery("kenshin")
app.conf.update(
    **broker_settings(settings.REDIS_URL),
    task_ignore_result=True,
    task_queues={"celery": {}, _TICKS: {"exchange": _TICKS, "routing_key": _TICKS}},
    worker_prefetch_multiplier=1,
    worker_hijack_root_logger=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    timezone=settings.TIME_ZONE,
    beat_schedule={
        "tick": {"task": "kenshin.tick", "schedule": 30, "options": {"expires": 30, "queue": _TICKS}}
    },
)


@app.task(name=broker.WORK_CHUNK)
def work_chunk(chunk_id: int) -> None:
    work.work(chunk_id)


@app.task(name="kenshin.tick")
def tick() -> None:
    chores.note_heartbeat()
    chores.run(chores.often)


def require_redis() -> None:
    if not settings.REDIS_URL:
        raise RefusalError(
            _("REDIS_URL が設定されていません。Redis がなければ、各コマンドと serve が自分で処理します。")
        )
