"""Issuing what a dry run showed, and showing the workings behind its rows."""

from datetime import date

from django.db import transaction

from billing.statements.dry_runs import freshness
from billing.statements.issuing.unbilled import Drafted, draft_unbilled
from billing.workflows import bill_run
from core import audit
from core.audit import Actor
from core.errors import RefusalError
from core.jobs import control
from core.models import Job
from tariffs.published import PublishedRates


def run_of(dry_run: Job) -> Job | None:
    """The run that was confirmed from it."""
    return Job.objects.filter(pk=dry_run.params.get("confirmed_as")).first()


def is_old(dry_run: Job, today: date) -> bool:
    """Due dates, and which periods are over, go by the day."""
    return dry_run.params["today"] != today.isoformat()


@transaction.atomic
def confirm(dry_run: Job, *, today: date, actor: Actor, despite_changes: bool = False) -> Job:
    """Start the real run on the same conditions. Confirming again returns that run."""
    dry_run = Job.objects.select_for_update().get(pk=dry_run.pk)
    if run := run_of(dry_run):
        return run
    if dry_run.state != Job.State.DONE:
        raise RefusalError("試算が終わっていないため、発行できません。")
    if is_old(dry_run, today):
        raise RefusalError("この試算は今日のものではありません。試算をやり直してください。")
    changes = freshness.changes_since(dry_run)
    if changes and not despite_changes:
        raise RefusalError("試算の後に変更があったため、発行していません。試算をやり直してください。")
    counts = control.progress(dry_run).counts
    expected = {"job": dry_run.pk, "issued": counts["issued"], "amount": counts["amount"]}
    run = bill_run.start_run(actor=actor, expected=expected, **bill_run.conditions(dry_run))
    dry_run.params["confirmed_as"] = run.pk
    dry_run.save(update_fields=["params"])
    if changes:
        audit.record(actor, "試算の後の変更を承知で発行", run, reason="。".join(changes))
    return run


def workings(dry_run: Job, contract_id: int, *, today: date) -> Drafted:
    """One contract's unbilled periods, rated afresh."""
    month, rates = date.fromisoformat(dry_run.params["month"]), PublishedRates()
    contracts = bill_run.load_settled(dry_run, [contract_id], rates, today)
    return draft_unbilled(contracts.values(), rates, month=month, today=today)
