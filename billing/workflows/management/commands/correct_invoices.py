from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from billing.statements import parties
from billing.workflows.management.revising import RevisingCommand
from core.errors import RefusalError

_PARTIES = {parties.ISSUER: [parties.ISSUER], parties.ADDRESSEE: [parties.ADDRESSEE], "both": parties.BOTH}


class Command(RevisingCommand):
    help = (
        "Write which statements name an issuer or addressee other than today's, as CSV; "
        "with --apply, issue corrected invoices for the same amounts."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--parties", choices=_PARTIES, default=parties.ISSUER, help="what was wrong (default: issuer)"
        )

    def handle(self, *, first: date, last: date, apply: bool, **options: Any) -> None:
        _job, counts = self.revise(
            _("修正インボイス"), first, last, apply, options, parties=_PARTIES[options["parties"]]
        )
        summary = (
            _("%(examined)s 件を調べ、%(changed)s 件の修正インボイスを発行しました。")
            if apply
            else _(
                "%(examined)s 件のうち %(changed)s 件の記載が、いまの登録内容と違います。発行するには --apply と --reason を付けます。"
            )
        )
        self.say(summary % counts)
        if counts["held"]:
            raise RefusalError(_("%(held)s 件の契約は、上の理由で訂正できません。") % counts)
