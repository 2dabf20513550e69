"""Checking the whole of the books."""

from collections.abc import Iterator

from django.db import connection
from django.utils.translation import gettext as _

from billing.contracts.models import Contract
from billing.metering.clashes import stored_clashes
from billing.payments.checks import check_payments
from billing.statements.checks import Finding, check_bases, check_statements
from core.db import guards
from core.db.bulk import id_ranges
from core.db.locks import snapshot
from core.db.planner import prefer_indexes

_CONTRACTS_AT_ONCE = 500


def check_books() -> Iterator[Finding]:
    for table in guards.missing(connection):
        yield Finding(table, _("変更を防ぐトリガーがありません。kenshin setup を実行してください。"))
    yield from check_bases()
    for first, last in list(id_ranges(Contract.objects.all(), _CONTRACTS_AT_ONCE)):
        with snapshot():
            prefer_indexes()
            findings = [*check_statements(first, last), *check_payments(first, last)]
            findings += [
                Finding(number, cause, is_fault=False) for number, cause in stored_clashes(first, last)
            ]
        yield from findings
