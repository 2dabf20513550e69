from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core.audit import Actor
from core.errors import RefusalError
from core.models import User
from tariffs.files.command import TariffFilesCommand
from tariffs.files.importing import import_plans


class Command(TariffFilesCommand):
    help = "Load the plans of tariff files, with their versions as drafts."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--dry-run", action="store_true", help="check the files and store nothing")
        parser.add_argument("--correct", action="store_true", help="draft corrections of published versions")
        parser.add_argument("--author", metavar="EMAIL", help="the staff login whose drafts these are")
        parser.add_argument("--reason", default="", help="why, for the audit log")

    def handle(self, *, files: list[str], author: str | None, dry_run: bool, **options: Any) -> None:
        actor = Actor(self.actor.label, _staff(author) if author else None)
        imported = import_plans(
            self.read(files),
            actor=actor,
            correct=options["correct"],
            reason=options["reason"],
            dry_run=dry_run,
        )
        for remark in imported.remarks:
            self.say(remark)
        if dry_run:
            self.say(_("確認だけを行いました。何も登録していません。"))
        elif imported.drafts:
            self.say(_("下書きとして登録しました。承認されるまで、請求には使われません。"))
            if settings.SECOND_APPROVER and not author:
                self.say(_("--author がないため、取り込んだ本人も承認できます。"))
        self.stdout.write(" ".join(f"{name}={count}" for name, count in imported.counts.items()))


def _staff(email: str) -> User:
    user = User.objects.filter(email__iexact=email, is_staff=True, is_active=True).first()
    if user is None:
        raise RefusalError(_("%(email)s という職員はいません。") % {"email": email})
    return user
