"""Recalculation as a job: a preview stores what would change, and applying issues it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from django.conf import settings
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from billing.contracts.locks import lock_contracts
from billing.statements import selection
from billing.statements.accounts import Account, Billed, load_accounts
from billing.statements.flags import flag_changes
from billing.statements.issue import issue
from billing.statements.models import Bill, Difference
from billing.statements.plausibility import implausible
from billing.statements.revise import Revision, as_issues, billed_periods, load_stored, revise
from core.audit import Actor
from core.dates import add_months
from core.db.bulk import among, insert_rows
from core.errors import RefusalError
from core.jobs import control
from core.jobs.work import Outcome
from core.language import in_japanese
from core.models import Job
from tariffs.ratebook import RateBook, UnbillableError

KIND = "recalculate"
COLUMNS = ("contract_number", "period_end", "old_total", "new_total")

# A chunk holds this many months of its contracts' statements at most, however long the range is.
_MONTHS_A_CHUNK = 4


def start_recalculation(
    *,
    first: date,
    last: date,
    today: date,
    actor: Actor,
    contracts: Sequence[str] = (),
    flagged_only: bool = False,
    apply: bool = False,
    reason: str = "",
    preview: int | None = None,
) -> Job:
    """Queue a recalculation of the billing months `first` through `last`.

    With `preview`, the id of an earlier job, a contract is corrected only if it comes out as shown there.
    """
    if last < first:
        raise RefusalError(_("終わりの月が、始まりの月より前になっています。"))
    if apply and not reason.strip():
        raise RefusalError(_("訂正には理由が必要です。お客さまにも表示されます。"))
    selection.require_contracts(contracts)
    flag_changes()
    params = {
        "first": first.isoformat(),
        "last": last.isoformat(),
        "today": today.isoformat(),
        "contracts": list(contracts),
        "flagged_only": flagged_only,
        "apply": apply,
        "reason": reason.strip(),
        "preview": preview,
    }
    months = (last.year - first.year) * 12 + last.month - first.month + 1
    size = max(1, settings.CHUNK_SIZE * _MONTHS_A_CHUNK // max(_MONTHS_A_CHUNK, min(months, 60)))
    chunks = list(selection.chunks(_chosen(selection.select(params), params), size))
    title = f"{first.year}年{first.month}月〜{last.year}年{last.month}月分の再計算（{'訂正' if apply else '確認'}）"
    return control.start(kind=KIND, title=title, params=params, chunks=chunks, actor=actor, reason=reason)


def apply_preview(preview: Job, *, today: date, actor: Actor, reason: str) -> Job:
    if preview.kind != KIND or preview.params["apply"] or preview.state != Job.State.DONE:
        raise RefusalError(_("完了した再計算の確認だけを適用できます。"))
    first, last = _months(preview.params)
    return start_recalculation(
        first=first,
        last=last,
        today=today,
        actor=actor,
        contracts=preview.params["contracts"],
        flagged_only=preview.params["flagged_only"],
        apply=True,
        reason=reason,
        preview=preview.pk,
    )


def difference_rows(job: Job) -> Iterator[tuple[object, ...]]:
    """The rows of `COLUMNS`."""
    rows = Difference.objects.filter(job=job, problem="").order_by("contract__number", "period_end")
    return rows.values_list("contract__number", "period_end", "old_total", "new_total").iterator(5000)


def revise_contracts(
    ids: Sequence[int], book: RateBook, params: Mapping[str, Any]
) -> tuple[dict[int, tuple[Account, list[Revision], list[str]]], dict[int, str]]:
    """Each contract's revisions and examined bills; and for those that cannot be recalculated, why."""
    first, last = _months(params)

    def wanted(bill: Billed) -> bool:
        return first <= bill.month <= last

    accounts = load_accounts(ids, book, add_months(first, -2), anchor_before=add_months(first, -1))
    stored = load_stored(
        [b.statement_id for account in accounts for b in billed_periods(account) if wanted(b)]
    )
    found, problems = {}, {}
    for account in accounts:
        try:
            found[account.id] = (account, *revise(account, book, wanted, stored))
        except UnbillableError as error:
            problems[account.id] = str(error)
    remeasured = [
        r.new
        for _account, revisions, _examined in found.values()
        for r in revisions
        if r.new and (not r.bill or r.new.document.facts.usage != r.bill.usage)
    ]
    for contract_id, (_draft, cause) in implausible(remeasured).items():
        problems[contract_id] = str(cause)
        del found[contract_id]
    return found, problems


@in_japanese()
def recalculate_chunk(job: Job, chunk: dict[str, Any]) -> Outcome:
    params, book = job.params, selection.rate_book(job)
    contracts = _chosen(selection.in_chunk(job, chunk), params)
    ids = lock_contracts(contracts) if params["apply"] else list(contracts.values_list("pk", flat=True))
    found, problems = revise_contracts(ids, book, params)
    if params["preview"]:
        shown = defaultdict(set)
        rows = Difference.objects.filter(among("contract_id", ids), job=params["preview"], problem="")
        for contract_id, *values in rows.values_list("contract_id", "bill_number", "old_total", "new_total"):
            shown[contract_id].add(tuple(values))
        for contract_id, (_account, revisions, _examined) in list(found.items()):
            if revisions and {(r.number, *r.totals) for r in revisions} != shown[contract_id]:
                problems[contract_id] = _("確認した後に内容が変わりました。もう一度確認してください。")
                del found[contract_id]

    changed = [
        (account, revision) for account, revisions, _examined in found.values() for revision in revisions
    ]
    examined = [number for _account, _revisions, numbers in found.values() for number in numbers]
    if params["apply"]:
        issue(
            as_issues(changed, params["reason"]), today=date.fromisoformat(params["today"]), author=job.actor
        )
        Bill.objects.filter(pk__in=examined).exclude(review="").update(review="")
    columns = ("contract", "bill_number", "period_end", "old_total", "new_total")
    insert_rows(
        Difference, columns, [(a.id, r.number, r.last_day, *r.totals) for a, r in changed], job=job.pk
    )
    insert_rows(Difference, ("contract", "problem"), problems.items(), job=job.pk)

    outcome = Outcome()
    amount = sum((new or 0) - (old or 0) for old, new in (revision.totals for _account, revision in changed))
    outcome.counts.update(examined=len(examined), changed=len(changed), amount=amount, held=len(problems))
    return outcome


def _months(params: Mapping[str, Any]) -> tuple[date, date]:
    return date.fromisoformat(params["first"]), date.fromisoformat(params["last"])


def _chosen(contracts: QuerySet, params: Mapping[str, Any]) -> QuerySet:
    if not params["flagged_only"]:
        return contracts
    flagged = Bill.objects.filter(contract=OuterRef("pk"), month__range=_months(params)).exclude(review="")
    return contracts.filter(Exists(flagged))
