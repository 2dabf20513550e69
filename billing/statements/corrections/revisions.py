"""Working out what one contract's bills should now be, beside what they are."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from billing.statements.document import Document
from billing.statements.issuing import issues
from billing.statements.issuing.drafts import Draft, compose
from billing.statements.issuing.issues import Issue
from billing.statements.periods.loading import Billed, LoadedContract
from billing.statements.periods.spans import Span, spans
from billing.statements.stored import Stored, load_stored
from tariffs.published import PublishedRates


class Original(NamedTuple):
    """A bill in force, with its statement."""

    bill: Billed
    statement: Stored


class Revision(NamedTuple):
    """A period whose bill must change. It lacks `old` if the period is new, and `new` if it is gone."""

    number: str  # of the bill
    last_day: date
    old: Original | None
    new: Draft | None
    replaces: Sequence[Original] = ()  # the other bills whose days it takes

    @property
    def old_total(self) -> int | None:
        return self.old.statement.total if self.old else None

    @property
    def new_total(self) -> int | None:
        return self.new.document.rating.total if self.new else None

    @property
    def change(self) -> int:
        return (self.new_total or 0) - (self.old_total or 0)


@dataclass(slots=True)
class Proposal:
    """What recalculating one contract would do."""

    contract: LoadedContract
    revisions: list[Revision] = field(default_factory=list)
    examined: list[str] = field(default_factory=list)  # the numbers of the bills that were rated again


@dataclass(slots=True)
class _Stretch:
    """Bills and periods that share days, and so are revised together. Usually it is one of each.

    If July's reading moves from the 10th to the 9th, August's period gains a day of July's bill. Both bills
    and both periods are then one stretch.
    """

    end: date
    bills: list[Billed] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)


def revisable_bills(contract: LoadedContract) -> list[Billed]:
    """Those after the bill at which the loaded history begins."""
    after = contract.anchor.reading_date if contract.anchor else date.min
    return [bill for bill in contract.billed_periods if bill.reading_date > after]


def revise(
    contract: LoadedContract,
    rates: PublishedRates,
    wanted: Callable[[Billed], bool],
    stored: Mapping[str, Stored],
) -> Proposal:
    """Rate the wanted bills again. `stored` has those of their statements that are already loaded.

    Bills that trade days with a wanted one, or inherit a changed discount from it, are examined too.
    Raises `UnbillableError` if any of them cannot be rated.
    """
    proposal = Proposal(contract)
    carried = contract.carried_discount
    carried_has_changed = False
    for stretch in _stretches(contract):
        carried_as_billed = stretch.bills[-1].carried_discount
        if carried_has_changed or any(map(wanted, stretch.bills)):
            originals = _originals(stretch.bills, stored)
            drafts = _redraft(contract, rates, stretch.spans, originals, carried)
            proposal.revisions += _revisions(originals, drafts)
            proposal.examined += [bill.number for bill in stretch.bills]
            if drafts:
                carried = drafts[-1].document.rating.carried_discount
        else:
            carried = carried_as_billed
        carried_has_changed = carried != carried_as_billed
    return proposal


def as_issues(proposals: Sequence[Proposal], *, today: date, reason: str) -> list[Issue]:
    revisions = [(proposal.contract, revision) for proposal in proposals for revision in proposal.revisions]
    unbilled = [revision.new for _contract, revision in revisions if revision.new and not revision.old]
    made = issues.charges(unbilled, today=today, reason=reason)
    for contract, revision in revisions:
        if revision.old and revision.new:
            made.append(issues.correction(revision.new, revision.old.statement, today=today, reason=reason))
        elif revision.old:
            made.append(issues.cancellation(contract, *revision.old, reason=reason))
    replaced = {revision.number: revision.replaces for _contract, revision in revisions}
    for issue in made:
        issue.replaces = [original.bill.number for original in replaced[issue.draft.number]]
    return made


def _stretches(contract: LoadedContract) -> list[_Stretch]:
    """In order of time. Periods that share no day with a bill are for a run to issue, and are left out."""
    read = [span for span in spans(contract) if span.read]
    dated: list[Billed | Span] = [*read, *revisable_bills(contract)]
    stretches: list[_Stretch] = []
    for each in sorted(dated, key=lambda each: each.period.start):
        if not stretches or stretches[-1].end <= each.period.start:
            stretches.append(_Stretch(each.period.end))
        stretch = stretches[-1]
        stretch.end = max(stretch.end, each.period.end)
        if isinstance(each, Span):
            stretch.spans.append(each)
        else:
            stretch.bills.append(each)
    return [stretch for stretch in stretches if stretch.bills]


def _originals(bills: Sequence[Billed], stored: Mapping[str, Stored]) -> dict[date, Original]:
    """By reading date."""
    lacking = [bill.statement_id for bill in bills if bill.number not in stored]
    fetched = load_stored(lacking) if lacking else {}
    return {
        bill.reading_date: Original(bill, stored.get(bill.number) or fetched[bill.number]) for bill in bills
    }


def _redraft(
    contract: LoadedContract,
    rates: PublishedRates,
    periods: Sequence[Span],
    originals: Mapping[date, Original],
    carried: int,
) -> list[Draft]:
    """Each period keeps its bill's items and paper fees. The first new one gets those of bills that go."""
    reading_dates = {span.to_date for span in periods}
    going = [original for day, original in originals.items() if day not in reading_dates]
    drafts = []
    for span in periods:
        if span.to_date in originals:
            sources = [originals[span.to_date]]
        else:
            sources, going = going, []
        items = contract.items_of([source.bill for source in sources])
        paper = sources[0].statement.document.facts.paper if sources else ()
        drafts.append(compose(contract, span, rates, carried=carried, items=items, paper=paper))
        carried = drafts[-1].document.rating.carried_discount
    return drafts


def _revisions(originals: Mapping[date, Original], drafts: Sequence[Draft]) -> list[Revision]:
    reading_dates = {draft.reading_date for draft in drafts}
    revisions = [
        Revision(old.bill.number, old.bill.period.last, old, None)
        for day, old in originals.items()
        if day not in reading_dates
    ]
    for draft in drafts:
        old = originals.get(draft.reading_date)
        if old is None or _differs(old, draft):
            others = [other for other in originals.values() if other is not old]
            replaces = [other for other in others if other.bill.period.overlaps(draft.period)]
            revisions.append(Revision(draft.number, draft.period.last, old, draft, replaces))
    return revisions


def _differs(old: Original, new: Draft) -> bool:
    return old.bill.month != new.month or _as_seen(old.statement.document) != _as_seen(new.document)


def _as_seen(content: Document) -> tuple[object, ...]:
    """Lines that cancel out, as under a minimum charge, are no reason to send a customer a correction."""
    rating = content.rating
    money = rating.total, rating.taxes, rating.late_total, rating.carried_discount
    dials = [(meter.previous, meter.current) for meter in content.inputs.meters]
    return money, content.period, content.facts.usage, dials
