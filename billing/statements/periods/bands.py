"""Giving each part of a period what the 30-minute values say of it: its usage, and that of each band."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal

from django.utils.translation import gettext as _
from msgspec.structs import replace

from billing.metering import intervals
from billing.metering.band_mixes import Mix, Wanted, band_mixes, season_mix
from billing.statements.models import Hold
from billing.statements.periods.loading import LoadedContract
from billing.statements.periods.spans import Span
from core import formats
from core.tables.cells import CellError
from tariffs.band_usage import fit_bands
from tariffs.published import PublishedRates, UnbillableError
from tariffs.rating import Facts, Part
from tariffs.rating.portions import share_usage
from tariffs.rating.rounding import Usage


def load_mixes(
    contracts: Iterable[LoadedContract],
    rates: PublishedRates,
    to_rate: Callable[[LoadedContract], Iterable[Span]],
) -> None:
    """Add up a chunk's half hours at once, for the periods to rate that are on a time-of-use tariff."""
    smart = {contract.id: contract for contract in contracts if contract.intervals}
    wanted = [
        Wanted(contract.id, part.tariff, part.period)
        for contract in smart.values()
        for span in to_rate(contract)
        for part in time_of_use_parts(contract, span, rates)
    ]
    for each, mix in band_mixes(wanted).items():
        smart[each.contract_id].mixes[each.tariff.id, each.period] = mix


def require_values(contract: LoadedContract, span: Span, rates: PublishedRates) -> None:
    """Hold a time-of-use period that has no 30-minute value at all. No reading or estimate would help it."""
    for part in time_of_use_parts(contract, span, rates):
        if (contract.intervals or {}).keys().isdisjoint(intervals.days_of(part.period)):
            raise _needs_intervals(contract, part)


def measured(contract: LoadedContract, parts: Sequence[Part], usage: Usage, basis: str) -> list[Part]:
    """An agreed usage is shared in the proportions of the values that there are. A dial's never is."""
    if basis == "intervals" and len(parts) > 1:
        sums = contract.intervals or {}
        parts = [replace(part, usage=intervals.usage(sums, contract.dials, part.period)) for part in parts]
    return [
        _with_bands(contract, part, share, basis)
        for part, share in zip(parts, share_usage(usage, parts), strict=True)
    ]


def as_given(parts: Sequence[Part], usage: Usage, given: Mapping[str, Decimal]) -> list[Part]:
    """With the usage by band that a file gives, in place of 30-minute values."""
    try:
        fitted = [replace(part, bands=fit_bands(part.tariff, given)) for part in parts]
    except CellError as error:
        raise UnbillableError(Hold.Reason.NEEDS_INTERVALS, str(error)) from None
    for part in fitted:
        if usage and part.tariff.is_time_of_use and not part.bands:
            cause = _("時間帯別のプランには、時間帯（%(codes)s）ごとの使用量が必要です。")
            codes = ", ".join(band.code for band in part.tariff.bands)
            raise UnbillableError(Hold.Reason.NEEDS_INTERVALS, cause % {"codes": codes})
    return fitted


def _with_bands(contract: LoadedContract, part: Part, usage: Usage, basis: str) -> Part:
    if part.tariff.is_time_of_use:
        if basis not in ("intervals", "agreed"):
            raise _needs_intervals(contract, part)
        mix = _mix(contract, part)
        if basis == "agreed" and usage and not mix.is_telling:
            raise _needs_intervals(contract, part)
        return replace(part, bands=mix.bands)
    if part.tariff.bands and basis == "intervals":
        mix = season_mix(part.tariff, part.period, contract.intervals or {}, contract.dials)
        return replace(part, bands=mix.bands)
    return part


def _mix(contract: LoadedContract, part: Part) -> Mix:
    """Work on a single contract loads nothing ahead."""
    if not contract.intervals:
        return Mix()
    if loaded := contract.mixes.get((part.tariff.id, part.period)):
        return loaded
    wanted = Wanted(contract.id, part.tariff, part.period)
    return band_mixes([wanted])[wanted]


def time_of_use_parts(contract: LoadedContract, span: Span, rates: PublishedRates) -> list[Part]:
    if not rates.has_time_of_use:
        return []
    try:
        parts = rates.parts(contract.supplies, Facts(span.kind, span.from_date, span.to_date, 0), span.month)
    except UnbillableError:
        return []  # drafting the period says why
    return [part for part in parts if part.tariff.is_time_of_use]


def _needs_intervals(contract: LoadedContract, part: Part) -> UnbillableError:
    cause = _("%(plan)sは時間帯別のプランですが、%(period)s の 30分値がそろっていません。")
    remedy = _("30分値を取り込むか、この期間を時間帯別でないプランに変更してください。")
    if not contract.smart_meter:
        remedy = _(
            "契約をスマートメーターにして 30分値を取り込むか、この期間を時間帯別でないプランに変更してください。"
        )
    values = {"plan": part.tariff.plan_name, "period": formats.period(part.period)}
    return UnbillableError(Hold.Reason.NEEDS_INTERVALS, cause % values + remedy)
