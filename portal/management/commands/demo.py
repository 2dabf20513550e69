import json
import secrets
import shutil
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandParser
from django.db import connection
from django.utils.translation import gettext as _

from core import clock
from core.commands import KenshinCommand
from core.errors import RefusalError
from portal import server
from portal.demo import build


class Command(KenshinCommand):
    help = "Build a fictional retailer with two years of bills, print its logins, and serve it."
    needs_setup = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--reset", action="store_true", help="discard what was done in the demo")

    def handle(self, *, port: int, reset: bool, **options: Any) -> None:
        if not settings.DEMO:
            raise RefusalError(
                _("デモは専用のデータフォルダーで動きます。kenshin demo として実行してください。")
            )
        listener = server.listen("127.0.0.1", port)
        password = self._prepare(reset)
        for email, about in build.logins():
            self.stdout.write(f"{email:<26}{about}")
        self.stdout.write(_("パスワード（全員共通）: %(password)s") % {"password": password})
        self.stdout.write(
            _("お客さま: %(address)s/  管理画面: %(address)s/admin/") % {"address": server.address(listener)}
        )
        self.stdout.flush()
        self.say(_("会社・人物・燃料価格はすべて架空です。Ctrl+C で終了します。"))
        server.serve(listener, workers=2)

    def _prepare(self, reset: bool) -> str:
        """Build the demo, unless this month's is already there. Returns its password."""
        today, note = clock.today(), settings.DATA_DIR / "demo.json"
        built = json.loads(note.read_text()) if note.exists() else {}
        if not reset and built.get("month") == f"{today:%Y-%m}":
            call_command("setup")
            return built["password"]
        note.unlink(missing_ok=True)
        connection.close()
        for file in settings.DATA_DIR.glob("kenshin.sqlite3*"):
            file.unlink()
        for folder in ("cache", "mail", "uploads"):
            shutil.rmtree(settings.DATA_DIR / folder, ignore_errors=True)
        call_command("setup")
        password = f"demo-{secrets.token_hex(4)}"
        self.say(_("架空の小売事業者の 2 年分の請求を作っています。"))
        build.build(today=today, password=password)
        note.write_text(json.dumps({"month": f"{today:%Y-%m}", "password": password}))
        return password
