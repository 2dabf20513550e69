"""Whether one tariff could cost some customer more than another."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from itertools import product

from msgspec.structs import replace

from tariffs.models import Plan
from tariffs.rating import Size, Tariff, rate
from tariffs.rating.bands import SLOTS, day_runs
from tariffs.rating.basic import has_basic_for
from tariffs.rating.rounding import Usage, as_usage
from tariffs.rating.tariff import PAPER_FEES
from tariffs.sample_bills import base_inputs, typical_size, usage_scale


def is_dearer(plan: Plan, old: Tariff, new: Tariff, since: date) -> bool:
    """In a fee, in a unit price during the year from `since`, or in the bill at any size and usage."""
    return (
        any(getattr(new, fee) > getattr(old, fee) for fee in PAPER_FEES)
        or _has_dearer_monthly_prices(old, new)
        or _has_dearer_unit_price(old, new, since)
        or _has_dearer_bill(plan, old, new)
    )


def _has_dearer_monthly_prices(old: Tariff, new: Tariff) -> bool:
    """Sample bills leave them out, so a charge that is added or a discount that is dropped counts here."""
    added = {each.monthly for each in new.charges} - {each.monthly for each in old.charges}
    dropped = {each.monthly for each in old.discounts} - {each.monthly for each in new.discounts}
    return any(added | dropped)


def _has_dearer_unit_price(old: Tariff, new: Tariff, since: date) -> bool:
    """Half hour by half hour, since a night that is cut short raises a price too."""
    days = [since + timedelta(days=offset) for offset in range(366 if old.bands or new.bands else 1)]
    pairs = {pair for day in days for pair in zip(_codes(old, day), _codes(new, day), strict=True)}
    for old_band, new_band in pairs:
        prices = zip(_unit_prices(old, old_band), _unit_prices(new, new_band), strict=False)
        if any(now > was for was, now in prices):
            return True
    return False


def _codes(tariff: Tariff, day: date) -> list[str]:
    if not tariff.bands:
        return [""] * SLOTS
    return [code for code, run in day_runs(tariff, day) for _slot in range(run.start, run.stop)]


def _unit_prices(tariff: Tariff, band: str) -> list[Decimal]:
    """With tax, in hundredths of a yen."""
    rows = tariff.tables or [block for block in tariff.blocks if block.band == band]
    return [row.unit_price * (100 + tariff.tax_percent if tariff.tax_added else 100) for row in rows]


def _has_dearer_bill(plan: Plan, old: Tariff, new: Tariff) -> bool:
    modifiers = old.modifiers + new.modifiers
    methods = {"", *(method for modifier in modifiers for method in modifier.payment_methods)}
    options = {(), *((modifier.option,) for modifier in modifiers if modifier.option)}
    for size in _sizes(plan, old, new):
        for usage, method, option in product(_usages(old, new, size), methods, options):
            for band in _shared_bands(old, new):
                before, after = (_total(each, size, usage, band, method, option) for each in (old, new))
                if after > before:
                    return True
    return False


def _total(
    tariff: Tariff, size: Size | None, usage: Usage, band: str, method: str, options: tuple[str, ...]
) -> int:
    (part,), facts, prices = base_inputs(tariff, size, usage)
    if band:
        part = replace(part, bands={band: Decimal(usage)})
    return rate([part], replace(facts, payment_method=method, options=options), prices).total


def _shared_bands(old: Tariff, new: Tariff) -> Iterator[str]:
    """No band, for the usual mix, and then each that has limits in either, to be given all the usage."""
    yield ""
    limited = {block.band for block in old.blocks + new.blocks if block.up_to}
    yield from limited & {band.code for band in old.bands} & {band.code for band in new.bands}


def _sizes(plan: Plan, old: Tariff, new: Tariff) -> list[Size | None]:
    """The smallest, the largest, and those on either side of where a step changes."""
    if not plan.has_listed_sizes:
        return [typical_size(plan)]
    listed = sorted(plan.listed_sizes)
    values = {listed[0], listed[-1]}
    for step in old.basic_steps + new.basic_steps:
        for edge in filter(None, (step.up_to, step.covers)):
            values.update([value for value in listed if value <= edge][-1:])
            values.update([value for value in listed if value > edge][:1])
    sizes = [Size(Decimal(value), plan.size_kind) for value in values]
    return [size for size in sizes if has_basic_for(old, size) and has_basic_for(new, size)]


def _usages(old: Tariff, new: Tariff, size: Size | None) -> set[Usage]:
    """A round scale, each limit and just above it, and a usage large enough to reach any cap."""
    limits: list[Usage] = []
    for tariff in (old, new):
        times = size.value if size and tariff.blocks_per_size else 1
        limits += [as_usage(row.up_to * times) for row in tariff.tables or tariff.blocks if row.up_to]
        limits.append(tariff.first_usage)
    scale = usage_scale(new)
    return {*scale, scale[-1] * 100, *limits, *(limit + 1 for limit in limits)}
