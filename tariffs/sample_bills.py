"""Bills for nobody in particular, which show what a tariff's own rates come to."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from core.dates import Period, add_months
from tariffs.models import Plan, SizeKind
from tariffs.rating import Facts, Kind, Part, Prices, Size, Tariff, rate
from tariffs.rating.bands import even_mix
from tariffs.rating.inputs import CUBIC_METRE
from tariffs.rating.rounding import Usage

_MOST_STEPS = 16
_START = date(2001, 4, 1)
_MONTH = Period(_START, add_months(_START, 1))


def typical_size(plan: Plan) -> Size | None:
    if plan.size_kind == SizeKind.CAPACITY:
        return Size(Decimal(10), CUBIC_METRE)
    if not plan.size_kind or not plan.listed_sizes:
        return None
    # The fourth size, or the last of fewer: 30 A of 10, 15, 20, 30, 40, 50 and 60.
    first_four = plan.listed_sizes[:4]
    return Size(Decimal(first_four[-1]), plan.size_kind)


def usage_scale(tariff: Tariff) -> list[int]:
    """Round usages that run half as far again as the last limit: 0, 10, … 150 if that is 100 m³."""
    limits = [row.up_to for row in tariff.tables or tariff.blocks if row.up_to]
    reach = max(limits, default=_usual_top(tariff))
    if tariff.bands or tariff.blocks_per_size:  # their limits are not of the whole usage
        reach = max(reach, _usual_top(tariff))
    elif tariff.usage_places:  # few homes come near the last block of LP gas
        reach = min(reach, 2 * _usual_top(tariff))
    top = int(reach * 3 // 2)
    step = next(step for step in _round_steps() if step * _MOST_STEPS >= top)
    return list(range(0, top + step, step))


def _usual_top(tariff: Tariff) -> int:
    if tariff.flow_charge:
        return 2000
    return 20 if tariff.usage_places else 400


def _round_steps() -> Iterator[int]:
    """1, 2, 5, 10, 20, 50 and so on."""
    for power in range(10):
        for digit in (1, 2, 5):
            yield digit * 10**power


def base_inputs(tariff: Tariff, size: Size | None, usage: Usage) -> tuple[list[Part], Facts, Prices]:
    """A 30-day spring month without the figures that change each month, used evenly day and night."""
    bare = replace(
        tariff,
        adjustments=(),
        charges=tuple(charge for charge in tariff.charges if not charge.monthly),
        discounts=tuple(discount for discount in tariff.discounts if not discount.monthly),
    )
    part = Part(_MONTH, bare, size, bands=even_mix(bare, _MONTH) if bare.bands else None)
    return [part], Facts(Kind.REGULAR, *_MONTH, usage, bulk_electricity=True), Prices(surcharge=Decimal(0))


def base_bill(tariff: Tariff, size: Size | None, usage: Usage) -> int:
    return rate(*base_inputs(tariff, size, usage)).total
