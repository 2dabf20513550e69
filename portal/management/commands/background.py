import logging
import os
import signal
import time
from typing import Any

from django.core.management.base import CommandParser
from django.db import close_old_connections

from core import chores
from core.commands import KenshinCommand
from core.jobs import control

logger = logging.getLogger(__name__)

_TURN_SECONDS = 30  # so that mail goes during a long run too


class Command(KenshinCommand):
    help = "Do jobs and send mail without Redis, until the parent process ends. `serve` starts it."

    def add_arguments(self, parser: CommandParser) -> None:
        # A parent that dies while this process is loading can no longer be asked who it was.
        parser.add_argument("--parent", type=int, default=os.getppid(), help="the parent's process id")

    def handle(self, *, parent: int, **options: Any) -> None:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        while os.getppid() == parent:
            try:
                chores.note_heartbeat()
                control.work_off(seconds=_TURN_SECONDS)
                chores.run(chores.often)
            except Exception:
                logger.exception("background work failed, and will be tried again")
            close_old_connections()
            time.sleep(0.5)
