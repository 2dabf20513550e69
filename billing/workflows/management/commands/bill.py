from collections import Counter
from contextlib import nullcontext
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from billing.statements.dry_runs import listing
from billing.statements.dry_runs.skips import Skip
from billing.workflows.bill_run import start_run
from core import audit, formats
from core.commands import KenshinCommand, month_argument
from core.errors import RefusalError
from core.jobs import control
from core.tables.writer import write_csv
from tariffs.models import Retailer

_HOLDS_SHOWN = 50


class Command(KenshinCommand):
    help = "Issue every complete, unbilled period of a month or earlier."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--month", required=True, type=month_argument, metavar="YYYY-MM")
        parser.add_argument("--dry-run", action="store_true", help="count, and issue nothing")
        parser.add_argument(
            "--output", metavar="FILE", help="with --dry-run, write a CSV row for each period"
        )
        parser.add_argument(
            "--keep-due-dates",
            action="store_true",
            help="keep the terms' due dates however late the issue, for months billed by other means",
        )

    def handle(self, *, month: date, dry_run: bool, output: str | None = None, **options: Any) -> None:
        if output and not dry_run:
            raise RefusalError(_("--output は --dry-run と一緒に指定してください。何も発行していません。"))
        for retailer in Retailer.objects.filter(plans__retired=False).distinct().order_by("pk"):
            if warning := retailer.invoice_warning:
                self.say(_("注意: %(warning)s 管理画面で設定できます。") % {"warning": warning})
        with _opened(output) if output else nullcontext() as file:
            job = start_run(
                month=month, actor=self.actor, dry_run=dry_run, keep_due_dates=options["keep_due_dates"]
            )
            counts = self.follow(job, formats.billing_month(month)).counts
            if file:
                audit.record_export(self.actor, str(output), {"month": f"{month:%Y-%m}"})
                write_csv(file, listing.COLUMNS, listing.periods(job))

        self._say_what_is_left(counts)
        shown = list(islice(control.notes(job), _HOLDS_SHOWN))
        for contract, reason, detail in shown:
            self.say(f"{contract} [{reason}] {detail}")
        if counts["held"] > len(shown):
            reasons = ", ".join(f"{key[5:]} {n}" for key, n in counts.items() if key.startswith("held:"))
            self.say(
                _("保留の内訳: %(reasons)s。一覧は管理画面の「保留」にあります。") % {"reasons": reasons}
            )
        if counts["extended"]:
            later = _("%(extended)s 件は、約款の支払期日まで 10 日もないため、支払期日を発行日から数えます。")
            self.say(later % counts)
        summary = (
            _("試算の合計は %(amount)s です。何も発行していません。")
            if dry_run
            else _("請求額の合計は %(amount)s です。")
        )
        self.say(summary % {"amount": formats.yen(counts["amount"])})
        self.stdout.write(" ".join(f"{name}={counts[name]}" for name in ("issued", "skipped", "held")))

    def _say_what_is_left(self, counts: Counter[str]) -> None:
        if skips := [f"{skip} {n}" for skip in Skip.values if (n := counts[f"skipped:{skip}"])]:
            self.say(_("対象外の内訳: %(reasons)s") % {"reasons": ", ".join(skips)})
        if counts["finals_waiting"]:
            waiting = _("解約済みの %(finals_waiting)s 件は、最終請求が翌月分以降になります。")
            self.say(waiting % counts)


def _opened(path: str) -> TextIO:
    """Before the run, so that a wrong path costs no wait."""
    try:
        return Path(path).open("w", encoding="utf-8", newline="")
    except OSError as error:
        message = _("%(path)s に書き込めません: %(cause)s")
        raise RefusalError(message % {"path": path, "cause": error.strerror}) from None
