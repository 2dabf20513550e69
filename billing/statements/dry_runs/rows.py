"""Storing what a dry run finds in a chunk of contracts, and clearing it away when it is old."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta

from django.db.models import Exists, OuterRef
from django.utils import timezone
from msgspec import Struct

from billing.statements.dry_runs.skips import Skip, why_skipped
from billing.statements.issuing import notices, opening_balances
from billing.statements.issuing.finals import later_finals
from billing.statements.issuing.holds import Held
from billing.statements.issuing.issues import Issue
from billing.statements.issuing.unbilled import unbilled_spans
from billing.statements.models import Bill, DryRunRow, Hold, PastBill
from billing.statements.periods.loading import LoadedContract
from billing.statements.periods.spans import Span
from billing.statements.periods.usage import usage_of
from core.db.bulk import among, insert_records
from core.models import Job
from tariffs.published import UnbillableError
from tariffs.rating.rounding import Usage

KEPT_DAYS = 7
_REMOVED_AT_ONCE = 50_000

Outcome = DryRunRow.Outcome


class Row(Struct, gc=False):
    contract: int
    outcome: str
    reason: str = ""
    detail: str = ""
    month: date | None = None
    period_start: date | None = None
    period_end: date | None = None
    usage: Usage | None = None
    total: int | None = None
    previous_total: int | None = None


def record(
    job: Job,
    ids: Collection[int],
    contracts: Mapping[int, LoadedContract],
    issues: Sequence[Issue],
    holds: Mapping[int, Held],
    *,
    month: date,
    today: date,
) -> Counter[str]:
    """Returns the counts of skips, mail and paper. `ids` also has the contracts that are over."""
    first_months = {pk: held.month for pk, held in holds.items()}
    first_months |= {issue.draft.contract.id: issue.draft.month for issue in reversed(issues)}
    latest = _previous_totals(contracts, first_months)
    rows = []
    for issue in issues:
        row = _billed(issue, latest.get(issue.draft.contract.id))
        rows.append(row)
        if row.period_start:
            latest[row.contract] = issue.draft.document.rating.total
    rows += [_held(contracts[pk], held, latest.get(pk)) for pk, held in holds.items()]
    for pk, span in later_finals(contracts.values(), holds, month=month, today=today).items():
        rows.append(_of_span(pk, Outcome.FINAL_WAITS, span))
    skipped = [_skipped(pk, contracts.get(pk), month, today) for pk in ids if pk not in first_months]
    insert_records(DryRunRow, rows + skipped, job=job.pk)

    counts = Counter(f"skipped:{row.reason}" for row in skipped)
    opening_balances.bring_forward(issues, today)  # credit may leave a slip nothing to ask for
    for issue in issues:
        counts.update(_sent_for(issue))
    return counts


def is_kept(job: Job) -> bool:
    return job.started_at >= timezone.now() - timedelta(days=KEPT_DAYS)


def remove_old() -> None:
    """A part at a time, so that the other chores do not wait for a million rows."""
    old = Job.objects.filter(
        Exists(DryRunRow.objects.filter(job=OuterRef("pk"))),
        started_at__lt=timezone.now() - timedelta(days=KEPT_DAYS),
    )
    if job := old.first():
        DryRunRow.objects.filter(pk__in=job.dry_run_rows.values("pk")[:_REMOVED_AT_ONCE]).delete()


def _previous_totals(
    contracts: Mapping[int, LoadedContract], months: Mapping[int, date]
) -> dict[int, int | None]:
    """For each contract in `months`, its latest bill's total, or else the old system's before that month."""
    numbers = [billed[-1].number for pk in months if (billed := contracts[pk].billed_periods)]
    ours = dict(Bill.objects.filter(pk__in=numbers).values_list("contract_id", "statement__total"))
    never_billed = months.keys() - ours.keys()
    past = PastBill.objects.filter(among("contract_id", never_billed)).order_by("month")
    theirs = {
        pk: total
        for pk, month, total in past.values_list("contract_id", "month", "total")
        if pk in never_billed and month < months[pk]
    }
    return theirs | ours


def _billed(issue: Issue, previous_total: int | None) -> Row:
    draft, content = issue.draft, issue.draft.document
    row = Row(draft.contract.id, Outcome.BILLED.value, month=draft.month)
    row.total, row.previous_total = content.rating.total, previous_total
    if period := content.period:
        row.period_start, row.period_end, row.usage = period.start, period.last, content.facts.usage
    return row


def _held(contract: LoadedContract, held: Held, previous_total: int | None) -> Row:
    row = Row(contract.id, Outcome.HELD.value, held.reason, held.detail, held.month)
    row.previous_total = previous_total
    if held.reason == Hold.Reason.ERROR:  # its periods may be what cannot be worked out
        return row
    span = next((each for each in unbilled_spans(contract) if each.to_date >= held.reading_date), None)
    if span:
        row.period_start, row.period_end = span.period.start, span.period.last
        ruling = contract.rulings.get(span.to_date)
        with suppress(UnbillableError):
            row.usage, _meters, _basis = usage_of(contract, span, ruling.agreed_usage if ruling else None)
    return row


def _skipped(pk: int, contract: LoadedContract | None, month: date, today: date) -> Row:
    if contract is None:
        return Row(pk, Outcome.SKIPPED.value, Skip.ENDED.value)
    awaited = next(unbilled_spans(contract), None)
    row = _of_span(pk, Outcome.SKIPPED, awaited) if awaited else Row(pk, Outcome.SKIPPED.value)
    row.reason = why_skipped(contract, awaited, month=month, today=today).value
    return row


def _of_span(pk: int, outcome: DryRunRow.Outcome, span: Span) -> Row:
    return Row(
        pk, outcome.value, month=span.month, period_start=span.period.start, period_end=span.period.last
    )


def _sent_for(issue: Issue) -> Iterator[str]:
    if issue.draft.contract.email:
        yield "mails"
    if notices.wants_paper(issue) or not issue.draft.contract.email:
        yield "letters"
    if notices.needs_slip(issue):
        yield "slips"
