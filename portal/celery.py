"""The Celery app and its tasks. They carry only ids, and may run twice."""

from celery import Celery
from django.conf import settings
from django.utils.translation import gettext as _

from core import chores
from core.errors import RefusalError
from core.jobs import broker, control, work

app = Celery("kenshin", broker=settings.REDIS_URL)
app.conf.update(
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_hijack_root_logger=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_transport_options={"socket_connect_timeout": 3, "max_retries": 1},
    timezone=settings.TIME_ZONE,
    beat_schedule={"tick": {"task": "kenshin.tick", "schedule": 30, "options": {"expires": 30}}},
)


@app.task(name=broker.WORK_CHUNK)
def work_chunk(chunk_id: int) -> None:
    work.work(chunk_id)


@app.task(name="kenshin.tick")
def tick() -> None:
    control.revive()
    chores.run(chores.often)


def require_redis() -> None:
    if not settings.REDIS_URL:
        raise RefusalError(
            _("REDIS_URL が設定されていません。Redis がなければ、各コマンドと serve が自分で処理します。")
        )
