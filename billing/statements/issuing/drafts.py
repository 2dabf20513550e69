"""From a contract and one of its periods to a statement that is ready to issue."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from billing.ledger import due_dates
from billing.ledger.models import PendingItem
from billing.statements import parties
from billing.statements.document import Addressee, Basis, Document, Inputs, Issuer, StoredPart, store_parts
from billing.statements.issuing.rating_cache import rate_alike
from billing.statements.models import bill_number
from billing.statements.periods import bands
from billing.statements.periods.loading import Billed, LoadedContract, supply_on
from billing.statements.periods.old_bills import OldBill, billed_usage
from billing.statements.periods.spans import Span
from billing.statements.periods.usage import meter_count, usage_of
from core.dates import Period
from tariffs.published import PublishedRates, UnbillableError, check_length
from tariffs.rating import Facts, Item, Part, Prices, Size, rate_items
from tariffs.rating.tariff import ELECTRICITY

_TERMS_REMEMBERED = 50_000


class Draft(NamedTuple):
    contract: LoadedContract
    number: str  # of the bill
    month: date
    reading_date: date
    due_date: date | None  # by the terms
    document: Document
    items: Sequence[PendingItem] = ()

    @property
    def period(self) -> Period:
        """Of a draft that has one."""
        if (period := self.document.period) is None:
            raise ValueError(f"draft {self.number} has no period")
        return period


def compose(
    contract: LoadedContract,
    span: Span,
    rates: PublishedRates,
    *,
    carried: int = 0,
    items: Sequence[PendingItem] = (),
    paper: tuple[str, ...] | None = None,
    by_slip: bool = False,
    had_due_date: bool = False,
    rated_method: str = "",
    old: OldBill | None = None,
) -> Draft:
    """Raises `UnbillableError` if something is lacking.

    `paper` keeps an earlier revision's paper fees, `by_slip` its way of paying, and `had_due_date` its
    payment terms, although the customer may now pay through their building's operator. `rated_method`
    keeps the payment method that its discounts and charges went by. An `old` bill gives the usage of a
    period that has no readings.
    """
    ruling = contract.rulings.get(span.to_date)
    try:
        if old is None:
            usage, meters, usage_basis = usage_of(contract, span, ruling.agreed_usage if ruling else None)
        else:
            usage, meters, usage_basis = billed_usage(contract, old.usage, span.to_date), [], ""
    except UnbillableError:
        bands.require_values(contract, span, rates)
        raise
    facts = Facts(
        span.kind,
        span.from_date,
        span.to_date,
        usage,
        meters=meter_count(contract, span),
        long_by_retailer=bool(ruling and ruling.long_by_retailer),
        electricity=_paired_size(contract, span.to_date) if contract.partners else None,
        bulk_electricity=contract.fuel != ELECTRICITY and span.to_date < (contract.bulk_end_date or date.max),
        carried_discount=carried,
        paper=_paper(contract) if paper is None else paper,
        items=as_items(items) if items else (),
        payment_method=rated_method or contract.payment_method,
        options=contract.options_on(span.period.last) if contract.options else (),
    )
    if contract.two_year_since:
        facts = _with_two_year(facts, _memberships(contract, contract.two_year_since))
    terms = _terms(rates, contract, span, facts, "slip" if had_due_date else contract.payment_method)
    if not (ruling and ruling.allows_long):
        check_length(terms.parts[-1].tariff, facts)
    if terms.has_bands or (usage_basis == "intervals" and len(terms.parts) > 1):
        if old is None:
            parts = bands.measured(contract, terms.parts, usage, usage_basis)
        else:
            parts = bands.as_given(terms.parts, usage, old.bands)
        terms = terms._replace(parts=parts, stored_parts=store_parts(parts))
    inputs = Inputs(_addressee(contract, by_slip), facts, terms.stored_parts, tuple(meters), usage_basis)
    document = Document(terms.basis, inputs, rate_alike(terms.parts, facts, terms.basis.prices))
    number = bill_number(contract.number, span.to_date)
    return Draft(contract, number, span.month, span.to_date, terms.due_date, document, items)


class _Terms(NamedTuple):
    """What a period is rated under."""

    parts: list[Part]
    stored_parts: tuple[StoredPart, ...]
    basis: Basis
    due_date: date | None
    has_bands: bool


def _terms(rates: PublishedRates, contract: LoadedContract, span: Span, facts: Facts, method: str) -> _Terms:
    """Contracts with one plan, size and calendar share their terms, so they are remembered."""
    first = contract.supplies[0]
    key = (
        method,
        first.plan.pk,
        first.size,
        first.suspended,
        rates.tax_era(first.since),
        span,
        *contract.supplies[1:],
    )
    terms = rates.memo.get(key)
    if terms is None:
        parts, prices = rates.inputs(contract.supplies, facts, span.month)
        parts = [replace(part, tariff=rates.as_paid_by(method, part.tariff, span.to_date)) for part in parts]
        issuer = _issuer(contract, span.period.last)
        basis = Basis(issuer, tuple(part.tariff for part in parts), prices)
        due_date = due_dates.by_terms(parts[-1].tariff, span.to_date)
        terms = _Terms(parts, store_parts(parts), basis, due_date, any(part.tariff.bands for part in parts))
        if len(rates.memo) < _TERMS_REMEMBERED:
            rates.memo[key] = terms
    return terms


def compose_items(
    contract: LoadedContract, items: Sequence[PendingItem], rates: PublishedRates, month: date, today: date
) -> Draft:
    """A statement without a period, for what is left to bill after the final one."""
    tariff = rates.as_paid_by(contract.payment_method, rates.tariff(contract.supplies[-1].plan, today), today)
    stored = as_items(items)
    document = Document(
        Basis(_issuer(contract, today), (tariff,), Prices()),
        Inputs(_addressee(contract), items=stored),
        rate_items(stored, tariff.tax_percent),
    )
    number = f"{bill_number(contract.number, today)}X{items[0].pk}"
    due = due_dates.by_terms(tariff, today) if document.rating.total > 0 else None
    return Draft(contract, number, month, today, due, document, items)


def restate(contract: LoadedContract, bill: Billed, content: Document, which: Collection[str]) -> Draft:
    """A bill's content as it is, with the named parties as they are now on record."""
    last_day = content.period.last if content.period else bill.reading_date
    restated = parties.with_parties(content, _issuer(contract, last_day), _addressee(contract), which)
    return Draft(
        contract, bill.number, bill.month, bill.reading_date, None, restated, contract.items_of([bill])
    )


def as_items(items: Sequence[PendingItem]) -> tuple[Item, ...]:
    return tuple([Item(i.kind, i.amount, i.description, i.taxable, i.workings) for i in items])


def _paired_size(contract: LoadedContract, day: date) -> Size | None:
    retailer_id = supply_on(contract.supplies, day).plan.retailer_id
    for supplies, end_date in contract.partners:
        if supplies and supplies[0].since <= day < (end_date or date.max):
            supply = supply_on(supplies, day)
            if supply.plan.earns_set_discount and supply.plan.retailer_id == retailer_id:
                return supply.size
    return None


def _memberships(contract: LoadedContract, latest_since: date) -> list[tuple[date, date, bool]]:
    """Of the two-year discount, oldest first: when each began and ends, and if repaying is waived."""
    memberships = []
    for since, until, waived in contract.two_year_earlier or ():
        memberships.append((date.fromisoformat(since), date.fromisoformat(until), waived))
    leaves = min(contract.two_year_until or date.max, contract.end_date or date.max)
    memberships.append((latest_since, leaves, contract.two_year_waived))
    return memberships


def _with_two_year(facts: Facts, memberships: list[tuple[date, date, bool]]) -> Facts:
    """A period goes by the first membership that had not ended when it began.

    A customer joins on 1 April 2024, leaves on 20 June 2025, and joins again on 1 September. The period from
    10 June to 10 July has the first membership and its end, which may bring a repayment. Earlier periods
    have only its start, and later ones only the start of the second.
    """
    for since, until, waived in memberships:
        if facts.from_date < until <= facts.to_date:
            return replace(facts, two_year_since=since, two_year_until=until, two_year_waived=waived)
        if facts.to_date < until:
            return replace(facts, two_year_since=since)
    return facts


def _paper(contract: LoadedContract) -> tuple[str, ...]:
    chosen: tuple[str, ...] = ("slip",) if contract.payment_method == "slip" else ()
    if contract.paper_usage_notice:
        chosen += ("usage_notice",)
    if contract.paper_debit_notice and contract.payment_method == "debit":
        chosen += ("debit_notice",)
    return chosen


def _addressee(contract: LoadedContract, by_slip: bool = False) -> Addressee:
    return Addressee(
        contract.name,
        contract.customer_number,
        contract.number,
        contract.address,
        contract.postal_code,
        contract.supply_point,
        "slip" if by_slip else contract.payment_method,
    )


def _issuer(contract: LoadedContract, day: date) -> Issuer:
    return msgspec.convert(supply_on(contract.supplies, day).plan.retailer, Issuer, from_attributes=True)
