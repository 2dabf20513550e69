from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from billing.payments.collecting import batches
from core import clock
from core.commands import KenshinCommand, day_argument, month_argument
from core.errors import RefusalError
from core.jobs import control
from core.tables.writer import write_csv
from tariffs.models import PaymentMethod


class Command(KenshinCommand):
    help = "Gather the unpaid bills of one payment method into batches, and list those as CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("method", choices=[method.value for method in batches.METHODS])
        parser.add_argument(
            "--date", type=day_argument, dest="day", metavar="YYYY-MM-DD", help="the debit date"
        )
        parser.add_argument(
            "--month", type=month_argument, metavar="YYYY-MM", help="for the others, the last billing month"
        )

    def handle(self, *, method: str, day: date | None, month: date | None, **options: Any) -> None:
        if not (when := day if method == PaymentMethod.DEBIT else month):
            raise RefusalError(_("debit には --date を、そのほかには --month を指定してください。"))
        job = batches.start_batches(method=method, day=when, today=clock.today(), actor=self.actor)
        self.follow(job, method)
        for number, _reason, detail in control.notes(job):
            self.say(f"{number} {detail}")
        made = job.batches.select_related("retailer", "operator").order_by("pk")
        rows = [
            (batch.number, batch.retailer.code, str(batch.operator or ""), batch.count, batch.total)
            for batch in made
        ]
        write_csv(self.stdout, ("batch", "retailer", "operator", "count", "total"), rows)
