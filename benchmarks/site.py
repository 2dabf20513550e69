"""An installation on PostgreSQL with two workers, and its commands timed from start to exit."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import psycopg

from tools import portfolio
from tools.installation import ROOT, Installation, RedisServer, scratch_database

# Tosu's winter tariff and the unconfirmed subsidies are drafts, and would hold some months.
_PUBLISH_DRAFTS = """
from core import approval, audit
from tariffs.models import Subsidy, TariffVersion
for row in [*TariffVersion.objects.undecided(), *Subsidy.objects.undecided()]:
    approval.publish(row, actor=audit.Actor("benchmark"))
"""


class Timing(NamedTuple):
    seconds: float
    megabytes: float  # the peak resident size of the largest process involved
    output: str


class Site:
    def __init__(self, installation: Installation, count: int) -> None:
        self.installation, self.count = installation, count
        self.database_url = installation.env["DATABASE_URL"]

    def timed(self, *arguments: object) -> Timing:
        began = time.perf_counter()
        process = self.installation.start(*arguments)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise RuntimeError(self.installation.log(process)[-4000:])
        return Timing(seconds, usage.ru_maxrss / 1024, self.installation.log(process))

    def timed_on_workers(self, *arguments: object) -> Timing:
        self.vacuum()
        worker = self.installation.worker(2)
        timing = self.timed(*arguments)
        worker.terminate()
        _, _, usage = os.wait4(worker.pid, 0)
        worker.returncode = 0
        return timing._replace(megabytes=max(timing.megabytes, usage.ru_maxrss / 1024))

    def import_contracts(self) -> Timing:
        return self.timed("import_contracts", portfolio.write_contracts(self.installation.folder, self.count))

    def import_readings(self, index: int) -> Timing:
        path = portfolio.write_readings(self.installation.folder, self.count, index)
        self.vacuum()
        return self.timed("import_readings", path)

    def bill(self, index: int, months: int = 1) -> Timing:
        timing = self.timed_on_workers("bill", "--month", f"{portfolio.month(index):%Y-%m}")
        if f"issued={self.count * months} skipped=0 held=0" not in timing.output:
            raise RuntimeError(f"the run did not bill everyone:\n{timing.output[-2000:]}")
        return timing

    def preview(self, index: int) -> Timing:
        month = f"{portfolio.month(index):%Y-%m}"
        timing = self.timed_on_workers("recalculate", "--from", month, "--to", month)
        if f"{self.count} 件のうち 0 件" not in timing.output:
            raise RuntimeError(f"the preview did not find every bill unchanged:\n{timing.output[-2000:]}")
        return timing

    def fill(self) -> list[Timing]:
        """Import the contracts and a month's readings, bill them, and import a payment from each."""
        timings = [self.import_contracts(), self.import_readings(1), self.bill(1)]
        self.vacuum()
        timings.append(
            self.timed("import_payments", portfolio.write_payments(self.installation.folder, self.count))
        )
        self.vacuum()
        return timings

    def vacuum(self) -> None:
        """Do now what PostgreSQL would otherwise do in the middle of the next measurement."""
        with psycopg.connect(self.database_url, autocommit=True) as connection:
            connection.execute("VACUUM ANALYZE")
            connection.execute("CHECKPOINT")

    def evaluate(self, module: str, expression: str, **variables: str) -> str:
        """The value of an expression over one of the benchmark's modules, inside the installation."""
        script = (
            f"import datetime, django; django.setup(); from benchmarks.{module} import *; print({expression})"
        )
        env = {**self.installation.env, "DJANGO_SETTINGS_MODULE": "portal.settings", **variables}
        return subprocess.check_output([sys.executable, "-c", script], env=env, cwd=ROOT, text=True)


@contextmanager
def site(server_url: str, count: int) -> Iterator[Site]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory()))
        database_url = stack.enter_context(scratch_database(server_url))
        redis_url = stack.enter_context(RedisServer()).url
        installation = stack.enter_context(
            Installation(folder, PYTHONDONTWRITEBYTECODE="", DATABASE_URL=database_url, REDIS_URL=redis_url)
        )
        installation.run("setup")
        installation.run("shell", "-c", _PUBLISH_DRAFTS)
        installation.run("import_prices", portfolio.write_prices(folder))
        yield Site(installation, count)
