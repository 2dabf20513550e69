import tempfile
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from billing.insights.parallel import findings
from billing.workflows.imports.bill_comparison import BillComparer
from core import clock
from core.commands import KenshinCommand
from core.errors import RefusalError
from core.tables.command import open_file
from core.tables.writer import write_csv


class Command(KenshinCommand):
    help = "Rate the months of an earlier system's bills, store nothing, and write those that differ."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", help="CSV, TSV or xlsx; - for standard input")

    def handle(self, *, file: str, **options: Any) -> None:
        comparer = BillComparer(actor=self.actor, today=clock.today())
        counts = comparer.counts
        with open_file(file) as stream, tempfile.TemporaryFile() as report:
            comparer.report = report
            comparer.run(stream, name=Path(file).name, on_problem=self.say)
            for remark in comparer.remarks_on_columns():
                self.say(remark)
            if counts["refused"]:
                raise RefusalError(_("%(refused)s 行に誤りがあるため、照合していません。") % counts)
            write_csv(self.stdout, findings.COLUMNS, (each.as_row() for each in findings.read(report)))
            for detail in findings.shared_details(findings.read(report)):
                self.say(detail)
        groups = findings.groups(counts)
        causes = (findings.AGREES, findings.UNCHECKED, *(group.cause for group in groups))
        self.say(" ".join(f"{cause}={counts[cause]}" for cause in causes))
        if groups:
            raise RefusalError(_("%(count)s 件に違いがあります。") % {"count": sum(g.bills for g in groups)})
