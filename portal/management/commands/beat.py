from typing import Any

from django.conf import settings

from core.commands import KenshinCommand
from portal.celery import app, require_redis


class Command(KenshinCommand):
    help = "Run Celery's scheduler, which has the workers send mail and resume stalled jobs."

    def handle(self, **options: Any) -> None:
        require_redis()
        app.start(["beat", f"--schedule={settings.DATA_DIR / 'beat-schedule'}"])
