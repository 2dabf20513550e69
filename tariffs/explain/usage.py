"""The lines that price usage: a gas table's, and the blocks of either fuel."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _

from core.formats import number, sen
from tariffs.explain import roundings
from tariffs.explain.bands import band_of, band_times, goes_by_holidays, holidays
from tariffs.explain.context import Context
from tariffs.explain.names import (
    block_limits,
    local_name,
    qualified,
    quantity,
    usage_charge_name,
    usage_range,
)
from tariffs.rating import Band
from tariffs.rating.bands import SLOTS, band_usage, even_mix


def volume(at: Context) -> Iterator[str]:
    values = {"label": at.tariff.tables[at.workings["table"]].label, "unit": sen(at.workings["unit"])}
    yield _("料金表%(label)sの基準単位料金 %(unit)s を、使用量のすべてにかけます。") % values
    yield from at.shared_usage_steps()
    yield from _rounding_steps(at)


def block(at: Context) -> Iterator[str]:
    tariff, workings = at.tariff, at.workings
    band = band_of(tariff, workings["band"]) if "band" in workings else None
    span = usage_range(workings["above"], workings.get("up_to"), at.unit)
    has_limits = block_limits(tariff, workings["block"]) != (0, None)
    at.explained.label = qualified(
        usage_charge_name(tariff), local_name(band) if band else "", span if has_limits else ""
    )
    values = {
        "range": span,
        "usage": number(workings["usage"]),
        "unit": at.unit,
        "price": sen(workings["unit"]),
    }
    if band:
        yield from _band_steps(at, band)
    if band and not has_limits:
        yield _("単価は 1%(unit)s あたり %(price)s です。") % values
    else:
        yield _("%(range)sの分は %(usage)s%(unit)s で、単価は %(price)s です。") % values
        yield from _limit_steps(at)
    if not band or len(at.parts) > 1:
        yield from at.shared_usage_steps()
    yield from _rounding_steps(at)


def _limit_steps(at: Context) -> Iterator[str]:
    listed, size = block_limits(at.tariff, at.workings["block"]), at.part.size
    if listed == (at.workings["above"], at.workings.get("up_to")):
        return
    if at.tariff.blocks_per_size and size:
        values = {"range": usage_range(*listed, at.unit), "unit": size.unit, "size": size}
        yield _("この段階は、契約 1%(unit)s あたり %(range)sで、ご契約は %(size)s です。") % values
        has_seasons = at.tariff.bands and not at.tariff.is_time_of_use
        if has_seasons and len(band_usage(at.part, at.portion.usage)) > 1:
            yield _("段階の幅は、季節ごとの使用量の比で分けています。")
    if at.portion.of_month.workings:
        yield _("段階の幅も、日数に応じて日割りしています。")


def _band_steps(at: Context, band: Band) -> Iterator[str]:
    yield _("%(name)s：%(text)s") % {"name": local_name(band), "text": band_times(at.tariff, band)}
    if goes_by_holidays([band]):
        yield holidays(at.tariff)
    yield _band_usage_step(at, band)


def _band_usage_step(at: Context, band: Band) -> str:
    whole, given = at.portion.usage, at.part.bands or {}
    shares = band_usage(at.part, whole)
    values = {"whole": quantity(whole, at.unit), "usage": quantity(shares[band.code], at.unit)}
    total = sum(given.values(), Decimal(0))
    if total and abs(total - whole) < 1:
        if given[band.code] == shares[band.code]:
            return _("30分ごとの計量値を合計すると、%(usage)s です。") % values
        text = _(
            "30分ごとの計量値の合計は %(exact)s です。全体が %(whole)s になるよう端数を処理して、%(usage)s とします。"
        )
        return text % {**values, "exact": quantity(given[band.code], at.unit)}
    if len(shares) == 1:
        return _("使用量 %(whole)s のすべてが、これに当たります。") % values
    if total or at.tariff.is_time_of_use:
        return _("使用量 %(whole)s を使い方の割合で分けると、%(usage)s です。") % values
    days = {"days": number(even_mix(at.tariff, at.part.period)[band.code] / SLOTS), "of": at.part.period.days}
    text = _("%(of)s日のうち %(days)s日が当たるため、使用量 %(whole)s を日数で按分して %(usage)s とします。")
    return text % {**values, **days}


def _rounding_steps(at: Context) -> Iterator[str]:
    exact = at.workings["usage"] * at.workings["unit"]
    return roundings.steps(exact, at.line.amount, at.tariff.block_rounding)
