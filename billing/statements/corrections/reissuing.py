"""Turning proposed revisions into statements to issue. A bill that replaces others is their revision."""

from collections.abc import Mapping, Sequence
from datetime import date

from billing.statements.corrections.revisions import Original, Proposal, Revision
from billing.statements.issuing import issues
from billing.statements.issuing.drafts import Draft
from billing.statements.issuing.issues import Issue
from billing.statements.periods.loading import LoadedContract, load_cancelled
from billing.statements.stored import Stored


def as_issues(proposals: Sequence[Proposal], *, today: date, reason: str) -> list[Issue]:
    changing = [proposal for proposal in proposals if proposal.together]
    cancelled = load_cancelled(proposal.contract for proposal in changing)
    made = []
    for proposal in changing:
        for revisions in proposal.together:
            together = [_issue(proposal.contract, revision, cancelled, reason) for revision in revisions]
            if len(together) > 1:
                for issue in together:
                    issue.handover = together[0].number
            issues.date_increases(together, today=today)
            made += together
    return made


def _issue(
    contract: LoadedContract, revision: Revision, cancelled: Mapping[str, Stored], reason: str
) -> Issue:
    if revision.old and revision.new and revision.corrected:
        issue = issues.corrected_invoice(revision.new, revision.old.statement, reason=reason)
    elif revision.old and revision.new:
        issue = issues.correction(revision.new, revision.old.statement, reason=reason)
    elif revision.new:
        due_date = _inherited_due_date(revision.new, revision.replaces)
        issue = issues.replacement(revision.new, due_date, cancelled.get(revision.number), reason=reason)
    elif revision.old:
        issue = issues.cancellation(contract, *revision.old, reason=reason)
    issue.replaces = [original.bill.number for original in revision.replaces]
    return issue


def _inherited_due_date(draft: Draft, originals: Sequence[Original]) -> date | None:
    """The latest of the bills that it mostly covers, or else that of the bill with which it shares most.

    A bill for 11 June to 12 July replaces July's bill and two days of August's. It is due as July's was.
    """

    def shared(original: Original) -> int:
        return original.bill.period.shared_days(draft.period)

    covered = [original for original in originals if 2 * shared(original) > original.bill.period.days]
    dates = [original.statement.due_date for original in covered or [max(originals, key=shared)]]
    return max(filter(None, dates), default=None)
