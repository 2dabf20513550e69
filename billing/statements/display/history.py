"""A contract's usage and cost by billing month."""

from datetime import date
from typing import NamedTuple

from django.db.models import Sum

from billing.contracts.models import Contract
from core.dates import add_months

MONTHS = 24


class Month(NamedTuple):
    month: date
    usage: int | None
    total: int | None
    usage_year_before: int | None
    total_year_before: int | None


def usage_history(contract: Contract) -> list[Month]:
    """Up to 24 months that end with the latest bill, oldest first."""
    bills = (
        contract.bills.filter(in_force=True, start_date__isnull=False).values_list("month").order_by("-month")
    )
    sums = {m: (u, t) for m, u, t in bills.annotate(Sum("usage"), Sum("statement__total"))[: MONTHS + 12]}
    months = [add_months(max(sums), -back) for back in reversed(range(MONTHS))] if sums else []
    none = (None, None)
    return [
        Month(m, *sums.get(m, none), *sums.get(add_months(m, -12), none)) for m in months if m >= min(sums)
    ]
