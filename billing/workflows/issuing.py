"""Issuing statements, and letting payments follow those that correct a bill."""

from collections.abc import Sequence
from datetime import date

from billing.payments import follow_up
from billing.statements.issuing.issues import Issue
from billing.statements.issuing.writing import write_statements


def issue(issues: Sequence[Issue], *, today: date, author: str) -> None:
    """The caller holds the contracts' locks."""
    write_statements(issues, today=today, author=author)
    issues = [each for each in issues if not each.parties_only]
    if corrected := {each.draft.number: each.draft.contract.id for each in issues if each.is_follow_up}:
        follow_up.after_correction(corrected, today)
    # After its last bill, what a contract has in credit is a refund.
    if ending := {each.draft.contract.id for each in issues if each.draft.contract.end_date}:
        follow_up.follow(ending - set(corrected.values()), today)
