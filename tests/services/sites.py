"""Installations whose commands run as real processes, and whose database the test reads from outside."""

import os
import shutil
import sqlite3
import sys
from contextlib import closing, contextmanager

import psycopg
import pytest

from tests.world import PASSWORD, parse
from tools import portfolio
from tools.installation import ROOT, Installation, wait_until

CONTRACTS, MONTHS, CHUNK_SIZE = 12, 2, 3
PERIODS, CHUNKS = CONTRACTS * MONTHS, CONTRACTS // CHUNK_SIZE
BILL = ("bill", "--month", f"{portfolio.month(MONTHS):%Y-%m}")
ALL_ISSUED = f"issued={PERIODS} skipped=0 held=0"

BLOCKED = "pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
POSTGRESQL = pytest.param("postgresql", marks=pytest.mark.services)

CUSTOMER, CLERK = "hanako@example.com", "clerk@example.com"
_ADD_LOGINS = f"""
from billing.contracts.models import Contract
from core.models import User
customer = User.objects.create_user({CUSTOMER!r}, {PASSWORD!r})
User.objects.create_superuser({CLERK!r}, {PASSWORD!r})
Contract.objects.earliest("number").access.create(user=customer)
"""


def require(*programs):
    if missing := [name for name in programs if not shutil.which(name)]:
        pytest.skip(f"not on PATH: {', '.join(missing)}")


def postgresql_server():
    return os.environ.get("DATABASE_URL") or pytest.skip("DATABASE_URL names no PostgreSQL server")


class Site(Installation):
    def __init__(self, folder, **variables):
        # The daily job would add jobs and mail of its own, according to the real hour and date.
        fixed = {"KENSHIN_CHUNK_SIZE": str(CHUNK_SIZE), "KENSHIN_DAILY_HOUR": "24"}
        super().__init__(folder, **fixed | variables)
        self.data = folder / "data"
        self.sqlite_file = self.data / "kenshin.sqlite3"
        self.database_url = variables.get("DATABASE_URL")

    def connect(self):
        if self.database_url:
            return closing(psycopg.connect(self.database_url, autocommit=True))
        return closing(sqlite3.connect(self.sqlite_file, timeout=120, isolation_level=None))

    def sql(self, query):
        with self.connect() as connection:
            cursor = connection.execute(query)
            return cursor.fetchall() if cursor.description else []

    def column(self, query):
        return [value for (value,) in self.sql(query)]

    def count(self, source):
        return self.column(f"SELECT count(*) FROM {source}")[0]

    def load_portfolio(self):
        self.run("import_prices", portfolio.write_prices(self.folder))
        self.run("import_contracts", portfolio.write_contracts(self.folder, CONTRACTS))
        for index in range(1, MONTHS + 1):
            self.run("import_readings", portfolio.write_readings(self.folder, CONTRACTS, index))

    def python(self, script):
        """Run a script with the installation's settings, and return what it prints."""
        return self.run("shell", "--no-imports", "--command", script).stdout.strip()

    def add_logins(self):
        """A customer who sees the first contract, and a superuser."""
        self.python(_ADD_LOGINS)

    def statements(self):
        return parse(self.run("export_statements").stdout)

    def outcome(self, process):
        """Wait for a started command to succeed, and return all that it wrote."""
        wait_until(lambda: process.poll() is not None, f"the end of {process.args}")
        assert process.returncode == 0, self.log(process)
        return self.log(process)

    @contextmanager
    def rigged(self, script):
        """Commands started in this block run the script first, once Django is set up."""
        program = self.program
        lines = [
            "import os, sys, django",
            f"sys.path.insert(0, {str(ROOT)!r})",
            "os.environ['DJANGO_SETTINGS_MODULE'] = 'portal.settings'",
            "django.setup()",
            script,
            "from portal.cli import main",
            "main()",
        ]
        self.program = [sys.executable, "-c", "\n".join(lines)]
        try:
            yield
        finally:
            self.program = program

    @contextmanager
    def writes_stopped(self, table):
        """Whoever writes to this PostgreSQL table waits until the block ends."""
        with self.connect() as connection, connection.transaction():
            connection.execute(f"LOCK TABLE {table} IN SHARE MODE")
            yield

    def chunks_stopped(self):
        """Notices are queued after the statements and the ledger, so a chunk stops half written."""
        return self.writes_stopped("core_outboxmessage")

    def wait_for_blocked(self, count):
        wait_until(lambda: self.count(BLOCKED) >= count, f"{count} blocked transactions")

    def assert_each_period_billed_once(self):
        assert (
            self.column("SELECT count(*) FROM statements_bill GROUP BY contract_id") == [MONTHS] * CONTRACTS
        )
        numbers = sorted(self.column("SELECT number || '-1' FROM statements_bill WHERE in_force"))
        assert len(numbers) == PERIODS
        assert sorted(self.column("SELECT number FROM statements_statement")) == numbers
        assert sorted(self.column("SELECT bill_number || '-' || revision FROM ledger_ledgerentry")) == numbers
        notices = self.column("SELECT key FROM core_outboxmessage WHERE state IN ('queued', 'sent')")
        assert sorted(notices) == [f"statement:{number}" for number in numbers]
        assert self.run("check_books").stdout.strip() == f"statements={PERIODS} differences=0"
