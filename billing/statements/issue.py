"""Writing statements, each with its bill, ledger entry and notice. The caller holds the contracts' locks."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.utils.translation import gettext_noop

from billing.ledger.models import LedgerEntry, PendingItem
from billing.statements import document
from billing.statements.compose import Draft
from billing.statements.models import Basis, Bill, Statement
from core import outbox, paper
from core.business_days import business_day_from
from core.db.bulk import insert_rows, update_rows
from tariffs.rating.inputs import ENDING

INCREASE_DUE_DAYS = 30

# Called in the same transaction with the ids of the contracts whose bills were revised, and the day.
after_correction: list[Callable[[set[int], date], None]] = []

_BILL = ("number", "contract", "statement", "in_force", "month", "reading_date", "start_date", "end_date",
         "usage", "carried_discount", "is_final")  # fmt: skip
_STATEMENT = ("number", "bill", "revision", "previous", "cancels", "month", "total", "tax", "late_charge",
              "due_date", "increase_due_date", "reason", "basis", "inputs", "result")  # fmt: skip
_ENTRY = ("contract", "kind", "amount", "bill_number", "revision", "due_date", "note")
REISSUED = gettext_noop("取消後の再発行")


class Previous(NamedTuple):
    """The revision that a new one follows."""

    number: str
    revision: int
    total: int
    due_date: date | None
    cancels: bool


class Issue(NamedTuple):
    draft: Draft
    previous: Previous | None = None
    reason: str = ""
    cancels: bool = False


def first_issues(drafts: Sequence[Draft], reason: str = REISSUED) -> list[Issue]:
    """For periods with no bill in force. One whose bill was cancelled goes on from its last revision."""
    cancelled = [b.statement_id for d in drafts for b in d.account.bills if b.number == d.number]
    rows = Statement.objects.filter(pk__in=cancelled).values_list("bill_id", *Previous._fields)
    previous = {bill: Previous(*values) for bill, *values in rows}
    return [Issue(d, previous[d.number], reason) if d.number in previous else Issue(d) for d in drafts]


def issue(issues: Sequence[Issue], *, today: date, author: str) -> None:
    bases: dict[str, str] = {}
    new_bills: list[tuple[Any, ...]] = []
    revised_bills: list[tuple[Any, ...]] = []
    statements, entries, notices, on_paper, slips = [], [], [], [], []
    for draft, previous, reason, cancels in issues:
        account, content = draft.account, draft.document
        rating, facts = content.rating, content.inputs.facts
        revision = previous.revision + 1 if previous else 1
        number = f"{draft.number}-{revision}"
        digest, bases[digest] = document.encode_basis(content.basis)
        difference = rating.total - (previous.total if previous else 0)
        # A revision keeps its due date; only what it adds falls due later.
        due = previous.due_date if previous and not previous.cancels else draft.due_date
        increase_due = None
        if previous and due and difference > 0:
            increase_due = max(due, business_day_from(today + timedelta(days=INCREASE_DUE_DAYS)))
        late = sum([item.amount for item in content.items if item.kind in PendingItem.LATE_KINDS])

        (revised_bills if previous else new_bills).append(
            (draft.number, account.id, number, not cancels, draft.month, draft.reading_date,
             *(content.period or (None, None)), facts and facts.usage, rating.carried_discount,
             facts is not None and facts.kind in ENDING)
        )  # fmt: skip
        statements.append(
            (number, draft.number, revision, previous and previous.number, cancels, draft.month, rating.total,
             rating.tax, 0 if cancels else late, due, increase_due, reason, digest,
             document.encode(content.inputs), document.encode(rating))
        )  # fmt: skip
        kind = "cancellation" if cancels else "correction" if previous and not previous.cancels else "charge"
        entries.append((account.id, kind, difference, draft.number, revision, increase_due or due, reason))
        context = {
            "kind": kind,
            "number": number,
            "name": account.name,
            "fuel": account.fuel,
            "month": draft.month,
            "total": rating.total,
            "due_date": due,
        }
        if previous:
            context |= {"previous_total": previous.total, "reason": reason}
        notices.append(outbox.Notice(f"statement:{number}", account.email, account.language, context))
        if facts and "usage_notice" in facts.paper:
            on_paper.append(number)
        if difference > 0 and account.payment_method == "slip":
            slips.append(draft.number)

    # Sorted, so that two chunks that store the same new bases cannot deadlock.
    stored = set(Basis.objects.filter(pk__in=bases).values_list("pk", flat=True))
    fresh = [Basis(digest, text) for digest, text in sorted(bases.items()) if digest not in stored]
    Basis.objects.bulk_create(fresh, ignore_conflicts=True)
    # Neighbours may trade days, so all step out of force before any takes its new dates.
    Bill.objects.filter(pk__in=[row[0] for row in revised_bills]).update(in_force=False, review="")
    update_rows(Bill, _BILL, revised_bills)
    insert_rows(Bill, _BILL, new_bills)
    insert_rows(Statement, _STATEMENT, statements, issued_date=today, author=author)
    insert_rows(LedgerEntry, _ENTRY, entries, entry_date=today)
    outbox.queue("statement", notices)
    paper.queue("statement", on_paper)
    paper.queue("slip", slips)
    # A cancelled bill lets go of its items, for the next one to claim.
    claims = {item.pk: "" for each in issues if each.cancels for item in each.draft.items}
    claims |= {item.pk: each.draft.number for each in issues if not each.cancels for item in each.draft.items}
    update_rows(PendingItem, ("id", "bill_number"), list(claims.items()))
    for follow in after_correction if revised_bills else ():
        follow({row[1] for row in revised_bills}, today)
