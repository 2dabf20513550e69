"""A contract's usage and cost by billing month, with the months that an earlier system billed."""

from datetime import date
from typing import NamedTuple

from django.db.models import Sum
from django.utils.translation import gettext as _

from billing.contracts.models import Contract
from billing.statements.models import PastBill, Statement
from billing.statements.periods.old_bills import unsuperseded
from core.dates import add_months
from tariffs.explain import unit_name
from tariffs.rating.rounding import Usage

MONTHS = 24


class Month(NamedTuple):
    month: date
    usage: Usage | None
    total: int | None
    usage_year_before: Usage | None
    total_year_before: int | None
    from_earlier_system: bool = False


class PastComparison(NamedTuple):
    title: str
    old: PastBill
    usage: Usage
    unit: str
    difference: int | None


def usage_history(contract: Contract) -> list[Month]:
    """Up to 24 months that end with the latest bill, oldest first."""
    bills = (
        contract.bills.filter(in_force=True, start_date__isnull=False).values_list("month").order_by("-month")
    )
    own = bills.annotate(Sum("usage"), Sum("statement__total"))[: MONTHS + 12]
    past = contract.past_bills.order_by("-month").values_list("month", "usage", "total")[: MONTHS + 12]
    figures = {month: (usage, total) for month, usage, total in (*past, *own)}
    if not figures:
        return []
    from_earlier_system = figures.keys() - {month for month, _usage, _total in own}
    latest = max(figures)
    month = max(min(figures), add_months(latest, 1 - MONTHS))
    history = []
    while month <= latest:
        now, year_before = (figures.get(each, (None, None)) for each in (month, add_months(month, -12)))
        history.append(Month(month, *now, *year_before, month in from_earlier_system))
        month = add_months(month, 1)
    return history


def compared_months(month: date) -> dict[date, str]:
    """Those that a bill is set beside, with each comparison's title."""
    return {add_months(month, -1): _("前の月との違い"), add_months(month, -12): _("前の年の同じ月との違い")}


def past_comparisons(new: Statement) -> list[PastComparison]:
    """With the months that only an earlier system billed, which have no lines to compare."""
    if new.cancels or not new.document.period:
        return []
    titles = compared_months(new.month)
    past = unsuperseded(PastBill.objects.filter(contract=new.bill.contract_id, month__in=titles))
    usage, unit = new.document.facts.usage, unit_name(new.document.tariff.fuel)
    return [
        PastComparison(
            titles[old.month], old, usage, unit, None if old.total is None else new.total - old.total
        )
        for old in past.order_by("-month")
    ]
