from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from billing.workflows.recalculation import COLUMNS, difference_rows, start_recalculation
from core import formats
from core.commands import KenshinCommand, month_argument
from core.errors import RefusalError


class Command(KenshinCommand):
    help = "Write what recalculating some months would change, as CSV; with --apply, issue the corrections."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--from", dest="first", required=True, type=month_argument, metavar="YYYY-MM")
        parser.add_argument("--to", dest="last", required=True, type=month_argument, metavar="YYYY-MM")
        parser.add_argument("--contract", action="append", default=[], metavar="N", help="may be repeated")
        parser.add_argument(
            "--decreases-only",
            action="store_true",
            help="apply what favours the customer, and waive the rest",
        )
        parser.add_argument("--apply", action="store_true", help="issue the corrections")
        parser.add_argument("--reason", default="", metavar="TEXT", help="shown to the customers")

    def handle(self, *, first: date, last: date, contract: list[str], apply: bool, **options: Any) -> None:
        if apply and not options["reason"].strip():
            raise RefusalError(_("--apply には、お客さまに表示する理由（--reason）が必要です。"))
        job = start_recalculation(
            first=first,
            last=last,
            actor=self.actor,
            contracts=contract,
            decreases_only=options["decreases_only"],
            apply=apply,
            reason=options["reason"],
        )
        counts = self.follow(job, _("再計算")).counts
        asked = {"from": f"{first:%Y-%m}", "to": f"{last:%Y-%m}", "contract": ",".join(contract)}
        self.export(f"recalculation-{job.pk}", COLUMNS, difference_rows(job), **asked)
        for number, problem in job.differences.exclude(problem="").values_list("contract__number", "problem"):
            self.say(f"{number}: {problem}")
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
