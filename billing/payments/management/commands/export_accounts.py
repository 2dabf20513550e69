from datetime import date
from typing import Any

from django.core.management.base import CommandParser

from billing.payments.accounting import closing, reports
from core import formats
from core.commands import KenshinCommand, month_argument


class Command(KenshinCommand):
    help = "Write a calendar month's accounts by retailer and plan, as CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--month", required=True, type=month_argument, metavar="YYYY-MM")
        parser.add_argument("--journal", action="store_true", help="write journal entries instead")

    def handle(self, *, month: date, journal: bool, **options: Any) -> None:
        job = closing.report_of(month, actor=self.actor)
        self.follow(job, formats.month(month))
        if journal:
            self.export("journal", reports.JOURNAL_COLUMNS, reports.journal_rows(job), month=f"{month:%Y-%m}")
        else:
            self.export("accounts", reports.REPORT_COLUMNS, reports.report_rows(job), month=f"{month:%Y-%m}")
