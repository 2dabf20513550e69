"""The days that the terms fix for a request."""

from datetime import date

from billing.contracts import terms
from billing.contracts.models import Contract
from billing.lifecycle.models import Delivery, Request

Kind = Request.Kind


def fixed_date(contract: Contract, kind: str, today: date) -> date | None:
    """The day that a request of this kind takes effect, if it cannot be chosen."""
    if kind == Kind.OBJECT:
        return terms.end_date_after(contract, terms.term_on(contract, today))
    if kind == Kind.LEAVE_TWO_YEAR:
        return (terms.two_year_term(contract, today) or terms.term_on(contract, today)).end
    return contract.start_date if kind == Kind.COOLING_OFF else None


def cooling_off_deadline(contract: Contract) -> date | None:
    """None if it cannot be used. The eight days do not begin until the document is delivered."""
    document = contract.deliveries.filter(reason=Delivery.Reason.CONTRACT, key__endswith=":new").first()
    if document is None:
        return None
    return terms.cooling_off_deadline(document.delivered_date) if document.delivered_date else date.max


def too_late_to_cool_off(request: Request) -> bool:
    deadline = cooling_off_deadline(request.contract)
    return deadline is None or request.asked_date > deadline


def has_taken_effect(request: Request) -> bool:
    """A cooling-off that was sent in time needs nobody's consent."""
    return request.kind == Kind.COOLING_OFF and not too_late_to_cool_off(request)


def objection_deadline(request: Request) -> date:
    """The last day to object to the renewal of the term in which it was asked."""
    term = terms.term_on(request.contract, request.asked_date)
    return terms.objection_deadline(request.contract, term) or term.last
