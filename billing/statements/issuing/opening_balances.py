"""Showing a balance brought from another system with a contract's next bill."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Exists, OuterRef
from msgspec.structs import replace

from billing.ledger import due_dates, posting
from billing.ledger.models import LedgerEntry
from billing.ledger.position import positions
from billing.statements.issuing.issues import Issue
from core.db.bulk import among

Kind = LedgerEntry.Kind


def bring_forward(issues: Sequence[Issue], today: date) -> list[posting.Posting]:
    """Put the balances on the statements. Returns the entries that date them, to follow the bills' own."""
    carriers: dict[int, Issue] = {}
    for issue in issues:
        if issue.previous:
            _repeat(issue, issue.previous.document.inputs.brought_forward)
        elif _may_carry(issue, today):
            carriers.setdefault(issue.draft.contract.id, issue)
    waiting = _not_shown_yet(carriers) if carriers else set()
    if not waiting:
        return []
    postings = []
    for pk, position in positions(sorted(waiting)).items():
        issue = carriers[pk]
        _show(issue, sum(debt.owed for debt in position.unpaid if debt.awaits_bill) - position.credit)
        postings.append(
            posting.opening_shown(
                pk, bill_number=issue.draft.number, due_date=issue.due_date, debit_date=issue.debit_date
            )
        )
    return postings


def _may_carry(issue: Issue, today: date) -> bool:
    """A replacement, or a bill that keeps a date which is upon the customer, would leave no time to pay."""
    if issue.replaces or issue.kind is not Kind.CHARGE or issue.handover:
        return False
    return issue.due_date is None or due_dates.leaves_time_to_pay(issue.due_date, told=today)


def _not_shown_yet(carriers: dict[int, Issue]) -> set[int]:
    shown_since = LedgerEntry.objects.filter(
        contract=OuterRef("contract"), kind=Kind.SHOWN, pk__gt=OuterRef("pk")
    )
    openings = LedgerEntry.objects.filter(among("contract_id", carriers), kind=Kind.OPENING)
    return set(openings.filter(~Exists(shown_since)).values_list("contract_id", flat=True)) & carriers.keys()


def _repeat(issue: Issue, amount: int) -> None:
    """A revision shows what its bill first did. A cancellation asks for nothing, so it shows nothing."""
    _show(issue, 0 if issue.cancels else amount)


def _show(issue: Issue, amount: int) -> None:
    content = issue.draft.document
    if amount != content.inputs.brought_forward:
        inputs = replace(content.inputs, brought_forward=amount)
        issue.draft = issue.draft._replace(document=content._replace(inputs=inputs))
