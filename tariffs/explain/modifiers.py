"""A tariff's further charges and discounts: their terms, and the lines that they give."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _

from core.formats import month as month_name
from core.formats import number, sen
from tariffs.explain import roundings
from tariffs.explain.context import Context
from tariffs.explain.names import (
    LABELS,
    kilowatt_name,
    listing,
    local_name,
    qualified,
    quantity,
    usage_charge_name,
)
from tariffs.models import PaymentMethod
from tariffs.rating import Line, Modifier, Size, Tariff
from tariffs.rating.inputs import AMPERE, KILOWATT
from tariffs.rating.modifiers import TOTAL
from tariffs.rating.tariff import LAST, PER_SIZE


def modifier_of(tariff: Tariff, line: Line) -> Modifier:
    return (tariff.charges if line.code == "charge" else tariff.discounts)[line.workings["index"]]


def conditions(modifier: Modifier) -> Iterator[str]:
    if modifier.payment_methods:
        methods = listing(PaymentMethod(method).label for method in modifier.payment_methods)
        yield _("お支払方法が%(methods)sのときに適用します。") % {"methods": methods}
    if modifier.option:
        yield _("ご使用期間の最終日に、ご契約がこの対象として登録されているときに適用します。")
    if modifier.needs_usage:
        yield _("使用量が 0 の月は適用しません。")


def base_name(tariff: Tariff, modifier: Modifier) -> str:
    """What a percentage is of."""
    if TOTAL in modifier.of:
        return _("それまでの料金の合計")
    basic = [LABELS["first_charge"]] if tariff.first_charge is not None else []
    if tariff.tables or tariff.basic_steps or tariff.basic_charge is not None or not basic:
        basic.insert(0, LABELS["gas_basic"])
    usage = usage_charge_name(tariff)
    names = {
        **{other.name: local_name(other) for other in tariff.modifiers},
        **{band.code: qualified(usage, local_name(band)) for band in tariff.bands},
        "basic": listing(basic),
        "usage": usage,
        "adjustment": listing(LABELS[each.kind] for each in tariff.adjustments),
        "subsidy": LABELS["subsidy"],
        "surcharge": LABELS["surcharge"],
    }
    return listing(filter(None, (names.get(name, name) for name in modifier.of)))


def charge_or_discount(at: Context) -> Iterator[str]:
    modifier, workings = modifier_of(at.tariff, at.line), at.workings
    at.explained.label = local_name(modifier)
    listed = workings.get("listed", at.line.amount)
    uncapped = workings.get("uncapped", listed)
    exact = workings.get("exact", uncapped)
    yield from conditions(modifier)
    if modifier.monthly and modifier.percent is None:
        values = {"month": month_name(at.month), "price": sen(at.prices.named(modifier.monthly))}
        yield _("%(month)s分として公表した単価は %(price)s です。") % values
    if "base" in workings:
        yield from _percent_steps(at, modifier, exact)
    elif "usage" in workings:
        values = {"usage": quantity(workings["usage"], at.unit), "price": sen(workings["unit"])}
        yield _("使用量 %(usage)s × %(price)s ＝ %(amount)s") % {**values, "amount": sen(exact)}
    else:
        yield from _monthly_steps(at, modifier)
    yield from roundings.steps(exact, uncapped, modifier.rounding)
    if modifier.cap is not None:
        yield from _cap_steps(modifier.cap, workings.get("cap"))
    if at.line.code == "discount" and listed != -at.line.amount:
        yield _("割引は、料金の額が上限です。")
    if at.tariff.tax_added and modifier.stage == LAST:
        yield _("この金額は消費税を含みます。")


def _percent_steps(at: Context, modifier: Modifier, exact: Decimal) -> Iterator[str]:
    base = at.workings["base"]
    at.explained.calculation = f"{sen(max(base, Decimal(0)))} × {number(modifier.percent or 0)}%"
    yield _("対象は%(names)sで、%(base)s です。") % {
        "names": base_name(at.tariff, modifier),
        "base": sen(base),
    }
    yield _("%(formula)s ＝ %(amount)s") % {"formula": at.explained.calculation, "amount": sen(exact)}


def _monthly_steps(at: Context, modifier: Modifier) -> Iterator[str]:
    size, monthly = at.part.size, at.workings["monthly"]
    values = {"price": sen(at.workings["price"]), "monthly": sen(monthly)}
    if modifier.per == PER_SIZE and size:
        counted = Size(size.in_kilowatts, KILOWATT) if size.unit == AMPERE else size
        at.explained.calculation = f"{counted} × {values['price']}"
        text = _("契約 %(per)s あたり %(price)s で、%(size)s では 1か月 %(monthly)s です。")
        yield text % {**values, "per": kilowatt_name(size.unit), "size": size}
    else:
        yield _("1契約につき、1か月 %(monthly)s です。") % values
    if "days" in at.workings and not modifier.prorated:
        yield _("期間の途中で料金表やご契約が変わったため、1か月分を日数で分けます。")
    yield from at.proration_steps(monthly)


def _cap_steps(monthly: Decimal, reached: Decimal | None) -> Iterator[str]:
    values = {"monthly": sen(monthly), "cap": sen(reached or 0)}
    if reached is None:
        yield _("上限は 1か月 %(monthly)s です。") % values
    elif reached == monthly:
        yield _("上限を超えているため、%(cap)s として計算します。") % values
    else:
        yield _("1か月 %(monthly)s の上限を日割りした額を超えているため、%(cap)s とします。") % values
