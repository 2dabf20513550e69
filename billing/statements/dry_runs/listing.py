"""A dry run's rows, chosen and sorted for its page and its files."""

from collections.abc import Iterator

from django.db.models import Exists, Expression, F, FloatField, OuterRef, QuerySet
from django.db.models.functions import Abs, Cast, NullIf
from django.db.models.lookups import GreaterThanOrEqual

from billing.statements.dry_runs.skips import Skip
from billing.statements.models import DryRunRow, Hold, PastBill
from core.models import Job

Outcome = DryRunRow.Outcome

COLUMNS = (
    "contract_number",
    "month",
    "period_start",
    "period_end",
    "usage",
    "total",
    "previous_total",
    "hold",
)
HEADINGS = (
    "契約番号",
    "請求月",
    "期間の初日",
    "期間の末日",
    "使用量",
    "請求額",
    "前回の請求額",
    "増減",
    "増減率（%）",
    "理由",
    "内容と対処",
)
REASONS = dict(Hold.Reason.choices + Skip.choices)
# A fall is as much worth a look as a rise, so changes go by their size.
ORDERS: dict[str, F | Expression] = {
    "total": F("total"),
    "change": Abs("change"),
    "percent": Abs("percent"),
    "usage": F("usage"),
    "contract": F("contract__number"),
}
_PERIOD = ("contract__number", "month", "period_start", "period_end", "usage", "total", "previous_total")


def rows_of(job: Job, outcome: str) -> QuerySet[DryRunRow]:
    """Each has its `change` from the previous bill, and that as a `percent`."""
    change = F("total") - F("previous_total")
    percent = Cast(change, FloatField()) * 100 / Cast(NullIf(Abs("previous_total"), 0), FloatField())
    return job.dry_run_rows.filter(outcome=outcome).annotate(change=change, percent=percent)


def billed_before(job: Job) -> QuerySet[DryRunRow]:
    """The bills whose month the earlier system has billed too, as happens when a cut-over is put off."""
    past = PastBill.objects.filter(contract=OuterRef("contract"), month=OuterRef("month"))
    return job.dry_run_rows.filter(Exists(past), outcome=Outcome.BILLED)


def narrowed(
    rows: QuerySet[DryRunRow],
    *,
    reason: str = "",
    contract: str = "",
    least_total: int | None = None,
    least_percent: int | None = None,
) -> QuerySet[DryRunRow]:
    if reason:
        rows = rows.filter(reason=reason)
    if contract:
        rows = rows.filter(contract__number__startswith=contract)
    if least_total is not None:
        rows = rows.filter(total__gte=least_total)
    if least_percent is not None:
        rows = rows.filter(GreaterThanOrEqual(ORDERS["percent"], least_percent))
    return rows


def in_order(rows: QuerySet[DryRunRow], by: str, *, descending: bool) -> QuerySet[DryRunRow]:
    order = ORDERS[by].desc if descending else ORDERS[by].asc
    return rows.order_by(order(nulls_last=True), "pk")


def periods(job: Job) -> Iterator[tuple[object, ...]]:
    """Those that would be billed or held, under `COLUMNS`."""
    rows = job.dry_run_rows.filter(outcome__in=(Outcome.BILLED, Outcome.HELD))
    rows = rows.order_by("contract__number", F("period_start").asc(nulls_last=True), "pk")
    for number, month, *rest in rows.values_list(*_PERIOD, "reason").iterator(5000):
        yield (number, f"{month:%Y-%m}", *rest)


def as_shown(rows: QuerySet[DryRunRow]) -> Iterator[tuple[object, ...]]:
    """Under `HEADINGS`."""
    values = rows.values_list(*_PERIOD, "change", "percent", "reason", "detail")
    for number, month, *figures, percent, reason, detail in values.iterator(5000):
        rounded = percent and round(percent, 1)
        yield (number, month and f"{month:%Y-%m}", *figures, rounded, REASONS.get(reason, ""), detail)
