"""What the commands that read tariff files share."""

from collections.abc import Sequence
from contextlib import ExitStack

from django.core.management.base import CommandParser

from core.commands import KenshinCommand
from core.tables.command import open_file
from tariffs.files.entries import PlanEntry
from tariffs.files.reader import read_files


class TariffFilesCommand(KenshinCommand):
    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE", help="TOML; - for standard input")

    def read(self, names: Sequence[str]) -> list[PlanEntry]:
        with ExitStack() as stack:
            return read_files((name, stack.enter_context(open_file(name))) for name in names)
