"""Closing a month, after which its report never changes."""

from collections.abc import Iterator
from datetime import date

from django.db import transaction
from django.db.models import Count, Max, Min, QuerySet, Sum
from django.utils.translation import gettext as _

from billing.contracts.locks import lock_all_contracts
from billing.ledger.models import LedgerEntry
from billing.payments.accounting.report_job import start_monthly_report
from billing.payments.models import ClosedMonth, Collection, Payment, Unrequested
from billing.statements.models import Hold
from core import audit, formats
from core.dates import add_months, month_of
from core.errors import RefusalError
from core.models import Job


def is_closed(month: date) -> bool:
    return month < ClosedMonth.first_open_day()


def require_ended(month: date, today: date) -> None:
    if month >= month_of(today):
        raise RefusalError(
            _("%(month)sは、まだ終わっていないため締められません。") % {"month": formats.month(month)}
        )


def awaited(month: date) -> Iterator[str]:
    """What belongs to the month or before, and would be reported in a later one if it were closed now."""
    following = add_months(month, 1)
    asked = Collection.objects.still_to_come().filter(batch__date__lt=following, batch__sent=True)
    for text, rows in (
        (_("結果を取り込んでいない請求が %(count)s 件（%(amount)s）あります。"), asked),
        (
            _("予定日を過ぎても請求データに載せていない請求が %(count)s 件（%(amount)s）あります。"),
            Unrequested.objects.still_waiting().filter(date__lt=following),
        ),
        (
            _("照合待ちの入金が %(count)s 件（%(amount)s）あります。"),
            Payment.objects.filter(state=Payment.State.UNMATCHED, date__lt=following),
        ),
    ):
        yield from _counted(text, rows)
    if held := Hold.objects.filter(closed_at=None, month__lte=month).count():
        yield _("保留中で、請求していない契約が %(count)s 件あります。") % {"count": held}


def _counted(text: str, rows: QuerySet) -> Iterator[str]:
    sums = rows.aggregate(count=Count("pk"), total=Sum("amount"))
    if sums["count"]:
        yield text % {"count": sums["count"], "amount": formats.yen(sums["total"])}


@transaction.atomic
def close_month(month: date, *, today: date, actor: audit.Actor) -> list[ClosedMonth]:
    """Close it and every open month before it, and start their final reports. Repeating it does nothing."""
    require_ended(month, today)
    lock_all_contracts()  # a payment under way may be dated in it
    ledger = LedgerEntry.objects.aggregate(first_day=Min("entry_date"), last_id=Max("pk", default=0))
    first_used = month_of(min(ledger["first_day"] or month, month))
    each, closed = max(first_used, ClosedMonth.first_open_day()), []
    while each <= month:
        job = start_monthly_report(month=each, actor=actor)
        closed.append(
            ClosedMonth.objects.create(
                month=each, job=job, last_entry_id=ledger["last_id"], actor=actor.label
            )
        )
        audit.record(actor, "月の締め", closed[-1], reason=" ".join(awaited(each)))
        each = add_months(each, 1)
    return closed


@transaction.atomic
def report_of(month: date, *, actor: audit.Actor) -> Job:
    """The job with the month's report: for a closed month, always the same one."""
    closed = ClosedMonth.objects.select_for_update().filter(month=month).first()
    if closed and closed.job and closed.job.state in (Job.State.RUNNING, Job.State.DONE):
        return closed.job
    job = start_monthly_report(month=month, actor=actor)
    if closed:
        closed.job = job
        closed.save(update_fields=["job"])
    return job
