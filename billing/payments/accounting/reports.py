"""The monthly report's finished job, as a table and as a journal."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.payments.accounting.movements import SIGNS, unmatched_before
from billing.payments.models import ClosedMonth
from core.dates import DAY, add_months
from core.jobs import control
from core.models import Job
from tariffs.models import Plan

FIGURES = {
    "opening": "前月末の残高",
    "brought_in": "引継ぎ",
    "billed": "請求",
    "collected": "入金",
    "refunded": "返金",
    "written_off": "免除",
    "transferred": "プラン間の振替",
    "closing": "月末の残高",
    "tax": "請求のうち消費税",
    "surcharge": "うち再エネ賦課金",
    "late_charges": "うち延滞利息・遅収加算額",
    "subsidy": "国に請求する支援額",
    "deposits": "保証金の増減",
}
REPORT_COLUMNS = ("month", "retailer", "plan", *FIGURES)
JOURNAL_COLUMNS = ("date", "retailer", "plan", "debit", "credit", "amount", "memo")
RECEIVABLE, CASH = "売掛金", "現金預金"


class Line(NamedTuple):
    plan: Plan | None  # None for the sum of all
    sums: Counter[str]

    @property
    def figures(self) -> list[int | Decimal]:
        return [
            Decimal(self.sums["subsidy_sen"]) / 100 if name == "subsidy" else self.sums[name]
            for name in FIGURES
        ]

    @property
    def balances(self) -> bool:
        return (
            self.sums["opening"] + sum(sign * self.sums[name] for name, sign in SIGNS.items())
            == self.sums["closing"]
        )


def lines(job: Job) -> list[Line]:
    sums = _sums_by_plan(job)
    _open_where_the_last_month_closed(sums, date.fromisoformat(job.params["month"]))
    plans = Plan.objects.select_related("retailer").order_by("retailer_id", "pk")
    return [Line(plan, sums[plan.pk]) for plan in plans if any(sums[plan.pk].values())]


def _sums_by_plan(job: Job) -> dict[int, Counter[str]]:
    sums: dict[int, Counter[str]] = defaultdict(Counter)
    for key, amount in control.progress(job).counts.items():
        plan, column = key.split(":")
        sums[int(plan)][column] = amount
    return sums


def _open_where_the_last_month_closed(sums: dict[int, Counter[str]], month: date) -> None:
    """A change of plan that is backdated into a closed month moves the balance in this one.

    July closed with 5,000 on plan A, and the contract then moves to B from 20 July. August opens with the
    5,000 on A, and transfers it.
    """
    before = ClosedMonth.objects.filter(month=add_months(month, -1), job__state=Job.State.DONE).first()
    if before is None or before.job is None:
        return
    closed = _sums_by_plan(before.job)
    for plan in closed.keys() | sums.keys():
        moved = sums[plan]["opening"] - closed[plan]["closing"]
        sums[plan]["opening"] -= moved
        sums[plan]["transferred"] += moved


def total(found: list[Line]) -> Line:
    sums: Counter[str] = Counter()
    for line in found:
        sums.update(line.sums)
    return Line(None, sums)


def report_rows(job: Job) -> list[tuple[object, ...]]:
    return [
        (job.params["month"][:7], line.plan.retailer.code, line.plan.code, *line.figures)
        for line in lines(job)
        if line.plan
    ]


def journal_rows(job: Job) -> Iterator[tuple[object, ...]]:
    """Each row is a balanced entry with a positive amount, dated the month's last day."""
    month = date.fromisoformat(job.params["month"])
    following = add_months(month, 1)
    entries = [
        (line.plan.retailer.code, line.plan.code, *entry)
        for line in lines(job)
        if line.plan
        for entry in _entries(line.sums)
    ]
    unmatched = unmatched_before(following) - unmatched_before(month)
    entries.append(("", "", CASH, "仮受金", unmatched, "照合待ちの入金の増減"))
    last_day = following - DAY
    for retailer, plan, debit, credit, amount, memo in entries:
        if amount > 0:
            yield last_day, retailer, plan, debit, credit, amount, memo
        elif amount < 0:
            yield last_day, retailer, plan, credit, debit, -amount, memo


def _entries(sums: Counter[str]) -> list[tuple[str, str, int, str]]:
    surcharge = sums["surcharge"] - sums["surcharge_tax"]
    return [
        (RECEIVABLE, "売上高", sums["billed"] - sums["tax"] - surcharge - sums["untaxed"], "請求（税抜）"),
        (RECEIVABLE, "再エネ賦課金", surcharge, "請求のうち再エネ賦課金（税抜）"),
        (RECEIVABLE, "仮受消費税", sums["tax"], "請求のうち消費税"),
        (RECEIVABLE, "雑収入", sums["untaxed"], "請求のうち延滞利息など、消費税の対象外"),
        ("未収入金", "補助金収入", int(Decimal(sums["subsidy_sen"]) / 100), "国の支援による値引き（税込）"),
        (CASH, RECEIVABLE, sums["collected"], "入金"),
        (RECEIVABLE, CASH, sums["refunded"], "返金"),
        ("貸倒損失", RECEIVABLE, sums["written_off"], "請求の免除"),
        (RECEIVABLE, "開始残高", sums["brought_in"], "別のシステムからの引継ぎ"),
        (RECEIVABLE, "プラン間振替", sums["transferred"], "プランの変更による振替"),
        (CASH, "預り保証金", sums["deposits"], "保証金の増減"),
    ]
