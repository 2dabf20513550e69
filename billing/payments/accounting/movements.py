"""What changed customers' balances.

A payment belongs to the month of its date unless that was closed,
and anything else to the month in which it was entered.

Balances come from the ledger and movements from the statements and payments themselves, so that
opening + movements = closing is a real check.
"""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from django.db.models import QuerySet, Sum

from billing.ledger.models import LedgerEntry
from billing.payments.models import Deposit, Payment
from billing.statements import document
from billing.statements.models import Statement
from core.dates import DAY, Period
from tariffs.rating import Rating
from tariffs.rating.rounding import included_tax

# How each movement changes what customers owe.
SIGNS = {"brought_in": 1, "billed": 1, "collected": -1, "refunded": 1, "written_off": -1, "transferred": 1}
_LEDGER_ONLY = {"opening": "brought_in", "refund": "refunded", "write_off": "written_off"}


class Movement(NamedTuple):
    contract_id: int
    day: date
    column: str
    amount: int
    supplied: date | None = None  # a day under the plan that it belongs to; by default, the month's last


def _within(
    model: Any, first: int, last: int, days: Period, field: str, contract: str = "contract"
) -> QuerySet:
    return model.objects.filter(
        **{f"{contract}__id__range": (first, last), f"{field}__gte": days.start, f"{field}__lt": days.end}
    )


def movements(first: int, last: int, days: Period) -> Iterator[Movement]:
    """Of the contracts with ids from `first` through `last`."""
    statements = _within(Statement, first, last, days, "issued_date", "bill__contract")
    for pk, day, total, before, end in statements.values_list(
        "bill__contract", "issued_date", "total", "previous__total", "bill__end_date"
    ):
        yield Movement(pk, day, "billed", total - (before or 0), end and end - DAY)
    for field, sign in (("applied_date", 1), ("reversed_date", -1)):
        for pk, day, amount in _within(Payment, first, last, days, field).values_list(
            "contract", field, "amount"
        ):
            yield Movement(pk, day, "collected", sign * amount)
    entries = _within(LedgerEntry, first, last, days, "entry_date").filter(kind__in=_LEDGER_ONLY)
    for pk, day, kind, amount in entries.values_list("contract", "entry_date", "kind", "amount"):
        yield Movement(pk, day, _LEDGER_ONLY[kind], amount * SIGNS[_LEDGER_ONLY[kind]])


def memos(first: int, last: int, days: Period) -> Iterator[Movement]:
    """Figures that are part of a movement, or that stand beside the customers' balances."""
    statements = _within(Statement, first, last, days, "issued_date", "bill__contract")
    rows = statements.values_list(
        "bill__contract",
        "issued_date",
        "bill__end_date",
        "result",
        "late_charge",
        "previous__result",
        "previous__late_charge",
    )
    for pk, day, end, result, late_charge, previous_result, previous_late_charge in rows:
        supplied = end - DAY if end else None
        for column, amount in _contents(result, late_charge).items():
            yield Movement(pk, day, column, amount, supplied)
        for column, amount in _contents(previous_result, previous_late_charge).items():
            yield Movement(pk, day, column, -amount, supplied)
    deposits = _within(Deposit, first, last, days, "date")
    for pk, day, amount in deposits.values_list("contract", "date", "amount"):
        yield Movement(pk, day, "deposits", amount)


def _contents(result: str | None, late_charge: int) -> dict[str, int]:
    if not result:
        return {}
    rating = document.read_rating(result)
    surcharge = int(sum(line.amount for line in rating.lines if line.code == "surcharge"))
    return {
        "tax": rating.tax,
        "surcharge": surcharge,
        "surcharge_tax": included_tax(surcharge, rating.taxes[-1].percent) if surcharge else 0,
        "subsidy_sen": _subsidy_sen(rating),
        "late_charges": late_charge,
        "untaxed": rating.total - sum(tax.total_incl_tax for tax in rating.taxes),
    }


def _subsidy_sen(rating: Rating) -> int:
    """With tax. On prices before tax, a line of 272.80 also saves the customer 27.28 of tax: 300.08."""
    subsidy = -sum(line.amount for line in rating.lines if line.code == "subsidy")
    is_tax_added = any(line.code == "tax" for line in rating.lines)
    return int(subsidy * (100 + rating.taxes[-1].percent if is_tax_added else 100))


def unmatched_before(day: date) -> int:
    """Money that had come by then and was on nobody's ledger (仮受金)."""
    waiting = (
        Payment.objects.filter(accounting_date__lt=day)
        .exclude(applied_date__lt=day)
        .exclude(reversed_date__lt=day)
    )
    return waiting.aggregate(total=Sum("amount", default=0))["total"]
