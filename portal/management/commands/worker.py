import os
from typing import Any

from celery.signals import worker_ready
from django.core.management.base import CommandParser
from django.db import connections

from core.commands import KenshinCommand
from portal.celery import app, require_redis


class Command(KenshinCommand):
    help = "Run a Celery worker."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--concurrency", type=int, help="processes; by default one for each core")

    def handle(self, *, concurrency: int | None, **options: Any) -> None:
        require_redis()
        connections.close_all()
        worker_ready.connect(lambda sender, **_: self.say(f"{sender.hostname} ready."), weak=False)
        arguments = ["worker", "--without-gossip", "--without-mingle", f"--hostname=kenshin-{os.getpid()}@%h"]
        app.worker_main(arguments + ([f"--concurrency={concurrency}"] if concurrency else []))
