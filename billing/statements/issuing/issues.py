"""A statement that is about to be issued: a draft, with its place among its bill's revisions."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext_noop

from billing.ledger import due_dates
from billing.ledger.models import LedgerEntry
from billing.statements.issuing.drafts import Draft
from billing.statements.periods.loading import Billed, LoadedContract
from billing.statements.stored import Stored, load_stored
from tariffs.rating import Rating

Kind = LedgerEntry.Kind
REISSUED = gettext_noop("取消後の再発行")


@dataclass(slots=True)
class Issue:
    draft: Draft
    kind: Kind  # a charge, a correction or a cancellation
    due_date: date | None
    previous: Stored | None = None  # the revision that it follows
    reason: str = ""
    increase_due_date: date | None = None
    replaces: Sequence[str] = ()  # the other bills whose days it takes

    @property
    def revision(self) -> int:
        return self.previous.revision + 1 if self.previous else 1

    @property
    def number(self) -> str:
        return f"{self.draft.number}-{self.revision}"

    @property
    def cancels(self) -> bool:
        return self.kind is Kind.CANCELLATION

    @property
    def difference(self) -> int:
        total = self.draft.document.rating.total
        return total - self.previous.total if self.previous else total


def charges(drafts: Sequence[Draft], *, today: date, reason: str = REISSUED) -> list[Issue]:
    """For periods with no bill in force. One whose bill was cancelled goes on from its last revision."""
    cancelled = load_stored(
        [
            bill.statement_id
            for draft in drafts
            for bill in draft.contract.bills
            if bill.number == draft.number
        ]
    )
    issues = []
    for draft in drafts:
        issue = Issue(draft, Kind.CHARGE, draft.due_date)
        if draft.number in cancelled:
            issue.previous, issue.reason = cancelled[draft.number], reason
            _date_increase(issue, today)
        issues.append(issue)
    return issues


def correction(draft: Draft, previous: Stored, *, today: date, reason: str) -> Issue:
    issue = Issue(draft, Kind.CORRECTION, previous.due_date, previous, reason)
    _date_increase(issue, today)
    return issue


def cancellation(contract: LoadedContract, bill: Billed, previous: Stored, *, reason: str) -> Issue:
    """A last revision with no lines, which takes the whole total back."""
    emptied = previous.document._replace(rating=Rating([], 0, []))
    draft = Draft(
        contract, bill.number, bill.month, bill.reading_date, None, emptied, contract.items_of([bill])
    )
    return Issue(draft, Kind.CANCELLATION, previous.due_date, previous, reason)


def _date_increase(issue: Issue, today: date) -> None:
    if issue.due_date and issue.difference > 0:
        issue.increase_due_date = due_dates.of_increase(issue.due_date, today=today)
