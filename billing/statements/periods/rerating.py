"""What it takes to rate a stored statement's days under tariffs other than its own."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from billing.metering.band_mixes import Mix, Wanted, band_mixes
from billing.statements.document import Document
from core.dates import add_months, month_of
from tariffs.published import PublishedRates
from tariffs.rating import Facts, Modifier, Part, Tariff


class Rerating(NamedTuple):
    contract_id: int
    content: Document
    parts: Sequence[Part]  # its days, under the other tariffs


def rerated_facts(content: Document) -> Facts:
    return replace(content.facts, payment_method=content.rated_method)


def with_bands(reratings: Sequence[Rerating]) -> list[list[Part] | None]:
    """Each one's parts with their usage by band, or None if that takes 30-minute values which it lacks."""
    mixes = band_mixes(
        [wanted for each in reratings for part in each.parts if (wanted := _wanted(each, part))]
    )
    found: list[list[Part] | None] = []
    for each in reratings:
        parts = [replace(part, bands=_bands(each, part, mixes)) for part in each.parts]
        lacks_values = any(part.tariff.is_time_of_use and part.bands is None for part in parts)
        found.append(None if lacks_values and each.content.facts.usage else parts)
    return found


def same_bands(one: Tariff, other: Tariff) -> bool:
    """Whether they put every half hour under the same code."""
    return _division(one) == _division(other)


def with_first_prices(tariff: Tariff, since: date, month: date, rates: PublishedRates) -> Tariff:
    """A levy that begins with the tariff has no price for an earlier month, so its first one stands in."""

    def priced(modifier: Modifier) -> Modifier:
        if not modifier.monthly or rates.monthly_price(modifier.monthly, month):
            return modifier
        for first in (month_of(since), add_months(month_of(since), 1)):
            if row := rates.monthly_price(modifier.monthly, first):
                return replace(modifier, monthly="", amount=row.price)
        return modifier

    charges, discounts = tuple(map(priced, tariff.charges)), tuple(map(priced, tariff.discounts))
    if (charges, discounts) == (tariff.charges, tariff.discounts):
        return tariff
    return replace(tariff, charges=charges, discounts=discounts)


def _division(tariff: Tariff) -> tuple[object, ...]:
    bands = [(band.code, band.hours, band.days, band.dates) for band in tariff.bands]
    if not any(band.days for band in tariff.bands):
        return (bands,)
    return bands, tariff.holiday_weekdays, tariff.national_holidays, tariff.extra_holidays


def _stored_bands(content: Document, part: Part) -> dict[str, Decimal] | None:
    for own in content.parts:
        if own.period == part.period and same_bands(own.tariff, part.tariff):
            return own.bands
    return None


def _wanted(rerating: Rerating, part: Part) -> Wanted | None:
    """As in billing, an agreed usage goes by the values that there are, and a dial's never does."""
    if not part.tariff.bands or _stored_bands(rerating.content, part):
        return None
    basis = rerating.content.inputs.usage_basis
    if basis == "intervals" or (basis == "agreed" and part.tariff.is_time_of_use):
        return Wanted(rerating.contract_id, part.tariff, part.period)
    return None


def _bands(rerating: Rerating, part: Part, mixes: Mapping[Wanted, Mix]) -> dict[str, Decimal] | None:
    if not part.tariff.bands:
        return None
    if wanted := _wanted(rerating, part):
        is_agreed = rerating.content.inputs.usage_basis == "agreed"
        if is_agreed and not mixes[wanted].is_telling:
            return None
        return mixes[wanted].bands or None
    return _stored_bands(rerating.content, part)
