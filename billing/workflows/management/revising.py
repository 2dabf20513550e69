"""What the commands share that preview revisions of some months' bills, and then issue them."""

from collections import Counter
from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from billing.workflows.recalculation import difference_table, start_recalculation
from core.commands import KenshinCommand, month_argument
from core.errors import RefusalError
from core.models import Job


class RevisingCommand(KenshinCommand):
    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--from", dest="first", required=True, type=month_argument, metavar="YYYY-MM")
        parser.add_argument("--to", dest="last", required=True, type=month_argument, metavar="YYYY-MM")
        parser.add_argument("--contract", action="append", default=[], metavar="N", help="may be repeated")
        parser.add_argument("--apply", action="store_true", help="issue the corrections")
        parser.add_argument("--reason", default="", metavar="TEXT", help="shown to the customers")

    def revise(
        self, label: str, first: date, last: date, apply: bool, options: dict[str, Any], **how: Any
    ) -> tuple[Job, Counter[str]]:
        """Run the job, write its differences, and name the contracts that it had to leave."""
        contracts, reason = options["contract"], options["reason"]
        if apply and not reason.strip():
            raise RefusalError(_("--apply には、お客さまに表示する理由（--reason）が必要です。"))
        job = start_recalculation(
            first=first, last=last, actor=self.actor, contracts=contracts, apply=apply, reason=reason, **how
        )
        counts = self.follow(job, label).counts
        asked = {"from": f"{first:%Y-%m}", "to": f"{last:%Y-%m}", "contract": ",".join(contracts)}
        self.export(*difference_table(job), **asked)
        for number, problem in job.differences.exclude(problem="").values_list("contract__number", "problem"):
            self.say(f"{number}: {problem}")
        return job, counts
