"""The statements in force, as a table."""

from collections.abc import Iterator
from datetime import date

from django.db.models import F

from billing.statements.models import Bill
from core.dates import DAY

COLUMNS = (
    "statement_number",
    "revision",
    "contract_number",
    "month",
    "period_start",
    "period_end",
    "usage",
    "total",
    "tax",
    "late_charge",
    "due_date",
)


def statement_rows(month: date | None = None) -> Iterator[tuple[object, ...]]:
    bills = Bill.objects.filter(in_force=True)
    if month:
        bills = bills.filter(month=month)
    bills = bills.order_by("contract__number", F("start_date").asc(nulls_last=True), "month", "number")
    rows = bills.values_list(
        "statement_id",
        "statement__revision",
        "contract__number",
        "month",
        "start_date",
        "end_date",
        "usage",
        "statement__total",
        "statement__tax",
        "statement__late_charge",
        "statement__due_date",
    )
    for number, revision, contract, billing_month, start, end, *figures in rows.iterator(5000):
        yield (number, revision, contract, f"{billing_month:%Y-%m}", start, end and end - DAY, *figures)
