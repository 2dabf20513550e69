"""An installation that runs any checkout's code on any day, and whose database can be saved and restored."""

import base64
import csv
import gzip
import io
import json
import re
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any, NamedTuple

import psycopg

from tools.installation import ROOT, Installation, wait_until

# The clock is set before Django loads the models, since they keep `timezone.now` as a default.
_PROGRAM = """
import datetime, sys
sys.path.insert(0, {checkout!r})
from django.utils import timezone
real_now = timezone.now
shift = datetime.datetime.fromisoformat({now!r}) - datetime.datetime.fromisoformat({set_at!r})
timezone.now = lambda: real_now() + shift
from core import clock
clock.today = lambda: datetime.date.fromisoformat({today!r})
from portal.cli import main
main()
"""
_VISIT = """
import base64, json, pathlib
from django.apps import apps
from django.test import Client
client = Client(headers={"host": "localhost"})
client.force_login(apps.get_model("core", "User").objects.filter(is_superuser=True).earliest("pk"))
for path, form in json.loads(pathlib.Path("visits.json").read_text()):
    response = client.get(path) if form is None else client.post(path, form)
    print(json.dumps([response.status_code, base64.b64encode(response.getvalue()).decode()]))
client.logout()
"""


class Answer(NamedTuple):
    status: int
    content: bytes


class ReleaseSite(Installation):
    """On SQLite, unless it is given a `DATABASE_URL`."""

    def __init__(self, folder: Path, *, today: date, checkout: Path = ROOT, **variables: str) -> None:
        fixed = {
            "KENSHIN_CHUNK_SIZE": "5",
            "KENSHIN_DAILY_HOUR": "24",  # or the daily job would start by itself
            "KENSHIN_STAFF_SECOND_FACTOR": "false",
            "LOGNAME": "kenshin",  # for the audit log
        }
        super().__init__(folder, program=None, **fixed | variables)
        self.checkout, self.database_url = checkout, variables.get("DATABASE_URL")
        self.data = folder / "data"
        self.data.mkdir(exist_ok=True)
        self.sqlite_file = self.data / "kenshin.sqlite3"
        self.set_clock(today)

    def set_clock(self, today: date, *, timestamps: date | None = None) -> None:
        """For the commands that start from now on. Time runs on from noon of `timestamps`, or of `today`."""
        script = _PROGRAM.format(
            checkout=str(self.checkout),
            today=today.isoformat(),
            now=f"{timestamps or today}T03:00:00+00:00",
            set_at=datetime.now(UTC).isoformat(),
        )
        self.program = [sys.executable, "-c", script]

    def python(self, script: str) -> str:
        return self.run("shell", "--verbosity", 0, "-c", script).stdout

    def table(self, *arguments: object) -> list[dict[str, str]]:
        """The rows that a command writes."""
        return list(csv.DictReader(io.StringIO(self.run(*arguments).stdout)))

    def load(self, command: str, rows: list[dict[str, Any]], *options: str) -> str:
        """Imports the rows, and returns the counts."""
        with (self.folder / "rows.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
        return self.run(command, "rows.csv", *options).stdout

    def get(self, paths: list[str]) -> list[Answer]:
        """Opens the pages as the first superuser."""
        return self._visit([(path, None) for path in paths])

    def post(self, path: str, **form: object) -> None:
        (answer,) = self._visit([(path, form)])
        if answer.status != 302:
            raise RuntimeError(f"{path} answered {answer.status}:\n{answer.content.decode()}")

    def _visit(self, requests: list[tuple[str, Any]]) -> list[Answer]:
        (self.folder / "visits.json").write_text(json.dumps(requests))
        answers = map(json.loads, self.python(_VISIT).splitlines())
        return [Answer(status, base64.b64decode(content)) for status, content in answers]

    def sql(self, query: str) -> list[Any]:
        connection: Any = (
            psycopg.connect(self.database_url, autocommit=True)
            if self.database_url
            else sqlite3.connect(self.sqlite_file, timeout=120, isolation_level=None)
        )
        with closing(connection):
            cursor = connection.execute(query)
            return cursor.fetchall() if cursor.description else []

    def column(self, query: str) -> list[Any]:
        return [value for (value,) in self.sql(query)]

    def count(self, source: str) -> int:
        return self.column(f"SELECT count(*) FROM {source}")[0]

    def row_counts(self) -> dict[str, int]:
        tables = self.column(
            "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
            if self.database_url
            else "SELECT name FROM sqlite_master WHERE type = 'table'"
        )
        return {name: self.count(name) for name in sorted(tables)}

    def batches_awaiting(self, *methods: str) -> list[str]:
        """The numbers, such as DEBIT-1, of the batches that lack a result."""
        batches = self.sql(
            "SELECT method, id FROM payments_batch WHERE id IN"
            " (SELECT batch_id FROM payments_collection WHERE state = 'requested') ORDER BY id"
        )
        return [f"{method.upper()}-{pk}" for method, pk in batches if method in methods]

    def finish_jobs(self) -> None:
        """Runs what `serve` starts when there is no Redis, until no job is left."""
        process = self.start("background")
        wait_until(
            lambda: not self.count("core_job WHERE state = 'running'") or process.poll() is not None,
            "the end of the jobs",
        )
        if process.poll() is not None:
            raise RuntimeError(self.log(process))
        self.kill(process)

    def dump(self) -> bytes:
        """The database, gzipped: SQLite's file, or plain SQL that loads without psql and for any owner."""
        if self.database_url:
            options = ["--no-owner", "--no-acl", "--no-comments", "--rows-per-insert=100"]
            script = subprocess.check_output(["pg_dump", *options, self.database_url])
            content = re.sub(rb"(?m)^\\(un)?restrict \w+\n", b"", script)  # commands of psql
        else:
            self.sql(f"VACUUM INTO '{self.data / 'copy'}'")
            content = (self.data / "copy").read_bytes()
        return gzip.compress(content, mtime=0)

    def restore(self, dumped: bytes) -> None:
        content = gzip.decompress(dumped)
        if self.database_url:
            self.sql(content.decode())
        else:
            self.sqlite_file.write_bytes(content)
