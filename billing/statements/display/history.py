"""A contract's usage and cost by billing month."""

from datetime import date
from typing import NamedTuple

from django.db.models import Sum

from billing.contracts.models import Contract
from core.dates import add_months
from tariffs.rating.rounding import Usage

MONTHS = 24


class Month(NamedTuple):
    month: date
    usage: Usage | None
    total: int | None
    usage_year_before: Usage | None
    total_year_before: int | None


def usage_history(contract: Contract) -> list[Month]:
    """Up to 24 months that end with the latest bill, oldest first."""
    bills = (
        contract.bills.filter(in_force=True, start_date__isnull=False).values_list("month").order_by("-month")
    )
    usages = {}
    totals = {}
    for month, usage, total in bills.annotate(Sum("usage"), Sum("statement__total"))[: MONTHS + 12]:
        usages[month] = usage
        totals[month] = total
    if not totals:
        return []
    latest = max(totals)
    month = max(min(totals), add_months(latest, 1 - MONTHS))
    history = []
    while month <= latest:
        year_before = add_months(month, -12)
        history.append(
            Month(
                month, usages.get(month), totals.get(month), usages.get(year_before), totals.get(year_before)
            )
        )
        month = add_months(month, 1)
    return history
