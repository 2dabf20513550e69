"""Contracts that have ended and have no final bill, and what each waits for."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import Exists, OuterRef, QuerySet

from billing.contracts.models import Contract
from billing.statements.issuing.holds import Held
from billing.statements.issuing.unbilled import draft_unbilled, unbilled_spans
from billing.statements.models import Bill
from billing.statements.periods.loading import LoadedContract, load_contracts
from billing.statements.periods.spans import Span
from core.dates import day_in_month, month_of
from tariffs.published import PublishedRates


class Outlook(NamedTuple):
    """With neither a total nor a hold, the final bill waits for the end date."""

    contract: LoadedContract
    month: date | None  # the billing month of the final bill
    total: int | None  # if it can be issued
    held: Held | None

    @property
    def usual_date(self) -> date | None:
        """The day after which the ordinary run of its month would issue it."""
        if not (self.month and self.contract.end_date):
            return None
        return max(day_in_month(self.month, self.contract.reading_day), self.contract.end_date)


def unbilled(ended_by: date = date.max) -> QuerySet[Contract]:
    final = Bill.objects.filter(contract=OuterRef("pk"), reading_date=OuterRef("end_date"), in_force=True)
    ended = Contract.objects.filter(~Exists(final), end_date__lte=ended_by)
    return ended.exclude(ending=Contract.Ending.COOLING_OFF)


def later_finals(
    contracts: Iterable[LoadedContract], held: Collection[int], *, month: date, today: date
) -> dict[int, Span]:
    """By contract id, the final periods that a run for `month` leaves, though supply has ended by then."""
    found = {}
    for contract in contracts:
        end = contract.end_date
        if end and end <= today and month_of(end) <= month and contract.id not in held:
            span = _final_span(contract)
            if span and span.month > month:
                found[contract.id] = span
    return found


def outlooks(ids: Sequence[int], *, today: date) -> list[Outlook]:
    """In the order given. It stores nothing."""
    rates = PublishedRates()
    contracts = {contract.id: contract for contract in load_contracts(ids, rates)}
    months = {pk: _final_month(contract) for pk, contract in contracts.items()}
    latest = max(filter(None, months.values()), default=month_of(today))
    drafts, holds = draft_unbilled(contracts.values(), rates, month=latest, today=today)
    totals = {
        draft.contract.id: draft.document.rating.total
        for draft in drafts
        if draft.reading_date == draft.contract.end_date
    }
    return [Outlook(contracts[pk], months[pk], totals.get(pk), holds.get(pk)) for pk in ids]


def _final_span(contract: LoadedContract) -> Span | None:
    return next((span for span in unbilled_spans(contract) if span.to_date == contract.end_date), None)


def _final_month(contract: LoadedContract) -> date | None:
    """Unknown while a regular reading before the end is still awaited."""
    span = _final_span(contract) if contract.supplies else None
    return span.month if span else None
