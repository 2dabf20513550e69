"""The bill run: find each complete, unbilled period of a chunk of contracts and issue its statement."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.locks import lock_contracts
from billing.statements import selection
from billing.statements.corrections import overestimates
from billing.statements.corrections.flags import flag_changes
from billing.statements.issuing.holds import record_holds
from billing.statements.issuing.issues import charges
from billing.statements.issuing.unbilled import draft_unbilled
from billing.statements.models import Statement
from billing.statements.periods.loading import load_contracts, still_open
from billing.workflows.issuing import issue
from core import audit, clock
from core.audit import Actor
from core.dates import add_months
from core.errors import RefusalError
from core.jobs import control
from core.jobs.work import Outcome
from core.language import in_japanese
from core.models import Job
from tariffs.models import Plan

KIND = "bill"
NOTES_A_CHUNK = 100


def start_run(
    *,
    month: date,
    actor: Actor,
    dry_run: bool = False,
    keep_due_dates: bool = False,
    reading_day: int | None = None,
    plan: str = "",
    contracts: Sequence[str] = (),
) -> Job:
    """Queue a run over the periods of `month` and earlier, and return without waiting for it."""
    selection.require_contracts(contracts)
    if plan and not Plan.objects.filter(code=plan).exists():
        raise RefusalError(_("このコードのプランはありません。"))
    flag_changes()  # or the bills of this run would be flagged for changes that they already include
    params = {
        "month": month.isoformat(),
        "keep_due_dates": keep_due_dates,
        "dry_run": dry_run,
        "reading_day": reading_day,
        "plan": plan,
        "contracts": list(contracts),
    }
    title = f"{month.year}年{month.month}月分の請求" + ("（試算）" if dry_run else "")
    chunks = list(selection.chunks(selection.select(params)))
    with transaction.atomic():
        job = control.start(kind=KIND, title=title, params=params, chunks=chunks, actor=actor)
        if keep_due_dates and not dry_run:
            audit.record(actor, "支払期日を延ばさない請求", job, {"--keep-due-dates": ("", "はい")})
    return job


@in_japanese()  # holds are for staff, whoever started the run
def bill_chunk(job: Job, chunk: dict[str, Any]) -> Outcome:
    month = date.fromisoformat(job.params["month"])
    today = clock.today()  # a run that was stopped and resumed issues on the day of resuming
    since = add_months(month, -1)
    rates = selection.published_rates(job)
    in_chunk = selection.in_chunk(job, chunk)
    ids = lock_contracts(still_open(in_chunk, since))
    contracts = {contract.id: contract for contract in load_contracts(ids, rates, since)}

    overestimated = [pk for pk, contract in contracts.items() if overestimates.may_be_overestimated(contract)]
    if overestimated:
        with transaction.atomic():
            for pk in overestimated:
                corrections = overestimates.lower_estimates(pk, rates, today=today, author=job.actor)
                issue(corrections, today=today, author=job.actor)
            contracts |= {contract.id: contract for contract in load_contracts(overestimated, rates, since)}
            transaction.set_rollback(job.params["dry_run"])

    drafts, holds = draft_unbilled(contracts.values(), rates, month=month, today=today)
    issues = charges(drafts, today=today, keep_due_dates=job.params.get("keep_due_dates", False))
    if not job.params["dry_run"]:
        issue(issues, today=today, author=job.actor)
        record_holds(ids, holds, month)

    outcome = Outcome()
    outcome.counts.update(f"held:{held.reason}" for held in holds.values())
    billed_or_held = holds.keys() | {draft.contract.id for draft in drafts}
    outcome.counts.update(
        issued=len(drafts),
        amount=sum([draft.document.rating.total for draft in drafts]),
        held=len(holds),
        extended=len([each for each in issues if each.dating is Statement.Dating.EXTENDED]),
        skipped=in_chunk.count() - len(billed_or_held),
    )
    for pk, held in list(holds.items())[:NOTES_A_CHUNK]:
        outcome.notes.append([contracts[pk].number, held.reason, held.detail])
    return outcome
