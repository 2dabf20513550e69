"""From an account and one of its periods to a statement that is ready to issue."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

import msgspec
from django.utils.translation import gettext as _
from msgspec.structs import replace

from billing.ledger.models import PendingItem
from billing.metering import intervals
from billing.metering.dials import MeterUse, measure, missing_reading
from billing.statements.accounts import Account, supply_on
from billing.statements.alike import rate_alike
from billing.statements.document import Addressee, Basis, Document, Inputs, Issuer, StoredPart, store_parts
from billing.statements.models import Hold, bill_number
from billing.statements.spans import Span, awaited_date
from tariffs.ratebook import RateBook, UnbillableError, check_length
from tariffs.rating import Facts, Item, Part, Prices, Size, rate_items
from tariffs.rating.periods import due_date
from tariffs.rating.rounding import round_to
from tariffs.rating.tariff import ELECTRICITY

_TERMS_REMEMBERED = 50_000


class Draft(NamedTuple):
    account: Account
    number: str  # of the bill
    month: date
    reading_date: date
    due_date: date | None
    document: Document
    items: Sequence[PendingItem] = ()


def compose(
    account: Account,
    span: Span,
    book: RateBook,
    *,
    carried: int = 0,
    items: Sequence[PendingItem] = (),
    paper: tuple[str, ...] | None = None,
) -> Draft:
    """Raises `UnbillableError` if something is lacking. `paper` keeps an earlier revision's paper fees."""
    ruling = account.rulings.get(span.to_date)
    usage, meters, usage_basis = _usage(account, span, ruling.agreed_usage if ruling else None)
    facts = Facts(
        span.kind,
        span.from_date,
        span.to_date,
        usage,
        meters=_meter_count(account, span),
        long_by_retailer=bool(ruling and ruling.long_by_retailer),
        electricity=_paired_size(account, span.to_date) if account.partners else None,
        bulk_electricity=account.fuel != ELECTRICITY and span.to_date < (account.bulk_end_date or date.max),
        carried_discount=carried,
        paper=_paper(account) if paper is None else paper,
        items=as_items(items) if items else (),
        **(_two_year(account, span) if account.two_year_since else {}),
    )
    terms = _terms(book, account, span, facts)
    if not (ruling and ruling.allows_long):
        check_length(terms.parts[-1].tariff, facts)
    if usage_basis == "intervals" and len(terms.parts) > 1:
        parts = [
            replace(part, usage=intervals.usage(account.intervals or {}, account.dials, part.period))
            for part in terms.parts
        ]
        terms = terms._replace(parts=parts, stored_parts=store_parts(parts))
    inputs = Inputs(_addressee(account), facts, terms.stored_parts, tuple(meters), usage_basis)
    document = Document(terms.basis, inputs, rate_alike(terms.parts, facts, terms.basis.prices))
    number = bill_number(account.number, span.to_date)
    return Draft(account, number, span.month, span.to_date, terms.due_date, document, items)


class _Terms(NamedTuple):
    """What a period is rated under."""

    parts: list[Part]
    stored_parts: tuple[StoredPart, ...]
    basis: Basis
    due_date: date | None


def _terms(book: RateBook, account: Account, span: Span, facts: Facts) -> _Terms:
    """Contracts with one plan, size and calendar share their terms, so the book remembers them."""
    first = account.supplies[0]
    key = (first.plan.pk, first.size, first.suspended, book.tax_era(first.since), span, *account.supplies[1:])
    if (terms := book.memo.get(key)) is None:
        parts, prices = book.inputs(account.supplies, facts, span.month)
        basis = Basis(_issuer(book, account, span.period.last), tuple(part.tariff for part in parts), prices)
        terms = _Terms(parts, store_parts(parts), basis, due_date(parts[-1].tariff, span.to_date))
        if len(book.memo) < _TERMS_REMEMBERED:
            book.memo[key] = terms
    return terms


def compose_items(
    account: Account, items: Sequence[PendingItem], book: RateBook, month: date, today: date
) -> Draft:
    """A statement without a period, for what is left to bill after the final one."""
    tariff = book.tariff(account.supplies[-1].plan, today)
    stored = as_items(items)
    document = Document(
        Basis(_issuer(book, account, today), (tariff,), Prices()),
        Inputs(_addressee(account), items=stored),
        rate_items(stored, tariff.tax_percent),
    )
    number = f"{bill_number(account.number, today)}X{items[0].pk}"
    due = due_date(tariff, today) if document.rating.total > 0 else None
    return Draft(account, number, month, today, due, document, items)


def as_items(items: Sequence[PendingItem]) -> tuple[Item, ...]:
    return tuple([Item(i.kind, i.amount, i.description, i.taxable, i.workings) for i in items])


def _missing(account: Account, span: Span, day: date) -> UnbillableError:
    if not span.read:
        return missing_reading(day, ", ".join(dial.number for dial in account.dials if dial.in_place(day)))
    message = _(
        "%(day)s ごろの検針値がなく、期間が %(days)s 日になっています。検針値を登録するか、推定するか、1 回で請求することを確認してください。"
    )
    return UnbillableError(Hold.Reason.MISSING_READING, message % {"day": day, "days": span.period.days})


def _usage(account: Account, span: Span, agreed: int | None) -> tuple[int, list[MeterUse], str]:
    """The usage, each meter's share, and what the statement says that it is based on."""
    if account.smart_meter and not _dials_stand_in(account, span):
        if agreed is not None:
            return agreed, [], "agreed"
        return (
            round_to(1, intervals.usage(account.intervals or {}, account.dials, span.period)),
            [],
            "intervals",
        )
    if awaited := awaited_date(account, span):
        raise _missing(account, span, awaited)
    usage, meters = measure(
        account.dials, account.fuel, span.from_date, span.to_date, opening=span.opening, strict=agreed is None
    )
    if agreed is not None:
        return agreed, meters, "agreed"
    for dial in account.dials:
        if (read := dial.reads.get(span.to_date)) and read.estimated:
            return usage, meters, "estimated"
    return usage, meters, ""


def _dials_stand_in(account: Account, span: Span) -> bool:
    """Readings serve a period from before the smart meter's first value."""
    ends = [span.to_date] if span.opening else [span.from_date, span.to_date]
    began = min(account.intervals or [date.max])
    was_read = all(any(day in dial.reads for dial in account.dials) for day in ends)
    exchanged = any(
        span.from_date < (dial.installed_date or date.min) <= span.to_date for dial in account.dials
    )
    return was_read and (span.to_date <= began or (exchanged and span.from_date < began))


def _meter_count(account: Account, span: Span) -> int:
    """Meters side by side count; one that replaces another does not."""
    if len(account.dials) == 1:
        return 1
    return max(1, *(sum(d.in_place(day) for d in account.dials) for day in (span.from_date, span.to_date)))


def _paired_size(account: Account, day: date) -> Size | None:
    retailer_id = supply_on(account.supplies, day).plan.retailer_id
    for supplies, end_date in account.partners:
        if supplies and supplies[0].since <= day < (end_date or date.max):
            supply = supply_on(supplies, day)
            if supply.plan.earns_set_discount and supply.plan.retailer_id == retailer_id:
                return supply.size
    return None


def _two_year(account: Account, span: Span) -> dict[str, Any]:
    """The facts of the two-year discount, if the period has it."""
    memberships = [
        (date.fromisoformat(since), date.fromisoformat(until), waived)
        for since, until, waived in account.two_year_earlier or ()
    ]
    leaves = min(account.two_year_until or date.max, account.end_date or date.max)
    for since, until, waived in (
        *memberships,
        (account.two_year_since or date.min, leaves, account.two_year_waived),
    ):
        if span.from_date < until <= span.to_date:
            return {"two_year_since": since, "two_year_until": until, "two_year_waived": waived}
        if span.to_date < until:
            return {"two_year_since": since}
    return {}


def _paper(account: Account) -> tuple[str, ...]:
    chosen: tuple[str, ...] = ("slip",) if account.payment_method == "slip" else ()
    if account.paper_usage_notice:
        chosen += ("usage_notice",)
    if account.paper_debit_notice and account.payment_method == "debit":
        chosen += ("debit_notice",)
    return chosen


def _addressee(account: Account) -> Addressee:
    return Addressee(
        account.name,
        account.customer_number,
        account.number,
        account.address,
        account.postal_code,
        account.supply_point,
        account.payment_method,
    )


def _issuer(book: RateBook, account: Account, day: date) -> Issuer:
    return msgspec.convert(supply_on(account.supplies, day).plan.retailer, Issuer, from_attributes=True)
