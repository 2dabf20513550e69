"""Telling 30-minute values that cannot be a half hour's usage, such as a meter's running total."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from itertools import pairwise

from django.db.models import Min

from billing.contracts.models import ContractPlan
from billing.metering.models import Meter
from core.db.bulk import among
from tariffs.rating.inputs import AMPERE

# A breaker lets more through for a while, and news of a larger size may come after the values.
MARGIN = 10
_LOW_VOLTAGE_KW = Decimal(50)  # the most that a supply of no stated size can be
_RISES_OF_A_TOTAL = 12


def full_loads(contract_ids: Collection[int]) -> dict[int, int]:
    """The Wh that each contract's meter shows for half an hour at its largest size: 1,500 for 30 A."""
    chosen = among("contract_id", contract_ids)
    kilowatts: dict[int, Decimal] = {}
    sizes = ContractPlan.objects.filter(chosen).values_list("contract_id", "size_value", "size_unit")
    for contract_id, size, unit in sizes:
        if size:
            power = size / 10 if unit == AMPERE else size
            kilowatts[contract_id] = max(power, kilowatts.get(contract_id, power))
    multipliers = dict(Meter.objects.filter(chosen).values_list("contract_id").annotate(Min("multiplier")))
    return {pk: int(kilowatts.get(pk, _LOW_VOLTAGE_KW) * 500 / multipliers.get(pk, 1)) for pk in contract_ids}


def looks_cumulative(by_slot: Mapping[int, int], full_load: int) -> bool:
    """Whether a day's values only rise, and end above full load: 0.2, 0.4, … 9.6 kWh on 30 A."""
    values = [by_slot[slot] for slot in sorted(by_slot)]
    steps = [later - earlier for earlier, later in pairwise(values)]
    rises = [step for step in steps if step > 0]
    return len(rises) >= _RISES_OF_A_TOTAL and min(steps) >= 0 and values[-1] > full_load
