from collections.abc import Iterator
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core.commands import KenshinCommand
from core.errors import RefusalError
from core.tables.command import open_file
from core.tables.writer import write_csv
from tariffs.quote_files import OUTPUT, quote_file


class Command(KenshinCommand):
    help = "Rate each row of a file without storing anything, and write CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", help="CSV, TSV or xlsx; - for standard input")

    def handle(self, *, file: str, **options: Any) -> None:
        self.refused = 0
        with open_file(file) as stream:
            write_csv(self.stdout, OUTPUT, self._counted(quote_file(stream)))
        if self.refused:
            raise RefusalError(
                _("%(count)s 行を計算できませんでした。理由は error 列にあります。") % {"count": self.refused}
            )

    def _counted(self, rows: Iterator[tuple[object, ...]]) -> Iterator[tuple[object, ...]]:
        for row in rows:
            if row[OUTPUT.index("error")]:
                self.refused += 1
            yield row
