"""Working out what one contract's bills should now be, beside what they are."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from billing.statements import document
from billing.statements.accounts import Account, Billed
from billing.statements.compose import Draft, compose
from billing.statements.issue import Issue, Previous, first_issues
from billing.statements.models import Basis, Statement
from billing.statements.spans import Span, spans
from tariffs.ratebook import RateBook
from tariffs.rating import Rating


class Stored(NamedTuple):
    """A statement in force."""

    previous: Previous
    document: document.Document


class Revision(NamedTuple):
    """A period whose bill must change. It lacks `old` if the period is new, and `new` if it is gone."""

    bill: Billed | None
    old: Stored | None
    new: Draft | None

    @property
    def number(self) -> str:
        return self.new.number if self.new else self.bill.number  # type: ignore[union-attr]

    @property
    def last_day(self) -> date:
        return (self.new or self.old).document.period.last  # type: ignore[union-attr]

    @property
    def totals(self) -> tuple[int | None, int | None]:
        return (
            self.old.previous.total if self.old else None,
            self.new.document.rating.total if self.new else None,
        )


def load_stored(statement_numbers: Collection[str]) -> dict[str, Stored]:
    """By bill number."""
    columns = ("bill_id", "basis_id", "inputs", "result", *Previous._fields)
    rows = list(Statement.objects.filter(pk__in=statement_numbers).values_list(*columns))
    bases = dict(Basis.objects.filter(pk__in={row[1] for row in rows}).values_list("digest", "content"))
    basis_of = {digest: document.read_basis(content) for digest, content in bases.items()}
    return {
        bill: Stored(
            Previous(*values),
            document.Document(basis_of[digest], document.read_inputs(inputs), document.read_rating(result)),
        )
        for bill, digest, inputs, result, *values in rows
    }


def billed_periods(account: Account) -> list[Billed]:
    after = account.anchor.reading_date if account.anchor else date.min
    return [bill for bill in account.bills if bill.in_force and bill.start_date and bill.reading_date > after]


def revise(
    account: Account, book: RateBook, wanted: Callable[[Billed], bool], stored: Mapping[str, Stored]
) -> tuple[list[Revision], list[str]]:
    """The revisions of the wanted bills, and the numbers of all the bills that were examined.

    Bills that trade days with a wanted one, or inherit a changed discount from it, are examined too.
    Raises `UnbillableError` if any of them cannot be rated.
    """
    revisions, examined = [], []
    carried, inherits = account.anchor.carried_discount if account.anchor else 0, False
    for bills, periods in _groups(billed_periods(account), [span for span in spans(account) if span.read]):
        if not bills:
            continue
        if not (inherits or any(map(wanted, bills))):
            carried = bills[-1].carried_discount
            continue
        lacking = [bill.statement_id for bill in bills if bill.number not in stored]
        known = {**stored, **load_stored(lacking)} if lacking else stored
        examined += [bill.number for bill in bills]
        by_date = {bill.reading_date: bill for bill in bills}
        gone = [bill for bill in bills if bill.reading_date not in [span.to_date for span in periods]]
        revisions += [Revision(bill, known[bill.number], None) for bill in gone]
        for span in periods:
            bill = by_date.get(span.to_date)
            # A period whose reading date moved inherits the items and paper fees of the bill it replaces.
            heirs_of = [bill] if bill else gone[:]
            gone = gone if bill else []
            numbers = [each.number for each in heirs_of]
            facts = known[numbers[0]].document.inputs.facts if numbers else None
            items = [item for item in account.items if item.bill_number in numbers]
            draft = compose(
                account, span, book, carried=carried, items=items, paper=facts.paper if facts else ()
            )
            carried = draft.document.rating.carried_discount
            if not bill or _differs(bill, known[bill.number], draft):
                revisions.append(Revision(bill, bill and known[bill.number], draft))
        inherits = carried != bills[-1].carried_discount
    return revisions, examined


def _groups(bills: Sequence[Billed], periods: Sequence[Span]) -> list[tuple[list[Billed], list[Span]]]:
    """Bills and periods in order of time, grouped where they share days."""
    dated: list[tuple[date, date, Billed | Span]] = [(*span.period, span) for span in periods]
    dated += [(bill.start_date or date.min, bill.end_date or date.min, bill) for bill in bills]
    groups: dict[int, tuple[list[Billed], list[Span]]] = defaultdict(lambda: ([], []))
    reach = date.min
    for start, end, each in sorted(dated, key=lambda entry: entry[0]):
        group = groups[len(groups) - (start < reach)]
        group[1].append(each) if isinstance(each, Span) else group[0].append(each)
        reach = max(reach, end)
    return list(groups.values())


def _differs(bill: Billed, old: Stored, new: Draft) -> bool:
    before, after = old.document, new.document
    return (
        _money(before.rating) != _money(after.rating)
        or (bill.month, before.period, bill.usage) != (new.month, after.period, after.facts.usage)
        or _dials(before) != _dials(after)
    )


def _money(rating: Rating) -> tuple[object, ...]:
    """Lines that cancel out, as under a minimum charge, are no reason to send a customer a correction."""
    return rating.total, rating.taxes, rating.late_total, rating.carried_discount


def _dials(content: document.Document) -> list[tuple[object, ...]]:
    return [(meter.previous, meter.current) for meter in content.inputs.meters]


def cancellation(account: Account, bill: Billed, old: Stored, reason: str) -> Issue:
    """A last revision with no lines, which takes the whole total back."""
    items = [item for item in account.items if item.bill_number == bill.number]
    emptied = old.document._replace(rating=Rating([], 0, []))
    draft = Draft(account, bill.number, bill.month, bill.reading_date, None, emptied, items)
    return Issue(draft, old.previous, reason, cancels=True)


def as_issues(changed: Sequence[tuple[Account, Revision]], reason: str) -> list[Issue]:
    issues = first_issues([new for _account, (_bill, old, new) in changed if new and not old], reason)
    for account, (bill, old, new) in changed:
        if bill and old:
            issues.append(
                Issue(new, old.previous, reason) if new else cancellation(account, bill, old, reason)
            )
    return issues
