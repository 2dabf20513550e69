"""What every command shares: its language, its refusals, its name in the audit log, its progress bar."""

import getpass
import os
import sys
import time
from argparse import ArgumentTypeError
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError
from django.db import OperationalError
from django.utils import translation
from django.utils.translation import gettext as _
from rich.console import Console
from rich.progress import Progress as ProgressBar

from core.audit import Actor, record_export
from core.db.schema import is_migrated
from core.errors import RefusalError
from core.jobs import control
from core.models import Job
from core.tables import date_cells
from core.tables.cells import CellError
from core.tables.writer import write_csv


class KenshinCommand(BaseCommand):
    """Results go to standard output, and everything else through `say` to standard error."""

    requires_system_checks: list[str] = []
    needs_setup = True

    def execute(self, *args: Any, **options: Any) -> None:
        with translation.override(settings.COMMAND_LANGUAGE):
            try:
                if self.needs_setup:
                    _require_setup()
                super().execute(*args, **options)
            except RefusalError as refusal:
                raise CommandError(refusal) from None
            except OperationalError as error:
                raise CommandError(_("データベースを使えません: %(error)s") % {"error": error}) from None
            except BrokenPipeError:
                # The reader, such as `head`, has left. Python would complain again while flushing.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                sys.exit(1)
            except KeyboardInterrupt:
                raise CommandError(_("中断しました。もう一度実行しても安全です。"), returncode=130) from None

    @property
    def actor(self) -> Actor:
        try:
            account = getpass.getuser()
        except (KeyError, OSError):
            account = f"uid {os.getuid()}"
        return Actor(f"kenshin {type(self).__module__.rpartition('.')[2]} ({account})")

    def say(self, message: object) -> None:
        self.stderr.write(str(message), style_func=str)

    def export(
        self, name: str, header: Sequence[str], rows: Iterable[Sequence[object]], **filters: object
    ) -> None:
        """Write stored data to standard output as CSV, and record that in the audit log."""
        record_export(self.actor, f"{name}.csv", filters)
        write_csv(self.stdout, header, rows)

    def follow(self, job: Job, label: str) -> control.Progress:
        """Wait for the job, showing how far it is. Refuses if it does not complete."""
        total, logged_at = job.chunks.count(), 0.0
        console = Console(stderr=True)
        with ProgressBar(console=console, disable=not console.is_terminal) as bar:
            task = bar.add_task(label, total=total)

            def show(done: int) -> None:
                nonlocal logged_at
                bar.update(task, completed=done)
                if bar.disable and (done == total or time.monotonic() - logged_at > 2):
                    logged_at = time.monotonic()
                    self.say(f"{label}: {100 * done // total if total else 100}% ({done}/{total})")

            alone = _(
                "応答するワーカーがないため、このプロセスで処理します（kenshin worker で起動できます）。"
            )
            result = control.finish(job, on_progress=show, on_no_workers=lambda: self.say(alone))
        if job.state != Job.State.DONE:
            cause = job.chunks.exclude(error="").values_list("error", flat=True).first() or job.state
            raise RefusalError(
                _("処理が途中で止まりました（%(cause)s）。もう一度実行すると残りを処理します。")
                % {"cause": cause}
            )
        return result


def _require_setup() -> None:
    if not is_migrated():
        raise RefusalError(_("データベースの準備ができていません。先に kenshin setup を実行してください。"))


def _parsed(parse: Callable[[str], date], value: str) -> date:
    try:
        with translation.override(settings.COMMAND_LANGUAGE):
            return parse(value)
    except CellError as error:
        raise ArgumentTypeError(f"{value}: {error}") from None


def month_argument(value: str) -> date:
    return _parsed(date_cells.month, value)


def day_argument(value: str) -> date:
    return _parsed(date_cells.day, value)
