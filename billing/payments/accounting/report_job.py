"""The job that adds up a month's movements by plan, for the monthly report."""

from collections import Counter, defaultdict
from datetime import date
from typing import Any

from django.db.models import Q, Sum

from billing.contracts.locks import lock_contracts
from billing.contracts.models import Contract, ContractPlan
from billing.ledger.models import LedgerEntry
from billing.payments.accounting.movements import SIGNS, memos, movements
from billing.statements import selection
from core import formats
from core.audit import Actor
from core.dates import DAY, Period, add_months
from core.jobs import control
from core.jobs.work import Outcome
from core.models import Job

KIND = "accounts"


def start_monthly_report(*, month: date, actor: Actor) -> Job:
    params = {"month": month.isoformat(), "result_page": "accounts_report"}
    chunks = list(selection.chunks(Contract.objects.all()))
    title = f"{formats.month(month)}の会計報告"
    return control.start(kind=KIND, title=title, params=params, chunks=chunks, actor=actor)


def monthly_report_chunk(job: Job, chunk: dict[str, Any]) -> Outcome:
    month = date.fromisoformat(job.params["month"])
    days = Period(month, add_months(month, 1))
    first, last = chunk["first"], chunk["last"]
    # Without the lock, a payment could fall between two queries.
    lock_contracts(Contract.objects.filter(pk__range=(first, last)))
    sums = _SumsByPlan(first, last, closing_day=days.last)

    entries = LedgerEntry.objects.filter(contract__id__range=(first, last), entry_date__lt=days.end)
    balances = entries.values_list("contract").annotate(
        opening=Sum("amount", filter=Q(entry_date__lt=month), default=0), closing=Sum("amount")
    )
    for pk, opening, closing in balances:
        sums.add(pk, "opening", opening, day=month - DAY, sign=1)
        sums.add(pk, "closing", closing, day=days.last, sign=0)
    for pk, _day, column, amount, supplied in (*movements(first, last, days), *memos(first, last, days)):
        sums.add(pk, column, amount, day=supplied or days.last, sign=SIGNS.get(column, 0))
    return Outcome(sums.counts)


class _SumsByPlan:
    """Its counts are named `<plan id>:<column>`."""

    def __init__(self, first: int, last: int, *, closing_day: date) -> None:
        self.counts: Counter[str] = Counter()
        self._closing_day = closing_day
        self._plans: dict[int, list[tuple[date, int]]] = defaultdict(list)
        rows = ContractPlan.objects.filter(contract__id__range=(first, last))
        for contract_id, since, plan in rows.values_list("contract", "effective_date", "plan"):
            self._plans[contract_id].append((since, plan))

    def add(self, contract_id: int, column: str, amount: int, *, day: date, sign: int) -> None:
        """Add to the plan of that day. `sign` is how the amount changes what the customer owes.

        A balance follows its contract to a new plan. A contract opens the month owing 3,000 on plan A, is
        billed 5,000 for days on A, and ends the month on B. A transfers -8,000 and closes at 0. B transfers
        8,000 and closes at 8,000. Without a change of plan, the two transfers cancel out.
        """
        plan = self._plan_on(contract_id, day)
        closing_plan = self._plan_on(contract_id, self._closing_day)
        self.counts[f"{plan}:{column}"] += amount
        self.counts[f"{plan}:transferred"] -= sign * amount
        self.counts[f"{closing_plan}:transferred"] += sign * amount

    def _plan_on(self, contract_id: int, day: date) -> int:
        for since, plan in reversed(self._plans[contract_id]):
            if since <= day:
                return plan
        _since, first_plan = self._plans[contract_id][0]
        return first_plan
