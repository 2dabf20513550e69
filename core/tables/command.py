"""The command line of the imports."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import clock
from core.commands import KenshinCommand
from core.errors import RefusalError
from core.tables.header import MissingColumnsError
from core.tables.importing import Importer


@contextmanager
def open_file(name: str) -> Iterator[IO[bytes]]:
    """The named file, or standard input for `-`, in a form that can be read more than once."""
    with ExitStack() as stack:
        try:
            file: IO[bytes] = sys.stdin.buffer if name == "-" else stack.enter_context(Path(name).open("rb"))
        except OSError as error:
            raise RefusalError(
                _("ファイル %(name)s を開けません: %(cause)s") % {"name": name, "cause": error.strerror}
            ) from None
        if not file.seekable():
            pipe, file = file, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(pipe, file)
        yield file


class ImportCommand(KenshinCommand):
    importer: type[Importer]
    own_options: tuple[str, ...] = ()  # further flags that the importer takes

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", help="CSV, TSV or xlsx; - for standard input")
        parser.add_argument("--dry-run", action="store_true", help="check the file and store nothing")
        parser.add_argument("--skip-bad-rows", action="store_true", help="store the good rows anyway")
        parser.add_argument("--correct", action="store_true", help="replace stored values, keeping history")
        parser.add_argument("--reason", default="", help="why, for the audit log")

    def handle(self, *, file: str, dry_run: bool, skip_bad_rows: bool, **options: Any) -> None:
        own = {name: options[name] for name in ("correct", "reason", *self.own_options)}
        importer = self.importer(actor=self.actor, today=clock.today(), **own)
        with open_file(file) as stream:
            try:
                importer.run(
                    stream,
                    name=Path(file).name,
                    on_problem=self.say,
                    dry_run=dry_run,
                    skip_bad_rows=skip_bad_rows,
                )
            except MissingColumnsError:
                self.say(_("管理画面の取込で列の対応を一度決めると、このコマンドにも使われます。"))
                raise
        for remark in importer.remarks_on_columns():
            self.say(remark)
        counts = importer.counts
        if counts["refused"] and not skip_bad_rows:
            raise RefusalError(_("%(refused)s 行に誤りがあるため、何も登録していません。") % counts)
        for remark in importer.remarks():
            self.say(remark)
        if dry_run:
            self.say(_("確認だけを行いました。何も登録していません。"))
        self.stdout.write(" ".join(f"{name}={count}" for name, count in counts.items()))
