"""Rating a period that belongs to no contract."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from msgspec.structs import replace

from core.dates import month_of
from core.errors import RefusalError
from core.tables.cells import CellError
from tariffs.band_usage import fit_bands
from tariffs.models import Fuel, Plan, TariffVersion
from tariffs.options import option_code, options_of, parse_list
from tariffs.published import PublishedRates, Supply, check_length
from tariffs.rating import Facts, Kind, Part, Prices, Rating, Size, rate
from tariffs.rating.periods import billing_month, covered_days, due_date
from tariffs.rating.rounding import Usage, cut_usage, round_usage
from tariffs.sizes import BULK, fit_size


class QuoteError(RefusalError):
    def __init__(self, field: str, cause: object) -> None:
        super().__init__(str(cause))
        self.field = field


@dataclass(frozen=True)
class Quote:
    month: date
    days: int
    parts: list[Part]
    facts: Facts
    prices: Prices
    rating: Rating
    due_date: date | None


def quote(
    rates: PublishedRates,
    *,
    plan: Plan,
    from_date: date,
    to_date: date,
    usage: Usage | None,
    kind: Kind = Kind.REGULAR,
    size: Size | None = None,
    electricity: Size | str | None = None,
    prices: Mapping[str, Decimal] | None = None,
    payment_method: str = "",
    options: Collection[str] = (),
    bands: Mapping[str, Decimal] | None = None,
) -> Quote:
    """The contract is taken to run since `from_date`, with no paper fees or two-year discount.

    `options` are codes or names, or lists of them. With `bands`, `usage` may be None.

    Raises `QuoteError` for a wrong argument, and `UnbillableError` if the catalogue lacks something.
    """
    days = covered_days(plan.fuel, kind, from_date, to_date).days
    if days < 1:
        raise QuoteError("to", _("from（%(day)s）より後の日付にしてください。") % {"day": from_date})
    try:
        size = fit_size(plan, size)
    except CellError as error:
        raise QuoteError("size", error) from None
    if payment_method and payment_method not in plan.payment_methods:
        cause = _("%(plan)s で選べる支払方法は %(methods)s です。")
        raise QuoteError(
            "payment_method", cause % {"plan": plan.code, "methods": ", ".join(plan.payment_methods)}
        )
    facts = Facts(
        kind,
        from_date,
        to_date,
        usage=_billed_usage(plan, usage, bands or {}),
        electricity=_paired_size(rates, electricity) if isinstance(electricity, Size) else None,
        bulk_electricity=electricity == BULK,
        payment_method=payment_method,
    )
    month = billing_month(
        kind, to_date, previous=month_of(from_date), by_reading_date=plan.month_by_reading_date
    )
    parts, month_prices = rates.inputs([Supply(from_date, plan, size)], facts, month, prices)
    tariff = parts[-1].tariff
    check_length(tariff, facts)
    if facts.electricity and tariff.set_discount == TariffVersion.SetDiscount.BULK:
        raise QuoteError("electricity", _("このプランでは bulk か空欄にしてください。"))
    parts = [_with_bands(part, facts.usage, bands or {}) for part in parts]
    facts = replace(facts, options=_option_codes(parts, options))
    rating = rate(parts, facts, month_prices)
    due = due_date(rates.as_paid_by(payment_method, tariff, to_date), to_date)
    return Quote(month, days, parts, facts, month_prices, rating, due)


def _billed_usage(plan: Plan, usage: Usage | None, bands: Mapping[str, Decimal]) -> Usage:
    billed = cut_usage if plan.fuel == Fuel.GAS else round_usage
    total = sum(bands.values(), Decimal(0))
    if usage is None:
        if not bands:
            raise QuoteError("usage", _("値が必要です。"))
        usage = total
    if total and billed(total, plan.usage_places) != billed(usage, plan.usage_places):
        raise QuoteError("usage", _("時間帯ごとの使用量の合計（%(total)s）と違います。") % {"total": total})
    return billed(usage, plan.usage_places)


def _with_bands(part: Part, usage: Usage, bands: Mapping[str, Decimal]) -> Part:
    try:
        fitted = fit_bands(part.tariff, bands)
    except CellError as error:
        raise QuoteError("bands", error) from None
    if usage and part.tariff.is_time_of_use and not fitted:
        cause = _("時間帯別のプランには、時間帯（%(codes)s）ごとの使用量が必要です。")
        raise QuoteError("bands", cause % {"codes": ", ".join(band.code for band in part.tariff.bands)})
    return replace(part, bands=fitted)


def _option_codes(parts: list[Part], lists: Collection[str]) -> tuple[str, ...]:
    offered = options_of(part.tariff for part in parts)
    codes: set[str] = set()
    try:
        for names in lists:
            codes.update(parse_list(names, lambda name: option_code(name, offered)))
    except CellError as error:
        raise QuoteError("options", error) from None
    return tuple(sorted(codes))


def _paired_size(rates: PublishedRates, size: Size) -> Size:
    for plan in rates.plans.values():
        if plan.earns_set_discount and size.unit == plan.size_kind and size.value in plan.listed_sizes:
            return size
    raise QuoteError("electricity", _("セット契約割引の対象になる電気プランに、この大きさはありません。"))
