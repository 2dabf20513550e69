import sqlite3
import subprocess

import psycopg
import pytest

from tests.services.sites import BILL, CONTRACTS, MONTHS, POSTGRESQL, require
from tools import portfolio

FORBIDDEN = {
    "UPDATE statements_statement SET total = 0": "an issued statement",
    "DELETE FROM statements_bill": "a bill can never be deleted",
    "UPDATE ledger_ledgerentry SET amount = 0": "a ledger entry",
    "DELETE FROM ledger_ledgerentry": "a ledger entry",
    "UPDATE tariffs_tariffversion SET label = '' WHERE status = 'published'": "a published row",
    "UPDATE statements_bill SET start_date = '2024-01-01'": "no_day_billed_twice|two statements in force",
}


def back_up_and_restore(source, target):
    if source.database_url:
        require("pg_dump", "pg_restore")
        dump = source.folder / "kenshin.dump"
        subprocess.run(["pg_dump", "--format=custom", f"--file={dump}", source.database_url], check=True)
        subprocess.run(["pg_restore", "--exit-on-error", f"--dbname={target.database_url}", dump], check=True)
    else:
        target.data.mkdir()
        with source.connect() as original, target.connect() as copy:
            original.backup(copy)


@pytest.mark.parametrize("database", ["sqlite", POSTGRESQL])
def test_a_restored_backup_has_the_same_books_still_guarded_and_bills_on(make_site, database):
    original, restored = make_site(database), make_site(database, "blank")
    original.run(*BILL)
    back_up_and_restore(original, restored)

    restored.assert_each_period_billed_once()
    assert restored.statements() == original.statements()
    for change, refusal in FORBIDDEN.items():
        with pytest.raises((psycopg.IntegrityError, sqlite3.IntegrityError), match=refusal):
            restored.sql(change)

    # New rows need the sequences to have been restored too.
    restored.run("import_readings", portfolio.write_readings(restored.folder, CONTRACTS, MONTHS + 1))
    next_run = restored.run("bill", "--month", f"{portfolio.month(MONTHS + 1):%Y-%m}")
    assert next_run.stdout.strip() == f"issued={CONTRACTS} skipped=0 held=0"
