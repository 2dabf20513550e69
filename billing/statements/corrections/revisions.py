"""Working out what one contract's bills should now be, beside what they are."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from billing.statements.corrections.waivers import Waivers, with_waiver
from billing.statements.document import Document
from billing.statements.issuing.drafts import Draft, compose
from billing.statements.parties import Corrected
from billing.statements.periods.loading import Billed, LoadedContract
from billing.statements.periods.spans import Span, spans
from billing.statements.stored import Stored, load_stored
from tariffs.published import PublishedRates


class Original(NamedTuple):
    """A bill, with its latest statement."""

    bill: Billed
    statement: Stored


class Revision(NamedTuple):
    """A period whose bill must change. It lacks `old` if the period is new, and `new` if it is gone."""

    number: str  # of the bill
    last_day: date
    old: Original | None
    new: Draft | None
    replaces: Sequence[Original] = ()  # the other bills whose days it takes
    waived: int = 0  # what `new` would be higher by without a waiver
    corrected: Sequence[Corrected] = ()  # if only its issuer or addressee changes

    @property
    def old_total(self) -> int | None:
        return self.old.statement.total if self.old else None

    @property
    def new_total(self) -> int | None:
        return self.new.document.rating.total if self.new else None

    @property
    def keeps_its_days(self) -> bool:
        return self.old is not None and self.new is not None and self.old.bill.period == self.new.period

    @property
    def change(self) -> int:
        return (self.new_total or 0) - (self.old_total or 0)


@dataclass(slots=True)
class Proposal:
    """What recalculating one contract would do."""

    contract: LoadedContract
    together: list[list[Revision]] = field(default_factory=list)  # those of each stretch of days
    left_as_is: list[Revision] = field(default_factory=list)  # increases that are newly waived whole
    examined: list[str] = field(default_factory=list)  # the numbers of the bills that were rated again

    @property
    def revisions(self) -> list[Revision]:
        return [revision for revisions in self.together for revision in revisions]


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


def wanted_spans(contract: LoadedContract, wanted: Callable[[Billed], bool]) -> list[Span]:
    """The periods that the wanted bills would become."""
    stretches = [stretch for stretch in _stretches(contract) if any(map(wanted, stretch.bills))]
    return [span for stretch in stretches for span in stretch.spans]


def revise(
    contract: LoadedContract,
    rates: PublishedRates,
    wanted: Callable[[Billed], bool],
    stored: Mapping[str, Stored],
    waivers: Waivers,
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
        drafts: list[Draft] | None = None
        if carried_has_changed or any(map(wanted, stretch.bills)):
            proposal.examined += [bill.number for bill in stretch.bills]
            originals = _originals(stretch.bills, stored)
            drafts = _redraft(contract, rates, stretch.spans, originals, carried)
            if not _propose(proposal, _revisions(originals, drafts), waivers):
                drafts = None
        if drafts is None:
            carried = carried_as_billed
        elif drafts:
            carried = drafts[-1].document.rating.carried_discount
        carried_has_changed = carried != carried_as_billed
    return proposal


def _propose(proposal: Proposal, revisions: list[Revision], waivers: Waivers) -> bool:
    """Add one stretch's revisions, less what is waived. Returns whether its bills are to change.

    A bill whose whole increase is waived stays as it is. If its dates change, or only a part is waived, it
    must be revised all the same, and the waiver is then a line on it.
    """
    if not revisions:
        return False
    statements = [revision.old.statement.number for revision in revisions if revision.old]
    increase = sum(revision.change for revision in revisions)
    waived = waivers.of(statements, increase)
    if waived and waived == increase and len(revisions) == 1 and revisions[0].keeps_its_days:
        if waived > waivers.earlier_of(statements):
            proposal.left_as_is.append(revisions[0])
        return False
    if waived:
        largest = max(revisions, key=lambda revision: revision.change)
        revisions = [_waiving(each, waived) if each is largest else each for each in revisions]
    proposal.together.append(revisions)
    return True


def _waiving(revision: Revision, amount: int) -> Revision:
    return revision._replace(new=revision.new and with_waiver(revision.new, amount), waived=amount)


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
        sharing = sources or [each for each in originals.values() if each.bill.period.overlaps(span.period)]
        by_slip = any(each.statement.document.went_as_slip for each in sharing)
        had_due_date = any(each.statement.document.tariff.due_days is not None for each in sharing)
        nearest = max(sharing, key=lambda each: each.bill.period.shared_days(span.period), default=None)
        drafts.append(
            compose(
                contract,
                span,
                rates,
                carried=carried,
                items=items,
                paper=paper,
                by_slip=by_slip,
                had_due_date=had_due_date,
                rated_method=nearest.statement.document.rated_method if nearest else "",
            )
        )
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
    by_band = [
        (line.workings["band"], str(line.workings["usage"]))
        for line in rating.lines
        if line.code == "block" and "band" in line.workings
    ]
    return money, content.period, content.facts.usage, dials, by_band
