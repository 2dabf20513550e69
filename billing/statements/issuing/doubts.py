"""What every draft must pass before it is issued, by a run or by a recalculation."""

from collections.abc import Sequence
from itertools import chain

from billing.statements.issuing.drafts import Draft
from billing.statements.issuing.handovers import overlapping
from billing.statements.issuing.plausibility import implausible
from tariffs.published import UnbillableError


def first_doubts(drafts: Sequence[Draft]) -> dict[int, tuple[Draft, UnbillableError]]:
    """By contract id, its earliest draft that must not go out, and why. Its queries are few and fixed."""
    found: dict[int, tuple[Draft, UnbillableError]] = {}
    for draft, error in chain(overlapping(drafts), implausible(drafts)):
        known = found.get(draft.contract.id)
        if known is None or draft.reading_date < known[0].reading_date:
            found[draft.contract.id] = (draft, error)
    return found
