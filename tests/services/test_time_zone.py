import pytest

from tests.services.sites import BILL, POSTGRESQL

HALF_PAST_MIDNIGHT_IN_JAPAN = """
from datetime import UTC, datetime
from django.utils import timezone
timezone.now = lambda: datetime(2025, 3, 31, 15, 30, tzinfo=UTC)
"""


@pytest.mark.parametrize("database", ["sqlite", POSTGRESQL])
def test_a_run_early_on_1_april_is_dated_1_april_though_it_is_march_on_the_server(make_site, database):
    site = make_site(database, TZ="UTC", PGTZ="UTC")
    with site.rigged(HALF_PAST_MIDNIGHT_IN_JAPAN):
        site.run(*BILL)
    dates = site.column(
        "SELECT issued_date FROM statements_statement UNION SELECT entry_date FROM ledger_ledgerentry"
    )
    assert list(map(str, dates)) == ["2025-04-01"]
    site.assert_each_period_billed_once()
