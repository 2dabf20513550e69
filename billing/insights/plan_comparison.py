"""A customer's last twelve months, rated again under each plan and size that they could take."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet
from msgspec.structs import replace

from billing.contracts.eligibility import obstacle
from billing.contracts.models import Contract
from billing.statements.document import Document
from billing.statements.models import Bill
from billing.statements.stored import load_stored
from tariffs.models import Fuel, Plan, SizeKind
from tariffs.published import PublishedRates, Supply, UnbillableError
from tariffs.rating import Size, rate
from tariffs.sizes import in_kva

MONTHS = 12


class Option(NamedTuple):
    plan: Plan
    size: Size | None
    total: int
    gas_discount: int  # the set discount on the home's gas, as a negative amount
    is_current: bool
    difference: int = 0

    @property
    def cost(self) -> int:
        return self.total + self.gas_discount


class Comparison(NamedTuple):
    months: list[date]
    options: list[Option]
    counts_gas: bool
    uncapped: bool


def compare(contract: Contract, visible: QuerySet[Contract], today: date) -> Comparison:
    """Only gas that is among `visible` is counted, so that nothing of another login's contract shows."""
    rates = PublishedRates()
    current = contract.plan_on(today)
    own = _history(contract.bills.all(), MONTHS)
    if not own:
        return Comparison([], [], counts_gas=False, uncapped=False)
    months = [month for month, _content in own]
    neighbours = contract.premises.contracts.exclude(end_date__lte=today)
    gas_bills = Bill.objects.filter(contract__in=visible.filter(premises=contract.premises_id, fuel=Fuel.GAS))
    gas = []
    if contract.fuel == Fuel.ELECTRICITY:
        gas = _history(gas_bills.filter(month__range=(months[0], months[-1])), MONTHS * 3)
    situation = {
        "has_gas": neighbours.filter(fuel=Fuel.GAS).exists(),
        "has_bulk": current.plan.needs_bulk_electricity and today < (contract.bulk_end_date or date.max),
        "has_dedicated_meter": current.plan.size_kind == SizeKind.CAPACITY,
    }
    options = []
    uncapped = False
    for plan, tariff in rates.offered(today):
        comparable = (plan.fuel, plan.retailer_id) == (contract.fuel, current.plan.retailer_id)
        if not comparable or (plan != current.plan and obstacle(plan, **situation)):
            continue
        if any(each.cap is None and each.kind == "fuel" for each in tariff.adjustments):
            uncapped = True
        for size in _sizes(plan, current.size):
            try:
                total = sum(_total(rates, plan, size, month, content) for month, content in own)
            except UnbillableError:
                break
            discount = sum(
                _gas_discount(content, size if plan.earns_set_discount else None) for _, content in gas
            )
            options.append(Option(plan, size, total, discount, (plan, size) == (current.plan, current.size)))
    now = next((option.cost for option in options if option.is_current), None)
    options = [] if now is None else [option._replace(difference=option.cost - now) for option in options]
    return Comparison(months, options, bool(gas), uncapped)


def nearest(options: Sequence[Option]) -> list[Option]:
    """Of each plan, the size closest to the present one, cheapest first."""
    now = next((option for option in options if option.is_current), None)
    present_kva = in_kva(now.size if now else None)
    furthest_first = sorted(options, key=lambda option: abs(in_kva(option.size) - present_kva), reverse=True)
    closest = {option.plan: option for option in furthest_first}  # a plan's last one stays
    return sorted(closest.values(), key=lambda option: (option.cost, not option.is_current))


def _history(bills: QuerySet[Bill], count: int) -> list[tuple[date, Document]]:
    latest = list(bills.filter(in_force=True, start_date__isnull=False).order_by("-reading_date")[:count])
    stored = load_stored([bill.statement_id for bill in latest])
    return [(bill.month, stored[bill.number].document) for bill in reversed(latest)]


def _sizes(plan: Plan, current: Size | None) -> Iterator[Size | None]:
    if plan.size_kind in (SizeKind.AMPERE, SizeKind.KVA):
        yield from (Size(Decimal(value), plan.size_kind) for value in plan.listed_sizes)
    else:
        yield current if plan.size_kind else None


def _total(rates: PublishedRates, plan: Plan, size: Size | None, month: date, content: Document) -> int:
    facts = replace(content.facts, paper=(), items=(), carried_discount=0, two_year_waived=True)
    parts, prices = rates.inputs([Supply(facts.from_date, plan, size)], facts, month)
    return rate(parts, facts, prices).total


def _gas_discount(content: Document, electricity: Size | None) -> int:
    rating = rate(content.parts, replace(content.facts, electricity=electricity), content.basis.prices)
    return int(sum(line.amount for line in rating.lines if line.code == "set_discount"))
