from datetime import date
from typing import Any

from django.core.management.base import CommandParser

from billing.statements.display.export import COLUMNS, statement_rows
from core.commands import KenshinCommand, month_argument


class Command(KenshinCommand):
    help = "Write the statements in force as CSV, by contract number and period."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--month", type=month_argument, metavar="YYYY-MM")

    def handle(self, *, month: date | None, **options: Any) -> None:
        self.export("statements", COLUMNS, statement_rows(month), month=month and f"{month:%Y-%m}")
