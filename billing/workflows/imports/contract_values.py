"""What a row of a contracts file says of each model. An empty cell says nothing, and is left out."""

from collections.abc import Iterable
from typing import Any

from billing.workflows.imports.contract_record import UnusablePhone
from core.tables.cells import UnusableEmail
from core.tables.reader import Row

# These columns are named after their fields.
CUSTOMER_FIELDS = ("name", "name_kana", "email", "phone", "mailing_postal_code", "mailing_address")
CONTRACT_FIELDS = (
    "supply_point",
    "contract_date",
    "start_date",
    "end_date",
    "opening_date",
    "reading_day",
    "smart_meter",
    "payment_method",
    "bulk_end_date",
    "two_year_since",
    "forwarding_postal_code",
    "forwarding_address",
)
METER_COLUMNS = {"digits": "meter_digits", "opening_value": "opening_reading", "multiplier": "multiplier"}


def of_customer(row: Row) -> dict[str, Any]:
    values = _given(row, CUSTOMER_FIELDS)
    if isinstance(row["email"], UnusableEmail):
        del values["email"]
    if isinstance(row["phone"], UnusablePhone):
        del values["phone"]
    return values


def of_premises(row: Row) -> dict[str, Any]:
    return _given(row, ["postal_code"])


def of_contract(row: Row) -> dict[str, Any]:
    values = _given(row, CONTRACT_FIELDS)
    if row["opening_date"] == row["start_date"]:
        del values["opening_date"]  # it was not taken over part-way
    return values


def of_paper_notices(row: Row) -> dict[str, bool]:
    chosen = row["paper_notices"]
    if chosen is None:
        return {}
    return {"paper_usage_notice": "usage" in chosen, "paper_debit_notice": "debit" in chosen}


def of_meter(row: Row) -> dict[str, Any]:
    return {field: row[column] for field, column in METER_COLUMNS.items() if row[column] is not None}


def _given(row: Row, columns: Iterable[str]) -> dict[str, Any]:
    return {column: row[column] for column in columns if row[column] is not None}
