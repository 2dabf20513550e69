import sys
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from billing.payments.collecting import batch_files
from billing.payments.models import Batch
from core import audit, clock
from core.commands import KenshinCommand
from core.errors import RefusalError
from core.tables.writer import write_csv
from tariffs.models import PaymentMethod


class Command(KenshinCommand):
    help = "Write a batch that `collect` made: a Zengin request for a debit, and CSV for the others."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("number", metavar="BATCH", help="such as DEBIT-12")
        parser.add_argument("--output", type=Path, metavar="FILE", help="instead of standard output")

    def handle(self, *, number: str, output: Path | None, **options: Any) -> None:
        pk = number.rpartition("-")[2]
        batch = Batch.objects.filter(pk=pk).first() if pk.isdecimal() else None
        if batch is None or batch.number != number.upper():
            raise RefusalError(_("この番号の請求データはありません。"))
        if batch.method == PaymentMethod.DEBIT:
            records = batch_files.debit_request(batch)
            with _opened(output, "wb") as file:
                batch_files.mark_sent(batch, today=clock.today(), actor=self.actor)
                audit.record_export(self.actor, f"{batch.number}.txt", {"output": output})
                (file or sys.stdout.buffer).writelines(records)
        else:
            rows = batch_files.amounts_due(batch)
            with _opened(output, "w", encoding="utf-8") as file:
                batch_files.mark_sent(batch, today=clock.today(), actor=self.actor)
                audit.record_export(self.actor, f"{batch.number}.csv", {"output": output})
                write_csv(file or self.stdout, batch_files.COLUMNS, rows)


def _opened(output: Path | None, mode: str, encoding: str | None = None) -> AbstractContextManager[Any]:
    if output is None:
        return nullcontext()
    try:
        return output.open(mode, encoding=encoding)
    except OSError as error:
        raise RefusalError(
            _("ファイル %(name)s を開けません: %(cause)s") % {"name": output, "cause": error.strerror}
        ) from None
