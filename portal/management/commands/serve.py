from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core.commands import KenshinCommand
from portal import server


class Command(KenshinCommand):
    help = "Serve the site with the production server."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--workers", type=int, default=2, help="processes, of four threads each")

    def handle(self, *, host: str, port: int, workers: int, **options: Any) -> None:
        listener = server.listen(host, port)
        self.say(
            _("%(address)s/ で待ち受けています。Ctrl+C で終了します。")
            % {"address": server.address(listener)}
        )
        server.serve(listener, workers=workers)
