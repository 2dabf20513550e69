"""Saves a small database of this version, which the tests of every later version must open whole."""

import gzip
import json
import sqlite3
import tempfile
import tomllib
from contextlib import closing
from pathlib import Path

from tools.installation import ROOT, Installation

FOLDER = ROOT / "tests/releases"
# The demo for a few months, which fills nearly every table; then a correction, a deposit and a write-off.
_BUILD = """
from datetime import date
from core import clock
from portal.demo import build, files
clock.today = lambda: date(2025, 6, 25)
files.MONTHS = 4
build.build(today=clock.today(), password=None)

from billing.contracts.models import Contract
from billing.metering.models import Reading
from billing.operations import readings
from billing.payments import adjustments
from billing.statements.recalculate import start_recalculation
from core.jobs import control
why = {"actor": build.ACTOR, "reason": build.MADE_UP}
read = Reading.objects.earliest("pk")
readings.correct_reading(read, date=read.date, value=read.value + 2, month=None, **why)
why["today"] = clock.today()
control.finish(start_recalculation(first=date(2025, 1, 1), last=date(2025, 6, 1), apply=True, **why))
late = Contract.objects.latest("pk")
adjustments.take_deposit(late, amount=1000, **why)
adjustments.write_off(late, bill_number=late.bills.latest("pk").pk, amount=100, **why)
"""


def row_counts(database: Path) -> dict[str, int]:
    with closing(sqlite3.connect(database)) as connection:
        tables = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table' ORDER BY name")
        return {
            name: connection.execute(f"SELECT count(*) FROM {name}").fetchone()[0]
            for (name,) in tables.fetchall()
        }


def main() -> None:
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder)) as site:
        (data := Path(folder, "data")).mkdir()
        (data / "THIS-IS-A-DEMO").touch()
        site.env["LOGNAME"] = "kenshin"  # for the audit log
        site.run("setup")
        site.run("shell", "-c", _BUILD)
        with closing(sqlite3.connect(data / "kenshin.sqlite3")) as connection:
            connection.execute("VACUUM INTO ?", [str(copy := data / "copy")])
        expected = {"rows": row_counts(copy), "statements": site.run("export_statements").stdout.splitlines()}
        FOLDER.mkdir(exist_ok=True)
        with (FOLDER / f"{version}.sqlite3.gz").open("xb") as saved:  # a released one is never replaced
            saved.write(gzip.compress(copy.read_bytes(), mtime=0))
        (FOLDER / f"{version}.json").write_text(json.dumps(expected, indent=1) + "\n")


if __name__ == "__main__":
    main()
