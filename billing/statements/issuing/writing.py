"""Writing statements, each with its bill, ledger entry and notice. The caller holds the contracts' locks."""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct

from billing.ledger import posting
from billing.ledger.models import PendingItem
from billing.statements import document
from billing.statements.issuing import notices, opening_balances
from billing.statements.issuing.issues import Issue
from billing.statements.models import Basis, Bill, Replacement, Statement
from core.db.bulk import insert_records, update_records, update_rows
from tariffs.rating.inputs import ENDING
from tariffs.rating.rounding import Usage


class BillRow(Struct, gc=False):
    number: str
    contract: int
    statement: str
    in_force: bool
    month: date
    reading_date: date
    start_date: date | None
    end_date: date | None
    usage: Usage | None
    carried_discount: int
    is_final: bool


class StatementRow(Struct, gc=False):
    number: str
    bill: str
    revision: int
    previous: str | None
    cancels: bool
    parties_only: bool
    month: date
    total: int
    tax: int
    late_charge: int
    due_date: date | None
    increase_due_date: date | None
    dating: str
    reason: str
    basis: str
    inputs: str
    result: str


def write_statements(issues: Sequence[Issue], *, today: date, author: str) -> None:
    of_money = [issue for issue in issues if not issue.parties_only]
    balances_shown = opening_balances.bring_forward(issues, today)
    _write_bases(issues)
    _write_bills(of_money)
    repointed = [(issue.draft.number, issue.number) for issue in issues if issue.parties_only]
    update_rows(Bill, ("number", "statement"), repointed)
    insert_records(Statement, [_statement_row(issue) for issue in issues], issued_date=today, author=author)
    _write_replacements(issues)
    posting.post([_posting(issue) for issue in of_money] + balances_shown, today=today)
    notices.queue_notices(issues)
    _claim_items(of_money)


def _write_bases(issues: Sequence[Issue]) -> None:
    contents = dict(map(document.encode_basis, {issue.draft.document.basis for issue in issues}))
    stored = set(Basis.objects.filter(pk__in=contents).values_list("pk", flat=True))
    # Sorted, so that two chunks that store the same new bases cannot deadlock.
    new = [Basis(digest, contents[digest]) for digest in sorted(contents.keys() - stored)]
    Basis.objects.bulk_create(new, ignore_conflicts=True)


def _write_bills(issues: Sequence[Issue]) -> None:
    revised = [_bill_row(issue) for issue in issues if issue.previous]
    # Neighbours may trade days, so all step out of force before any takes its new dates.
    Bill.objects.filter(pk__in=[row.number for row in revised]).update(in_force=False, review="")
    update_records(Bill, revised)
    insert_records(Bill, [_bill_row(issue) for issue in issues if not issue.previous])


def _bill_row(issue: Issue) -> BillRow:
    draft = issue.draft
    facts, period = draft.document.inputs.facts, draft.document.period
    return BillRow(
        number=draft.number,
        contract=draft.contract.id,
        statement=issue.number,
        in_force=not issue.cancels,
        month=draft.month,
        reading_date=draft.reading_date,
        start_date=period.start if period else None,
        end_date=period.end if period else None,
        usage=facts.usage if facts else None,
        carried_discount=draft.document.rating.carried_discount,
        is_final=facts is not None and facts.kind in ENDING,
    )


def _statement_row(issue: Issue) -> StatementRow:
    content = issue.draft.document
    digest, _json = document.encode_basis(content.basis)
    late_charges = [item.amount for item in content.items if item.kind in PendingItem.LATE_KINDS]
    return StatementRow(
        number=issue.number,
        bill=issue.draft.number,
        revision=issue.revision,
        previous=issue.previous.number if issue.previous else None,
        cancels=issue.cancels,
        parties_only=issue.parties_only,
        month=issue.draft.month,
        total=content.rating.total,
        tax=content.rating.tax,
        late_charge=0 if issue.cancels else sum(late_charges),
        due_date=issue.due_date,
        increase_due_date=issue.increase_due_date,
        dating=issue.dating,
        reason=issue.reason,
        basis=digest,
        inputs=document.encode(content.inputs),
        result=document.encode(content.rating),
    )


def _write_replacements(issues: Sequence[Issue]) -> None:
    Replacement.objects.bulk_create(
        Replacement(statement_id=issue.number, original_id=original)
        for issue in issues
        for original in issue.replaces
    )


def _posting(issue: Issue) -> posting.Posting:
    entry = posting.statement(
        issue.draft.contract.id,
        issue.kind,
        difference=issue.difference,
        bill_number=issue.draft.number,
        revision=issue.revision,
        due_date=issue.increase_due_date or issue.due_date,
        debit_date=issue.debit_date,
        reason=issue.reason,
    )
    if issue.handover:
        entry.handover, entry.bill_due_date = issue.handover, issue.due_date
    return entry


def _claim_items(issues: Sequence[Issue]) -> None:
    """A cancelled bill lets go of its items, for its replacement or the next bill to claim."""
    owners: dict[int, str] = {}
    for issue in issues:
        for item in issue.draft.items:
            if item.pk is None:  # a waiver, which came with its revision
                item.save()
            if issue.cancels:
                owners.setdefault(item.pk, "")
            else:
                owners[item.pk] = issue.draft.number
    update_rows(PendingItem, ("id", "bill_number"), list(owners.items()))
