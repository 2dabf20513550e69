from datetime import date
from typing import Any

from django.core.management.base import CommandParser

from billing.statements.display.export import COLUMNS, statement_rows
from core.commands import KenshinCommand, month_argument
from core.tables.writer import write_csv


class Command(KenshinCommand):
    help = "Write the statements in force as CSV, by contract number and period."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--month", type=month_argument, metavar="YYYY-MM")

    def handle(self, *, month: date | None, **options: Any) -> None:
        write_csv(self.stdout, COLUMNS, statement_rows(month))
