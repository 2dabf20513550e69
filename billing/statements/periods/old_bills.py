"""What an earlier system says of a month, and the period that it stands for where there are no readings."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Exists, OuterRef, QuerySet
from msgspec import Struct

from billing.statements.models import Bill, PastBill
from billing.statements.periods.loading import LoadedContract, supply_on
from billing.statements.periods.spans import Span
from core.dates import add_months, day_in_month, month_of
from tariffs.rating import Kind
from tariffs.rating.periods import billing_month, covered_days
from tariffs.rating.rounding import Usage, cut_usage, round_usage
from tariffs.rating.tariff import GAS


class OldBill(Struct, frozen=True, omit_defaults=True):
    """Its fields are those of a `PastBill`."""

    month: date
    usage: Decimal
    total: int | None = None
    from_date: date | None = None
    to_date: date | None = None
    bands: dict[str, Decimal] = {}

    @classmethod
    def of(cls, past: PastBill) -> "OldBill":
        bands = {name: Decimal(usage) for name, usage in past.bands.items()}
        return cls(past.month, Decimal(past.usage), past.total, past.from_date, past.to_date, bands)


def unsuperseded(past: QuerySet[PastBill]) -> QuerySet[PastBill]:
    """Leaves out the months that have a bill of our own."""
    own = Bill.objects.filter(
        contract=OuterRef("contract"), month=OuterRef("month"), in_force=True, start_date__isnull=False
    )
    return past.filter(~Exists(own))


def past_usage(contract_ids: Collection[int]) -> dict[int, dict[date, Usage]]:
    """What an earlier system billed, by contract and month."""
    past: dict[int, dict[date, Usage]] = defaultdict(dict)
    imported = unsuperseded(PastBill.objects.filter(contract__in=contract_ids))
    for contract_id, month, usage in imported.values_list("contract_id", "month", "usage"):
        past[contract_id][month] = usage
    return past


def billed_usage(contract: LoadedContract, usage: Usage, day: date) -> Usage:
    """In the units that the contract's plan counts."""
    return (cut_usage if contract.fuel == GAS else round_usage)(usage, contract.usage_places(day))


def span_of(contract: LoadedContract, old: OldBill) -> Span | None:
    """By the bill's own dates, or else by the reading day. None if the contract was not running."""
    if not (old.from_date or old.to_date):
        return likeliest(calendar_spans(contract, old.month), old)
    from_date = old.from_date or _reading_day(contract, add_months(old.month, -1))
    span = _span(contract, from_date, old.to_date or _reading_day(contract, old.month), old.month)
    return span and span._replace(month=old.month)


def calendar_spans(contract: LoadedContract, month: date) -> list[Span]:
    """There are two where a plan bills the final period in the month of the last regular one."""
    found = []
    for read_in in (month, add_months(month, 1)):
        from_date = _reading_day(contract, add_months(read_in, -1))
        span = _span(contract, from_date, _reading_day(contract, read_in), read_in)
        if span and span.month == month:
            found.append(span)
    return found


def likeliest(spans: Sequence[Span], old: OldBill) -> Span | None:
    """Of a month's periods, the one that ends nearest to the bill's date, or else the first."""
    return min(spans, key=lambda span: abs(span.to_date - (old.to_date or date.min)), default=None)


def _reading_day(contract: LoadedContract, month: date) -> date:
    if contract.opening_date and month_of(contract.opening_date) == month:
        return contract.opening_date
    return day_in_month(month, contract.reading_day)


def _span(contract: LoadedContract, from_date: date, to_date: date, read_in: date) -> Span | None:
    """The days between two readings on which the contract ran."""
    from_date, to_date = max(from_date, contract.start_date), min(to_date, contract.end_date or date.max)
    if from_date >= to_date:
        return None
    kind = Kind.of(starts=from_date == contract.start_date, ends=to_date == contract.end_date)
    by_date = supply_on(contract.supplies, to_date).plan.month_by_reading_date
    month = billing_month(kind, to_date, previous=add_months(read_in, -1), by_reading_date=by_date)
    period = covered_days(contract.fuel, kind, from_date, to_date)
    return Span(kind, from_date, to_date, month, period, opening=False, read=False, missed_month=None)
