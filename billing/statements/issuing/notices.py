"""Telling customers of their new statements, by mail and on paper."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.utils import translation

from billing.statements import brought_forward
from billing.statements.issuing.issues import Dating, Issue, Kind
from billing.statements.models import Bill, Statement
from core import outbox, paper
from core.models import OutboxMessage


def queue_notices(issues: Sequence[Issue]) -> None:
    # The letters come first, so that none is added in place of the mail.
    paper.queue("statement", [issue.number for issue in issues if wants_paper(issue)])
    outbox.queue("statement", [_mail(issue) for issue in issues])
    paper.queue("slip", [issue.draft.number for issue in issues if needs_slip(issue)])


def _mail(issue: Issue) -> outbox.Notice:
    contract, number = issue.draft.contract, issue.number
    context = {
        "kind": issue.kind,
        "number": number,
        "name": contract.name,
        "fuel": contract.fuel,
        "month": issue.draft.month,
        "total": issue.draft.document.rating.total,
        "due_date": issue.due_date,
    }
    if balance := issue.draft.document.inputs.brought_forward:
        context["brought_forward"] = balance
    if issue.previous:
        context |= {"previous_total": issue.previous.total, "reason": issue.reason}
    if issue.increase_due_date and issue.increase_due_date != issue.due_date:
        context["increase_due_date"] = issue.increase_due_date
    if issue.dating is Dating.EXTENDED:
        context["extended"] = True
    if issue.handover and issue.kind is not Kind.CORRECTION:
        context["handover"] = True
    return outbox.Notice(f"statement:{number}", contract.email, contract.language, context)


def refresh_mail(message: OutboxMessage, today: date) -> dict[str, Any]:
    """A revision's mail says what it corrects or returns. That of a statement since revised says so."""
    context = dict(message.context)
    with translation.override(message.language):
        if "previous_total" in context:
            context |= _of_revision(message.event)
        if balance := context.get("brought_forward"):
            context["to_pay"] = brought_forward.facts(balance, context["total"])
    if not Bill.objects.filter(revisions=message.event, statement=message.event).exists():
        context["superseded"] = True
    return context


def _of_revision(number: str) -> dict[str, Any]:
    statement = Statement.objects.select_related("basis", "previous__basis").get(pk=number)
    returned = statement.returned
    return {
        "previous": statement.previous_id,
        "corrected": [each._asdict() for each in statement.corrected],
        "returned": returned and {"total": returned.total, "facts": returned.facts},
    }


def wants_paper(issue: Issue) -> bool:
    facts = issue.draft.document.inputs.facts
    return facts is not None and "usage_notice" in facts.paper


def needs_slip(issue: Issue) -> bool:
    """A correction's slip is for `payments.follow_up` to send, since it depends on what has been paid."""
    content = issue.draft.document
    if issue.is_follow_up or not content.went_as_slip:
        return False
    return issue.difference + content.inputs.brought_forward > 0
