"""A customer's last twelve months, rated again under each plan and size that they could take."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import NamedTuple

from django.db.models import QuerySet
from msgspec.structs import replace

from billing.contracts.eligibility import obstacle
from billing.contracts.models import Contract, ContractPlan
from billing.statements.document import Document
from billing.statements.issuing.drafts import compose
from billing.statements.models import Bill, PastBill
from billing.statements.periods.loading import load_contracts
from billing.statements.periods.old_bills import OldBill, span_of, unsuperseded
from billing.statements.periods.rerating import Rerating, rerated_facts, with_bands
from billing.statements.stored import load_stored
from tariffs.disclosures.scopes import Offer
from tariffs.models import Fuel, Plan, SizeKind
from tariffs.published import PublishedRates, Supply, UnbillableError
from tariffs.rating import Facts, Part, Prices, Size, Tariff, rate
from tariffs.rating.basic import has_basic_for
from tariffs.sizes import in_kva

MONTHS = 12
_USUAL_KVA = Decimal(3)  # 30 A, for a home whose plan has no size

History = list[tuple[date, Document]]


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
    uncapped: Sequence[Plan] = ()  # their fuel adjustment has no cap
    without_values: Sequence[Plan] = ()  # left out for want of 30-minute values
    without_prices: Sequence[Plan] = ()  # left out for want of some month's tariff or prices
    has_other_options: bool = False  # some plan has a contract option that was not counted
    has_past: bool = False  # some months are an earlier system's


class _Month(NamedTuple):
    """A bill's days under another plan."""

    parts: list[Part] | None  # None without the 30-minute values that they need
    facts: Facts
    prices: Prices

    def total(self, size: Size | None) -> int:
        return rate([replace(part, size=size) for part in self.parts or ()], self.facts, self.prices).total


def compare(contract: Contract, visible: QuerySet[Contract], today: date) -> Comparison:
    """Only gas that is among `visible` is counted, so that nothing of another login's contract shows."""
    rates = PublishedRates()
    current = contract.plan_on(today)
    candidates = _candidates(contract, rates, today)
    own = _history(contract.bills.all(), MONTHS)
    past: History = []
    # Old bills have no 30-minute values, so they would put time-of-use plans out of a smart meter's reach.
    if not (own and contract.smart_meter and any(tariff.is_time_of_use for tariff in candidates.values())):
        past = _past(contract.past_bills.all(), MONTHS, rates) if len(own) < MONTHS else []
    own = sorted(past + own, key=itemgetter(0))[-MONTHS:]
    rerated = _rerated(contract, own, list(candidates), rates)
    # Bills from before the present plan existed, or before its smart meter, give nothing to compare with.
    bills = [index for index, month in rerated[current.plan].items() if month.parts]
    if not bills:
        return Comparison([], [], counts_gas=False)
    months = [own[index][0] for index in bills]
    gas = []
    if contract.fuel == Fuel.ELECTRICITY:
        at_home = visible.filter(premises=contract.premises_id, fuel=Fuel.GAS)
        gas = _history(Bill.objects.filter(contract__in=at_home, month__in=months), MONTHS * 3)
        gas += _past(PastBill.objects.filter(contract__in=at_home, month__in=months), MONTHS * 3, rates)

    options: list[Option] = []
    compared, without_values, without_prices = {}, [], []
    for plan, tariff in candidates.items():
        found = [rerated[plan][index] for index in bills if index in rerated[plan]]
        if not all(month.parts for month in found):
            without_values.append(plan)
        elif len(found) < len(bills):
            without_prices.append(plan)
        else:
            compared[plan] = tariff
            options += _options(plan, current, found, gas)
    now = next((option.cost for option in options if option.is_current), None)
    options = [] if now is None else [option._replace(difference=option.cost - now) for option in options]
    offered = {modifier.option for tariff in compared.values() for modifier in tariff.modifiers}
    return Comparison(
        months,
        options,
        bool(gas),
        [plan for plan, tariff in compared.items() if Offer(plan, tariff).is_uncapped("fuel")],
        without_values,
        without_prices,
        has_other_options=bool(offered - {"", *own[-1][1].facts.options}),
        has_past=any(month in months for month, _content in past),
    )


def _candidates(contract: Contract, rates: PublishedRates, today: date) -> dict[Plan, Tariff]:
    """Gas that is read to tenths is LP gas, which no city-gas appliance can burn, nor the other way round."""
    current = contract.plan_on(today).plan
    neighbours = contract.premises.contracts.exclude(end_date__lte=today)
    situation = {
        "has_gas": neighbours.filter(fuel=Fuel.GAS).exists(),
        "has_bulk": current.needs_bulk_electricity and today < (contract.bulk_end_date or date.max),
        "has_dedicated_meter": current.size_kind == SizeKind.CAPACITY,
    }
    return {
        plan: tariff
        for plan, tariff in rates.offered(today)
        if plan.supply == current.supply and (plan == current or not obstacle(plan, **situation))
    }


def _rerated(
    contract: Contract, own: History, plans: Sequence[Plan], rates: PublishedRates
) -> Mapping[Plan, dict[int, _Month]]:
    """By each bill's place in the history. One is left out where the plan has no tariff or prices for it."""
    reratings, priced = [], []
    for plan in plans:
        for index, (month, content) in enumerate(own):
            facts = _facts(content, plan)
            try:
                parts, prices = rates.inputs([Supply(facts.from_date, plan)], facts, month)
            except UnbillableError:
                continue
            reratings.append(Rerating(contract.pk, content, parts))
            priced.append((plan, index, facts, prices))
    found: dict[Plan, dict[int, _Month]] = defaultdict(dict)
    for (plan, index, facts, prices), banded in zip(priced, with_bands(reratings), strict=True):
        found[plan][index] = _Month(banded, facts, prices)
    return found


def _facts(content: Document, plan: Plan) -> Facts:
    """The way that the bill was paid earns nothing under a plan that does not take it."""
    facts = replace(rerated_facts(content), paper=(), items=(), carried_discount=0, two_year_waived=True)
    return facts if facts.payment_method in plan.payment_methods else replace(facts, payment_method="")


def _options(plan: Plan, current: ContractPlan, months: Sequence[_Month], gas: History) -> Iterator[Option]:
    for size in _sizes(plan, current.size):
        if not all(has_basic_for(part.tariff, size) for month in months for part in month.parts or ()):
            continue
        total = sum(month.total(size) for month in months)
        discount = sum(
            _gas_discount(content, size if plan.earns_set_discount else None) for _, content in gas
        )
        yield Option(plan, size, total, discount, (plan, size) == (current.plan, current.size))


def nearest(options: Sequence[Option]) -> list[Option]:
    """Of each plan, the size closest to the present one, cheapest first."""
    now = next((option for option in options if option.is_current), None)
    present_kva = in_kva(now.size) if now and now.size else _USUAL_KVA
    furthest_first = sorted(options, key=lambda option: abs(in_kva(option.size) - present_kva), reverse=True)
    closest = {option.plan: option for option in furthest_first}  # a plan's last one stays
    return sorted(closest.values(), key=lambda option: (option.cost, not option.is_current))


def _history(bills: QuerySet[Bill], count: int) -> History:
    latest = list(bills.filter(in_force=True, start_date__isnull=False).order_by("-reading_date")[:count])
    stored = load_stored([bill.statement_id for bill in latest])
    return [(bill.month, stored[bill.number].document) for bill in reversed(latest)]


def _past(bills: QuerySet[PastBill], count: int, rates: PublishedRates) -> History:
    """An earlier system's months as we would have billed them, less those that cannot be rated."""
    latest = list(unsuperseded(bills).order_by("-month")[:count])
    if not latest:
        return []
    contracts = {each.id: each for each in load_contracts({past.contract_id for past in latest}, rates)}
    history = []
    for past in reversed(latest):
        contract, old = contracts[past.contract_id], OldBill.of(past)
        if span := span_of(contract, old):
            with suppress(UnbillableError):
                history.append((old.month, compose(contract, span, rates, old=old).document))
    return history


def _sizes(plan: Plan, current: Size | None) -> Iterator[Size | None]:
    if plan.has_listed_sizes:
        yield from (Size(Decimal(value), plan.size_kind) for value in plan.listed_sizes)
    else:
        yield current if plan.size_kind else None


def _gas_discount(content: Document, electricity: Size | None) -> int:
    rating = rate(content.parts, replace(content.facts, electricity=electricity), content.basis.prices)
    return int(sum(line.amount for line in rating.lines if line.code == "set_discount"))
