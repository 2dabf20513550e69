from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core.commands import KenshinCommand
from core.errors import RefusalError
from core.models import User
from portal.sign_in import procedures


class Command(KenshinCommand):
    help = "Remove a login's authenticators, for when no other superuser can do it in the admin."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email", help="the login's address")
        parser.add_argument("--reason", required=True, help="for the audit log")

    def handle(self, *, email: str, reason: str, **options: Any) -> None:
        user = User.objects.filter(email=email.lower()).first()
        if user is None:
            raise RefusalError(_("%(email)s のアカウントはありません。") % {"email": email})
        procedures.reset_second_factor(user, actor=self.actor, reason=reason)
        self.say(_("2 段階認証をリセットしました。パスワードでログインして、設定し直してください。"))
