"""Recalculation as a job: a preview stores what would change, and applying issues it.

Given `parties`, it rates nothing, and corrects only the bills' issuer or addressee.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from django.conf import settings
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from billing.contracts.locks import lock_contracts
from billing.payments.collecting import in_flight
from billing.statements import selection
from billing.statements.corrections.flags import flag_changes
from billing.statements.corrections.invoices import propose_invoices
from billing.statements.corrections.proposals import Proposals, propose
from billing.statements.corrections.reissuing import as_issues
from billing.statements.corrections.revisions import Revision
from billing.statements.models import Bill, Difference, Waiver
from billing.workflows.issuing import issue
from core import clock
from core.audit import Actor
from core.dates import months_between
from core.db.bulk import among, insert_new
from core.errors import RefusalError
from core.jobs import control
from core.jobs.work import Outcome
from core.language import in_japanese
from core.models import Job
from tariffs.published import PublishedRates

KIND = "recalculate"
COLUMNS = ("contract_number", "period_end", "old_total", "new_total")
INVOICE_COLUMNS = ("contract_number", "bill_number", "corrected")

_MONTHS_A_CHUNK, _LONGEST_HISTORY = 4, 60


def start_recalculation(
    *,
    first: date,
    last: date,
    actor: Actor,
    contracts: Sequence[str] = (),
    flagged_only: bool = False,
    decreases_only: bool = False,
    parties: Sequence[str] = (),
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
        "decreases_only": decreases_only,
        "contracts": list(contracts),
        "flagged_only": flagged_only,
        "parties": list(parties),
        "apply": apply,
        "reason": reason.strip(),
        "preview": preview,
    }
    chunks = list(selection.chunks(_chosen(selection.select(params), params), _chunk_size(first, last)))
    what = "修正インボイス" if parties else "再計算"
    title = f"{first.year}年{first.month}月〜{last.year}年{last.month}月分の{what}（{'訂正' if apply else '確認'}）"
    return control.start(kind=KIND, title=title, params=params, chunks=chunks, actor=actor, reason=reason)


def apply_preview(preview: Job, *, actor: Actor, reason: str) -> Job:
    if preview.kind != KIND or preview.params["apply"] or preview.state != Job.State.DONE:
        raise RefusalError(_("完了した再計算の確認だけを適用できます。"))
    first, last = _months(preview.params)
    return start_recalculation(
        first=first,
        last=last,
        actor=actor,
        contracts=preview.params["contracts"],
        flagged_only=preview.params["flagged_only"],
        decreases_only=preview.params.get("decreases_only", False),
        parties=preview.params.get("parties", ()),
        apply=True,
        reason=reason,
        preview=preview.pk,
    )


def difference_table(job: Job) -> tuple[str, Sequence[str], Iterator[tuple[object, ...]]]:
    """Its name, its columns and its rows."""
    name, columns = ("invoices", INVOICE_COLUMNS) if job.params.get("parties") else ("recalculation", COLUMNS)
    rows = Difference.objects.filter(job=job, problem="", left_as_is=False).order_by(
        "contract__number", "period_end"
    )
    return f"{name}-{job.pk}", columns, rows.values_list("contract__number", *columns[1:]).iterator(5000)


def proposals_of(job: Job, contract_ids: Sequence[int], rates: PublishedRates) -> Proposals:
    first, last = _months(job.params)
    if parties := job.params.get("parties"):
        return propose_invoices(contract_ids, rates, first=first, last=last, which=parties)
    return propose(
        contract_ids, rates, first=first, last=last, decreases_only=job.params.get("decreases_only", False)
    )


@in_japanese()
def recalculate_chunk(job: Job, chunk: dict[str, Any]) -> Outcome:
    params, rates = job.params, selection.published_rates(job)
    contracts = _chosen(selection.in_chunk(job, chunk), params)
    ids = lock_contracts(contracts) if params["apply"] else list(contracts.values_list("pk", flat=True))
    proposals = proposals_of(job, ids, rates)
    if params["preview"]:
        _refuse_what_was_not_shown(proposals, params["preview"])
    already_sent = _already_sent(proposals)
    if params["apply"]:
        today = clock.today()
        _record_waivers(job, proposals, today)
        issues = as_issues(list(proposals.possible.values()), today=today, reason=params["reason"])
        issue(issues, today=today, author=job.actor)
        if not params.get("parties"):
            Bill.objects.filter(pk__in=proposals.examined).exclude(review="").update(review="")
    _store_differences(job, proposals, already_sent)

    outcome = Outcome()
    outcome.counts.update(
        examined=len(proposals.examined),
        changed=len(proposals.revisions),
        amount=sum(revision.change for _pk, revision in proposals.revisions),
        held=len(proposals.problems),
    )
    waived = [each.change for _pk, each in proposals.left_as_is]
    waived += [each.waived for _pk, each in proposals.revisions if each.waived]
    if waived:
        outcome.counts.update(waivers=len(waived), waived=sum(waived))
    if already_sent:
        outcome.counts.update(already_sent=len(already_sent))
    return outcome


def _refuse_what_was_not_shown(proposals: Proposals, preview_id: int) -> None:
    """That includes a request that has gone to the bank since."""
    shown = defaultdict(set)
    rows = Difference.objects.filter(among("contract_id", proposals.possible), job=preview_id, problem="")
    for row in rows:
        shown[row.contract_id].add(_as_shown(row))
    found = defaultdict(set)
    for row in _differences(proposals, _already_sent(proposals)):
        found[row.contract_id].add(_as_shown(row))
    for pk in found:
        if found[pk] != shown[pk]:
            proposals.refuse(pk, _("確認した後に内容が変わりました。もう一度確認してください。"))


def _as_shown(row: Difference) -> tuple[object, ...]:
    return row.bill_number, row.old_total, row.new_total, row.waived, row.already_sent, row.corrected


def _already_sent(proposals: Proposals) -> dict[str, str]:
    """A warning for each changing bill that a bank or a provider has been asked to collect."""
    of_money = [(pk, each) for pk, each in proposals.revisions if not each.corrected]
    warnings = in_flight.warnings_by_bill({pk for pk, _revision in of_money})
    return {each.number: warnings[each.number] for _pk, each in of_money if each.number in warnings}


def _record_waivers(job: Job, proposals: Proposals, today: date) -> None:
    why = {"date": today, "reason": job.params["reason"], "author": job.actor}
    Waiver.objects.bulk_create(
        Waiver(statement_id=each.old.statement.number, amount=each.change, **why)
        for _pk, each in proposals.left_as_is
        if each.old
    )


def _differences(proposals: Proposals, already_sent: Mapping[str, str]) -> list[Difference]:
    def difference(contract_id: int, revision: Revision, **values: Any) -> Difference:
        return Difference(
            contract_id=contract_id,
            bill_number=revision.number,
            period_end=revision.last_day,
            old_total=revision.old_total,
            **values,
        )

    rows = [
        difference(
            pk,
            each,
            new_total=each.new_total,
            waived=each.waived,
            corrected="、".join(map(str, each.corrected)),
            already_sent=already_sent.get(each.number, ""),
        )
        for pk, each in proposals.revisions
    ]
    for pk, each in proposals.left_as_is:
        rows.append(difference(pk, each, new_total=each.old_total, waived=each.change, left_as_is=True))
    return rows


def _store_differences(job: Job, proposals: Proposals, already_sent: Mapping[str, str]) -> None:
    rows = _differences(proposals, already_sent)
    rows += [Difference(contract_id=pk, problem=problem) for pk, problem in proposals.problems.items()]
    for row in rows:
        row.job = job
    insert_new(Difference, rows)


def _chunk_size(first: date, last: date) -> int:
    """Memory stays flat however long the range: 2,000 contracts for up to 4 months, and 666 for 12."""
    months = min(months_between(first, last) + 1, _LONGEST_HISTORY)
    if months <= _MONTHS_A_CHUNK:
        return settings.CHUNK_SIZE
    return max(1, settings.CHUNK_SIZE * _MONTHS_A_CHUNK // months)


def _months(params: Mapping[str, Any]) -> tuple[date, date]:
    return date.fromisoformat(params["first"]), date.fromisoformat(params["last"])


def _chosen(contracts: QuerySet, params: Mapping[str, Any]) -> QuerySet:
    if not params["flagged_only"]:
        return contracts
    flagged = Bill.objects.filter(contract=OuterRef("pk"), month__range=_months(params)).exclude(review="")
    return contracts.filter(Exists(flagged))
