"""Saves small databases of a release, with work left open, which every later version must open and finish.

The checkout's own code makes them. Files that exist are kept, since those of a release are never replaced.
DATABASE_URL names the PostgreSQL server to work on.
"""

import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import pypdfium2  # type: ignore[import-untyped]

from tools.installation import ROOT, scratch_database
from tools.release_record import FOLDER, as_json, checkout_argument, version_of
from tools.release_site import ReleaseSite

DATABASES = ("sqlite3", "postgresql")
DEMO_DAY, LAST_DAY = date(2025, 6, 25), date(2025, 7, 10)

# The demo for a few months, which fills nearly every table. A real demo would never use PostgreSQL.
_DEMO = """
from django.conf import settings
from core import clock
from portal.demo import build, files
settings.DEMO, settings.SITE_NAME, files.MONTHS = True, "見本エナジー", 4
build.build(today=clock.today(), password=None)
"""
# A reading in July for each meter that was read by the 10th of June and is not held, with May's usage again.
_JULY_READINGS = """
from django.apps import apps
readings = apps.get_model("metering", "Reading").objects.filter(replaced_at=None)
held = apps.get_model("statements", "Hold").objects.values("contract")
print("contract_number,date,value")
for june in readings.filter(date__range=("2025-06-01", "2025-06-10")).exclude(contract__in=held):
    if may := readings.filter(meter=june.meter, date__month=5).first():
        print(june.contract.number, june.date.replace(month=7), 2 * june.value - may.value, sep=",")
"""
# The run dies as it starts on its second chunk. So one chunk is done, one is leased, and the rest wait.
_CRASHING_RUN = """
import os
from django.core.management import call_command
from core.jobs import work
bill_chunk, chunks = work._handlers["bill"], []
def crash_on_second(job, chunk):
    chunks.append(chunk)
    return bill_chunk(job, chunk) if len(chunks) == 1 else os._exit(0)
work._handlers["bill"] = crash_on_second
call_command("bill", "--month", "2025-07")
"""
_FIRST_READING = """
from django.apps import apps
first = apps.get_model("metering", "Reading").objects.earliest("pk")
print("contract_number,date,value")
print(first.contract.number, first.date, first.value + 2, sep=",")
"""


@dataclass(frozen=True)
class Fixture:
    """The files of one release on one kind of database."""

    version: str
    database: str

    def __str__(self) -> str:
        return f"{self.version}.{self.database}"

    @property
    def dump(self) -> Path:
        return FOLDER / (f"{self}.gz" if self.database == "sqlite3" else f"{self}.sql.gz")

    @property
    def contents(self) -> Path:
        """How many rows each table has, and the export of the statements."""
        return FOLDER / (f"{self.version}.json" if self.database == "sqlite3" else f"{self}.json")

    @property
    def open_work(self) -> Path:
        """The debit batches and slips that are out, and what the release bills once its jobs are finished."""
        return FOLDER / f"{self}.open.json"

    def debit_request(self, batch: str) -> Path:
        return FOLDER / f"{self}.{batch}.zengin"

    @contextmanager
    def empty_site(self, checkout: Path = ROOT) -> Iterator[ReleaseSite]:
        with ExitStack() as stack:
            folder, variables = Path(stack.enter_context(tempfile.TemporaryDirectory())), {}
            if self.database == "postgresql":
                variables["DATABASE_URL"] = stack.enter_context(scratch_database(os.environ["DATABASE_URL"]))
            site = ReleaseSite(folder, today=DEMO_DAY, checkout=checkout, **variables)
            with site:
                yield site


def build(site: ReleaseSite) -> None:
    """The demo, with its batches, slips and mail; then a correction, a deposit, a write-off and a crash."""
    reason = "デモ用の架空の値です。"
    site.run("setup")
    site.python(_DEMO)

    (site.folder / "corrected.csv").write_text(site.python(_FIRST_READING))
    site.run("import_readings", "corrected.csv", "--correct", "--reason", reason)
    site.run("recalculate", "--from", "2025-01", "--to", "2025-06", "--apply", "--reason", reason)

    late_bill = site.column("SELECT max(number) FROM statements_bill")[0]
    adjust = f"/admin/balance/{late_bill.partition('-')[0]}/adjust"
    site.post(f"{adjust}/deposit/", amount=1000, reason=reason)
    site.post(f"{adjust}/write-off/", bill_number=late_bill, amount=100, reason=reason)

    site.run("collect", "debit", "--date", "2025-07-08")
    for batch in site.batches_awaiting("debit"):
        site.run("export_batch", batch, "--output", "request.txt")

    site.set_clock(LAST_DAY)
    (site.folder / "july.csv").write_text(site.python(_JULY_READINGS))
    site.run("import_readings", "july.csv")
    site.python(_CRASHING_RUN)


def printed_slips(site: ReleaseSite) -> list[dict[str, Any]]:
    """The slips that were posted and are unpaid, as their paper shows them."""
    batches = site.column("SELECT id FROM core_printbatch WHERE kind = 'slip' ORDER BY id")
    slips = []
    for answer in site.get([f"/admin/printing/{pk}/" for pk in batches]):
        if not answer.content.startswith(b"%PDF"):  # all of that batch have been paid
            continue
        for page in pypdfium2.PdfDocument(answer.content):
            text = page.get_textpage().get_text_bounded()
            (barcode,) = re.findall(r"\(91\)[-\d]+\s+\d{6}-\d-\d{6}-\d", text)
            (bill,) = re.findall(r"\d{10}-\d{8}(?=-\d)", text)
            digits = re.sub(r"\D", "", barcode)
            slips.append({"barcode": digits, "bill": bill, "amount": int(digits[37:43])})
    return slips


def save_database(fixture: Fixture, checkout: Path) -> None:
    with fixture.empty_site(checkout) as site:
        build(site)
        statements = site.run("export_statements").stdout.splitlines()
        _write(fixture.contents, {"rows": site.row_counts(), "statements": statements})
        fixture.dump.write_bytes(site.dump())


def save_open_work(fixture: Fixture, checkout: Path) -> None:
    with fixture.empty_site(checkout) as site:
        site.restore(fixture.dump.read_bytes())
        site.set_clock(LAST_DAY, timestamps=date(2025, 7, 11))  # the crashed run's lease is over
        batches, slips = site.batches_awaiting("debit"), printed_slips(site)
        for batch in batches:
            site.run("export_batch", batch, "--output", fixture.debit_request(batch))
        site.finish_jobs()
        totals = {row["statement_number"]: int(row["total"]) for row in site.table("export_statements")}
        _write(fixture.open_work, {"debit_batches": batches, "slips": slips, "totals_after_jobs": totals})


def _write(path: Path, content: dict[str, Any]) -> None:
    path.write_text(as_json(content) + "\n", "utf-8")


def main() -> None:
    checkout = checkout_argument(__doc__)
    if not os.environ.get("DATABASE_URL"):
        sys.exit("Set DATABASE_URL to a PostgreSQL server, such as postgresql:///postgres.")
    for database in DATABASES:
        fixture = Fixture(version_of(checkout), database)
        if not fixture.dump.exists():
            save_database(fixture, checkout)
        if not fixture.open_work.exists():
            save_open_work(fixture, checkout)


if __name__ == "__main__":
    main()
