from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from billing.workflows.invitations import inviting
from core import clock
from core.commands import KenshinCommand


class Command(KenshinCommand):
    help = "Invite every supplied customer who has no login, by mail or on paper."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--dry-run", action="store_true", help="count, and send nothing")
        parser.add_argument("--again", action="store_true", help="include those whose invitation has expired")

    def handle(self, *, dry_run: bool, again: bool, **options: Any) -> None:
        if dry_run:
            counts = inviting.preview(clock.today(), again=again)
            self.say(_("件数を数えただけで、何も送っていません。"))
        else:
            counts = self.follow(inviting.start_inviting(again=again, actor=self.actor), _("招待")).counts
            if counts["letters"]:
                self.say(_("案内状は、管理画面の「書面の印刷」から印刷してください。"))
        self.stdout.write(" ".join(f"{name}={counts[name]}" for name in inviting.COUNTS))
