import logging
import os
import signal
import time
from typing import Any

from django.db import close_old_connections

from core import chores
from core.commands import KenshinCommand
from core.jobs import control

logger = logging.getLogger(__name__)


class Command(KenshinCommand):
    help = "Do jobs and send mail without Redis, until the parent process ends. `serve` starts it."

    def handle(self, **options: Any) -> None:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        parent = os.getppid()
        while os.getppid() == parent:
            try:
                control.work_off()
                chores.run(chores.often)
            except Exception:
                logger.exception("background work failed, and will be tried again")
            close_old_connections()
            time.sleep(0.5)
