from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from billing.workflows.management.revising import RevisingCommand
from core import formats


class Command(RevisingCommand):
    help = "Write what recalculating some months would change, as CSV; with --apply, issue the corrections."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--decreases-only",
            action="store_true",
            help="apply what favours the customer, and waive the rest",
        )

    def handle(self, *, first: date, last: date, apply: bool, **options: Any) -> None:
        job, counts = self.revise(
            _("再計算"), first, last, apply, options, decreases_only=options["decreases_only"]
        )
        for number, warning in job.differences.exclude(already_sent="").values_list(
            "bill_number", "already_sent"
        ):
            self.say(f"{number}: {warning}")
        for number, waived in job.differences.exclude(waived=0).values_list("bill_number", "waived"):
            self.say(
                _("%(bill)s: 増額 %(amount)s は免除します。")
                % {"bill": number, "amount": formats.yen(waived)}
            )
        summary = (
            _("%(examined)s 件を調べ、%(changed)s 件を訂正しました（増減 %(amount)s）。")
            if apply
            else _(
                "%(examined)s 件のうち %(changed)s 件が変わります（増減 %(amount)s）。訂正するには --apply と --reason を付けます。"
            )
        )
        self.say(
            summary % {**counts, "amount": formats.yen(counts["amount"])}
            if counts
            else _("対象の契約がありません。")
        )
        if counts["held"]:
            self.say(_("%(held)s 件の契約は、上の理由で再計算できませんでした。") % counts)
