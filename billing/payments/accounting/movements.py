"""The month's accounts by plan. A movement belongs to the month in which it was entered.

Balances come from the ledger and movements from the statements and payments themselves, so that
opening + movements = closing is a real check.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet, Sum

from billing.contracts.locks import lock_contracts
from billing.contracts.models import Contract, ContractPlan
from billing.ledger.models import LedgerEntry
from billing.payments.models import Deposit, Payment
from billing.statements import document, selection
from billing.statements.models import Statement
from core import formats
from core.audit import Actor
from core.dates import DAY, Period, add_months
from core.jobs import control
from core.jobs.work import Outcome
from core.models import Job
from tariffs.rating.rounding import included_tax

KIND = "accounts"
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


def _memos(first: int, last: int, days: Period) -> Iterator[Movement]:
    """Figures that are part of a movement, or that stand beside the customers' balances."""
    statements = _within(Statement, first, last, days, "issued_date", "bill__contract")
    columns = ("result", "late_charge", "previous__result", "previous__late_charge")
    for pk, day, end, *sides in statements.values_list(
        "bill__contract", "issued_date", "bill__end_date", *columns
    ):
        for sign, result, late in ((1, *sides[:2]), (-1, *sides[2:])):
            for column, amount in _contents(result, late).items() if result else ():
                yield Movement(pk, day, column, sign * amount, end and end - DAY)
    for pk, day, amount in _within(Deposit, first, last, days, "date").values_list(
        "contract", "date", "amount"
    ):
        yield Movement(pk, day, "deposits", amount)


def _contents(result: str, late_charge: int) -> dict[str, int]:
    rating = document.read_rating(result)
    surcharge = int(sum(line.amount for line in rating.lines if line.code == "surcharge"))
    return {
        "tax": rating.tax,
        "surcharge": surcharge,
        "surcharge_tax": surcharge and included_tax(surcharge, rating.taxes[-1].percent),
        "subsidy_sen": int(-100 * sum(line.amount for line in rating.lines if line.code == "subsidy")),
        "late_charges": late_charge,
        "untaxed": rating.total - sum(tax.total_incl_tax for tax in rating.taxes),
    }


def start_accounts(*, month: date, actor: Actor) -> Job:
    params = {
        "month": month.isoformat(),
        "permission": "payments.view_payment",
        "result_page": "accounts_report",
    }
    chunks = list(selection.chunks(Contract.objects.all()))
    return control.start(
        kind=KIND, title=f"{formats.month(month)}の会計報告", params=params, chunks=chunks, actor=actor
    )


def accounts_chunk(job: Job, chunk: dict[str, Any]) -> Outcome:
    """Its counts are named `<plan id>:<column>`."""
    month, first, last = date.fromisoformat(job.params["month"]), chunk["first"], chunk["last"]
    days = Period(month, add_months(month, 1))
    lock_contracts(
        Contract.objects.filter(pk__range=(first, last))
    )  # or a payment could fall between two queries
    history: dict[int, list[Any]] = defaultdict(list)
    for pk, *dated in ContractPlan.objects.filter(contract__id__range=(first, last)).values_list(
        "contract", "effective_date", "plan"
    ):
        history[pk].append(dated)

    def plan_on(pk: int, day: date) -> int:
        return next((plan for since, plan in reversed(history[pk]) if since <= day), history[pk][0][1])

    counts: Counter[str] = Counter()

    def add(pk: int, column: str, amount: int, day: date, sign: int) -> None:
        plan, closing_plan = plan_on(pk, day), plan_on(pk, days.last)
        counts[f"{plan}:{column}"] += amount
        # A balance follows its contract to a new plan.
        counts[f"{plan}:transferred"] -= sign * amount
        counts[f"{closing_plan}:transferred"] += sign * amount

    entries = LedgerEntry.objects.filter(
        contract__id__range=(first, last), entry_date__lt=days.end
    ).values_list("contract")
    for pk, opening, closing in entries.annotate(
        opening=Sum("amount", filter=Q(entry_date__lt=month), default=0), closing=Sum("amount")
    ):
        add(pk, "opening", opening, month - DAY, 1)
        add(pk, "closing", closing, days.last, 0)
    for pk, _day, column, amount, supplied in (*movements(first, last, days), *_memos(first, last, days)):
        add(pk, column, amount, supplied or days.last, SIGNS.get(column, 0))
    return Outcome(counts)


def unmatched_before(day: date) -> int:
    """Money that had come by then and was on nobody's ledger (仮受金)."""
    waiting = (
        Payment.objects.filter(recorded_date__lt=day)
        .exclude(applied_date__lt=day)
        .exclude(reversed_date__lt=day)
    )
    return waiting.aggregate(total=Sum("amount", default=0))["total"]
