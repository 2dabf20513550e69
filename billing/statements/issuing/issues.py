"""A statement that is about to be issued: a draft, with its dates and its place among the revisions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext_noop

from billing.ledger import due_dates
from billing.ledger.models import LedgerEntry
from billing.statements import parties
from billing.statements.issuing.drafts import Draft, restate
from billing.statements.models import Statement
from billing.statements.periods.loading import Billed, LoadedContract, load_cancelled
from billing.statements.stored import Stored
from tariffs.rating import Rating

Kind = LedgerEntry.Kind
Dating = Statement.Dating
REISSUED = gettext_noop("取消後の再発行")


@dataclass(slots=True)
class Issue:
    draft: Draft
    kind: Kind  # a charge, a correction or a cancellation
    due_date: date | None
    dating: Dating
    previous: Stored | None = None  # the revision that it follows
    reason: str = ""
    # The dates of the money that it adds. A first statement's is due on `due_date`.
    increase_due_date: date | None = None
    debit_date: date | None = None
    replaces: Sequence[str] = ()  # the other bills whose days it takes
    handover: str = ""  # shared by the statements that trade days in one correction
    parties_only: bool = False  # a corrected invoice, which moves no money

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
    def is_follow_up(self) -> bool:
        """Whether its days were billed before."""
        return bool(self.previous or self.replaces)

    @property
    def difference(self) -> int:
        total = self.draft.document.rating.total
        return total - self.previous.total if self.previous else total


def charges(drafts: Sequence[Draft], *, today: date, keep_due_dates: bool = False) -> list[Issue]:
    """For periods with no bill in force. `keep_due_dates` leaves them no more time for being late."""
    cancelled = load_cancelled(draft.contract for draft in drafts)
    issues = []
    for draft in drafts:
        issue = _charge(draft, today, keep_due_dates)
        if cancelled:
            _follow_cancelled(issue, cancelled, today)
        issues.append(issue)
    return issues


def correction(draft: Draft, previous: Stored, *, reason: str) -> Issue:
    return Issue(draft, Kind.CORRECTION, previous.due_date, Dating.INHERITED, previous, reason)


def corrected_invoice(draft: Draft, previous: Stored, *, reason: str) -> Issue:
    issue = correction(draft, previous, reason=reason)
    issue.parties_only, issue.increase_due_date = True, previous.increase_due_date
    if previous.cancels:
        issue.kind = Kind.CANCELLATION
    return issue


def replacement(draft: Draft, due_date: date | None, previous: Stored | None, *, reason: str) -> Issue:
    """A new bill for days that were billed under other dates. `previous` is for a number used before."""
    return Issue(draft, Kind.CHARGE, due_date, Dating.INHERITED, previous, reason)


def cancellation(contract: LoadedContract, bill: Billed, previous: Stored, *, reason: str) -> Issue:
    """A last revision with no lines, which takes the whole total back. It names today's parties."""
    emptied = previous.document._replace(rating=Rating([], 0, []))
    draft = restate(contract, bill, emptied, parties.BOTH)
    return Issue(draft, Kind.CANCELLATION, previous.due_date, Dating.INHERITED, previous, reason)


def date_increases(together: Sequence[Issue], *, today: date) -> None:
    """Give time to pay what these revisions add. Between them, debts that one sheds pass to the next.

    A bill of 5,475 is cancelled, and one of 5,600 takes its days. Only 125 is new, and due in 30 days.
    """
    shed = -sum(issue.difference for issue in together if issue.difference < 0)
    for issue in together:
        taken_over = min(shed, max(issue.difference, 0))
        shed -= taken_over
        if issue.difference > taken_over:
            _date_increase(issue, today)


def _charge(draft: Draft, today: date, keep_due_dates: bool) -> Issue:
    due, dating, told = draft.due_date, Dating.TERMS, today
    if keep_due_dates:
        dating, told = Dating.KEPT, date.min  # the customer has long known
    elif due and not due_dates.leaves_time_to_pay(due, told=today):
        due, dating = due_dates.with_time_to_pay(due, draft.document.tariff, told=today), Dating.EXTENDED
    debit_date = due_dates.of_debit(draft.reading_date, due, _debit_day(draft), told)
    return Issue(draft, Kind.CHARGE, due, dating, debit_date=debit_date)


def _follow_cancelled(issue: Issue, cancelled: Mapping[str, Stored], today: date) -> None:
    """Days that were billed before are due no sooner than the customer was then told."""
    draft = issue.draft
    period = draft.document.period
    earlier = draft.contract.cancelled_for(period) if period else []
    for number in earlier:
        shown = cancelled[number].due_date
        if issue.due_date and shown and shown > issue.due_date:
            issue.due_date, issue.dating = shown, Dating.INHERITED
    issue.replaces = [number for number in earlier if number != draft.number]
    issue.previous = cancelled.get(draft.number)
    if issue.is_follow_up:
        # What was paid on the cancelled bill may have gone to a later one, so all of this is new money.
        issue.reason = REISSUED
        date_increases([issue], today=today)


def _date_increase(issue: Issue, today: date) -> None:
    if issue.due_date:
        issue.increase_due_date = due_dates.of_increase(issue.due_date, today=today)
    issue.debit_date = due_dates.of_debit(today, issue.increase_due_date, _debit_day(issue.draft), today)


def _debit_day(draft: Draft) -> int | None:
    return draft.document.tariff.debit_day or draft.contract.debit_day
