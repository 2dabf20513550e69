"""The bill run: find each complete, unbilled period of a chunk of contracts and issue its statement."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.locks import lock_contracts
from billing.statements import selection
from billing.statements.corrections import overestimates
from billing.statements.corrections.flags import flag_changes
from billing.statements.dry_runs import freshness, rows
from billing.statements.issuing.finals import later_finals
from billing.statements.issuing.holds import record_holds
from billing.statements.issuing.issues import charges
from billing.statements.issuing.unbilled import draft_unbilled
from billing.statements.models import Statement
from billing.statements.periods.loading import LoadedContract, load_contracts, still_open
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
from tariffs.published import PublishedRates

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
    expected: Mapping[str, int] | None = None,
) -> Job:
    """Queue a run over the periods of `month` and earlier, and return without waiting for it.

    `expected` is the dry run that was confirmed: its `job`, and the `issued` and `amount` that it showed.
    """
    selection.require_contracts(contracts)
    if plan and not Plan.objects.filter(code=plan).exists():
        raise RefusalError(_("このコードのプランはありません。"))
    flag_changes()  # or the bills of this run would be flagged for changes that they already include
    params: dict[str, Any] = {
        "month": month.isoformat(),
        "keep_due_dates": keep_due_dates,
        "dry_run": dry_run,
        "reading_day": reading_day,
        "plan": plan,
        "contracts": list(contracts),
    }
    if expected:
        params["expected"] = dict(expected)
    if dry_run:
        params |= {
            "result_page": "dry_run_page",
            "today": clock.today().isoformat(),
            "last_ids": freshness.last_ids(),
            "left_out": selection.left_out(params).count(),
        }
    title = f"{month.year}年{month.month}月分の請求" + ("（試算）" if dry_run else "")
    chunks = list(selection.chunks(selection.select(params)))
    with transaction.atomic():
        job = control.start(kind=KIND, title=title, params=params, chunks=chunks, actor=actor)
        if keep_due_dates and not dry_run:
            audit.record(actor, "支払期日を延ばさない請求", job, {"--keep-due-dates": ("", "はい")})
    return job


def conditions(job: Job) -> dict[str, Any]:
    """The arguments that make `start_run` cover the same periods."""
    given = {name: job.params[name] for name in ("keep_due_dates", "reading_day", "plan", "contracts")}
    return {"month": date.fromisoformat(job.params["month"]), **given}


def unlike_dry_run(job: Job, counts: Mapping[str, int]) -> bool:
    expected = job.params.get("expected")
    if not expected or job.state != Job.State.DONE:
        return False
    return any(counts[name] != expected[name] for name in ("issued", "amount"))


def load_settled(
    job: Job, ids: Collection[int], rates: PublishedRates, today: date
) -> dict[int, LoadedContract]:
    """The contracts, with estimates that proved too high lowered. A dry run stores none of that."""
    since = add_months(date.fromisoformat(job.params["month"]), -1)
    contracts = {contract.id: contract for contract in load_contracts(ids, rates, since)}

    overestimated = [pk for pk, contract in contracts.items() if overestimates.may_be_overestimated(contract)]
    if overestimated:
        with transaction.atomic():
            for pk in overestimated:
                corrections = overestimates.lower_estimates(pk, rates, today=today, author=job.actor)
                issue(corrections, today=today, author=job.actor)
            contracts |= {contract.id: contract for contract in load_contracts(overestimated, rates, since)}
            transaction.set_rollback(job.params["dry_run"])
    return contracts


@in_japanese()  # holds are for staff, whoever started the run
def bill_chunk(job: Job, chunk: dict[str, Any]) -> Outcome:
    month = date.fromisoformat(job.params["month"])
    today = clock.today()  # a run that was stopped and resumed issues on the day of resuming
    since = add_months(month, -1)
    rates = selection.published_rates(job)
    in_chunk = selection.in_chunk(job, chunk)
    ids = lock_contracts(still_open(in_chunk, since))
    contracts = load_settled(job, ids, rates, today)

    drafts, holds = draft_unbilled(contracts.values(), rates, month=month, today=today)
    issues = charges(drafts, today=today, keep_due_dates=job.params.get("keep_due_dates", False))
    outcome = Outcome()
    if job.params["dry_run"]:
        every_id = list(in_chunk.values_list("pk", flat=True))
        outcome.counts.update(rows.record(job, every_id, contracts, issues, holds, month=month, today=today))
    else:
        issue(issues, today=today, author=job.actor)
        record_holds(ids, holds, month)

    if waiting := later_finals(contracts.values(), holds, month=month, today=today):
        outcome.counts.update(finals_waiting=len(waiting))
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
