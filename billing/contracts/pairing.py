"""Finding a customer's gas and electricity that may be one home under two addresses.

No page could search a million contracts for them, so `UnpairedGas` is kept in step as contracts change.
A migration imports `find_unpaired`.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Count, QuerySet

from billing.contracts.models import Contract, Premises, UnpairedGas
from tariffs.models import Fuel


class _Supply(NamedTuple):
    id: int
    fuel: str
    premises_id: int
    start_date: date
    end_date: date | None

    def overlaps(self, other: "_Supply") -> bool:
        first_end = min(self.end_date or date.max, other.end_date or date.max)
        return max(self.start_date, other.start_date) < first_end

    def is_paired_with(self, neighbour: "_Supply") -> bool:
        """One that goes on after its neighbour has ended is alone again."""
        outlasts = self.end_date is None and neighbour.end_date is not None
        return self.fuel != neighbour.fuel and self.overlaps(neighbour) and not outlasts


def find_unpaired(contracts: QuerySet[Any]) -> Iterator[tuple[int, int]]:
    """Each gas contract that is alone at its premises, and the newest electricity that it may go with."""
    for supplies in _by_customer(contracts):
        gas, electricity = _alone(supplies)
        for each in gas:
            if candidate := next(_candidates(each, electricity), None):
                yield each.id, candidate.id


def candidates(gas: Contract) -> list[int]:
    """The ids of all the electricity contracts that it may belong with, newest first."""
    for supplies in _by_customer(Contract.objects.filter(premises__customer=gas.premises.customer_id)):
        lone_gas, electricity = _alone(supplies)
        for each in lone_gas:
            if each.id == gas.pk:
                return [candidate.id for candidate in _candidates(each, electricity)]
    return []


def refresh(customer_ids: Collection[int]) -> None:
    """Call it when their contracts have come, moved or ended. It takes a fixed number of queries."""
    homes = Premises.objects.filter(customer__in=customer_ids).values("customer").annotate(count=Count("pk"))
    customers = list(homes.filter(count__gt=1).values_list("customer", flat=True))
    if not customers:
        return
    found = dict(find_unpaired(Contract.objects.filter(premises__customer__in=customers)))
    outdated = []
    for row in UnpairedGas.objects.filter(gas__premises__customer__in=customers):
        newest = found.get(row.gas_id)
        # Staff's word that the homes differ stands until electricity comes that they have not seen.
        if newest and (newest == row.electricity_id or (row.different and newest < row.electricity_id)):
            del found[row.gas_id]
        else:
            outdated.append(row.pk)
    UnpairedGas.objects.filter(pk__in=outdated).delete()
    new = [UnpairedGas(gas_id=gas, electricity_id=electricity) for gas, electricity in found.items()]
    UnpairedGas.objects.bulk_create(new, ignore_conflicts=True)


def _by_customer(contracts: QuerySet[Any]) -> Iterable[list[_Supply]]:
    rows = contracts.exclude(ending=Contract.Ending.COOLING_OFF).order_by("-pk")
    supplies = defaultdict(list)
    for customer, *values in rows.values_list("premises__customer", *_Supply._fields):
        supplies[customer].append(_Supply(*values))
    return supplies.values()


def _alone(supplies: list[_Supply]) -> tuple[list[_Supply], list[_Supply]]:
    """The gas, and the electricity, that lack the other fuel at their premises."""
    at_premises = defaultdict(list)
    for supply in supplies:
        at_premises[supply.premises_id].append(supply)
    alone: dict[str, list[_Supply]] = {Fuel.GAS: [], Fuel.ELECTRICITY: []}
    for supply in supplies:
        if not any(supply.is_paired_with(neighbour) for neighbour in at_premises[supply.premises_id]):
            alone[supply.fuel].append(supply)
    return alone[Fuel.GAS], alone[Fuel.ELECTRICITY]


def _candidates(gas: _Supply, electricity: list[_Supply]) -> Iterator[_Supply]:
    return (each for each in electricity if each.premises_id != gas.premises_id and each.overlaps(gas))
