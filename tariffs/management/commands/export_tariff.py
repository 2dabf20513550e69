from typing import Any

from django.core.management.base import CommandParser

from core.audit import record_export
from core.commands import KenshinCommand
from core.errors import RefusalError
from core.tables.cells import CellError
from tariffs.files.writer import export_plan
from tariffs.models import Plan
from tariffs.sizes import plan_parser


class Command(KenshinCommand):
    help = "Write a plan, its versions and their worked examples as TOML."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("plan", metavar="PLAN", help="its code or name")

    def handle(self, *, plan: str, **options: Any) -> None:
        try:
            found = plan_parser(Plan.objects.all())(plan)
        except CellError as error:
            raise RefusalError(f"{plan}: {error}") from None
        record_export(self.actor, f"{found.code}.toml", {})
        self.stdout.write(export_plan(found))
