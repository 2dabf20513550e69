from datetime import date
from itertools import islice
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from billing.workflows.bill_run import start_run
from core import formats
from core.commands import KenshinCommand, month_argument
from core.jobs import control
from tariffs.models import Retailer

_HOLDS_SHOWN = 50


class Command(KenshinCommand):
    help = "Issue every complete, unbilled period of a month or earlier."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--month", required=True, type=month_argument, metavar="YYYY-MM")
        parser.add_argument("--dry-run", action="store_true", help="count, and issue nothing")
        parser.add_argument(
            "--keep-due-dates",
            action="store_true",
            help="keep the terms' due dates however late the issue, for months billed by other means",
        )

    def handle(self, *, month: date, dry_run: bool, **options: Any) -> None:
        for retailer in Retailer.objects.order_by("pk"):
            if warning := retailer.invoice_warning:
                self.say(_("注意: %(warning)s 管理画面で設定できます。") % {"warning": warning})
        job = start_run(
            month=month, actor=self.actor, dry_run=dry_run, keep_due_dates=options["keep_due_dates"]
        )
        counts = self.follow(job, formats.billing_month(month)).counts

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
