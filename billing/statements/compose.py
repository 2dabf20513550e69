"""From an account and one of its periods to a statement that is ready to issue."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import msgspec
from django.utils.translation import gettext as _

from billing.ledger.models import PendingItem
from billing.metering.dials import measure, missing_reading
from billing.statements.accounts import Account, supply_on
from billing.statements.document import Addressee, Basis, Document, Inputs, Issuer, store_parts
from billing.statements.models import Hold, bill_number
from billing.statements.spans import Span
from core.dates import add_months, day_in_month, months_between
from tariffs.models import PaymentMethod
from tariffs.ratebook import RateBook, UnbillableError, check_length
from tariffs.rating import Facts, Item, Prices, Size, rate, rate_items
from tariffs.rating.periods import due_date
from tariffs.rating.tariff import ELECTRICITY

# A period that skips a billing month and is longer than this has missed a reading.
_MISSED_AFTER_DAYS = 45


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
    if not span.read:
        raise missing_reading(
            span.to_date, ", ".join(d.number for d in account.dials if d.in_place(span.to_date))
        )
    ruling = account.rulings.get(span.to_date)
    agreed = ruling.agreed_usage if ruling else None
    long_allowed = bool(ruling and (ruling.long_accepted or ruling.long_by_retailer))
    if not long_allowed:
        _check_no_reading_missed(account, span)
    usage, meters = measure(
        account.dials, account.fuel, span.from_date, span.to_date, opening=span.opening, strict=agreed is None
    )
    estimated = any(
        dial.reads[span.to_date].estimated for dial in account.dials if span.to_date in dial.reads
    )
    facts = Facts(
        span.kind,
        span.from_date,
        span.to_date,
        usage if agreed is None else agreed,
        meters=_meter_count(account, span),
        long_by_retailer=bool(ruling and ruling.long_by_retailer),
        electricity=_paired_size(account, span.to_date) if account.partners else None,
        bulk_electricity=account.fuel != ELECTRICITY and span.to_date < (account.bulk_end_date or date.max),
        two_year_since=account.two_year_since,
        carried_discount=carried,
        paper=_paper(account) if paper is None else paper,
        items=as_items(items),
    )
    parts, prices = book.inputs(account.supplies, facts, span.month)
    tariff = parts[-1].tariff
    if not long_allowed:
        check_length(tariff, facts)
    usage_basis = "agreed" if agreed is not None else "estimated" if estimated else ""
    document = Document(
        Basis(_issuer(book, account, span.period.last), tuple([part.tariff for part in parts]), prices),
        Inputs(_addressee(account), facts, store_parts(parts), tuple(meters), usage_basis),
        rate(parts, facts, prices),
    )
    number = bill_number(account.number, span.to_date)
    return Draft(account, number, span.month, span.to_date, due_date(tariff, span.to_date), document, items)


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
    return Draft(account, number, month, today, due_date(tariff, today), document, items)


def as_items(items: Sequence[PendingItem]) -> tuple[Item, ...]:
    return tuple([Item(i.kind, i.amount, i.description, i.taxable, i.workings) for i in items])


def missed_reading_date(account: Account, span: Span) -> date | None:
    """The day on which a reading should have cut this period, if one was missed."""
    if (span.to_date - span.from_date).days <= _MISSED_AFTER_DAYS:
        return None
    if months_between(span.previous_month, span.month) < 2:
        return None
    day = day_in_month(add_months(span.previous_month, 1), account.reading_day)
    return day if span.from_date < day < span.to_date else None


def _check_no_reading_missed(account: Account, span: Span) -> None:
    if day := missed_reading_date(account, span):
        raise UnbillableError(
            Hold.Reason.MISSING_READING,
            _(
                "%(day)s ごろの検針値がなく、期間が %(days)s 日になっています。検針値を登録するか、推定するか、1 回で請求することを確認してください。"
            )
            % {"day": day, "days": span.period.days},
        )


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


def _paper(account: Account) -> tuple[str, ...]:
    chosen = (
        account.payment_method == PaymentMethod.SLIP and "slip",
        account.paper_usage_notice and "usage_notice",
        account.paper_debit_notice and account.payment_method == PaymentMethod.DEBIT and "debit_notice",
    )
    return tuple(filter(None, chosen))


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
    return _issuer_of_plan(book, supply_on(account.supplies, day).plan.pk)


@lru_cache(maxsize=64)
def _issuer_of_plan(book: RateBook, plan_id: int) -> Issuer:
    return msgspec.convert(book.plans[plan_id].retailer, Issuer, from_attributes=True)
