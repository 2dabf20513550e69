"""The lines that move each month: the adjustments, the subsidy and the surcharge."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from core.dates import add_months
from core.formats import month as month_name
from core.formats import number, sen, yen
from tariffs.explain import roundings
from tariffs.explain.context import Context, figures
from tariffs.explain.names import FUEL_NAMES, qualified, quantity, unit_name
from tariffs.rating import Adjustment, Line, Prices, Tariff
from tariffs.rating.adjustments import rounded_prices, subsidy, tax_factor
from tariffs.rating.rounding import ROUND_SEN


def adjustment(at: Context) -> Iterator[str]:
    workings = at.workings
    yield from adjustment_steps(at.tariff, at.line, at.prices, at.month)
    if "covered" in workings:
        at.explained.label = qualified(at.explained.label, _("最低料金の分"))
        at.explained.calculation = _("最初の %(covered)sまで") % {
            "covered": quantity(workings["covered"], at.unit)
        }
        yield from at.proration_steps(workings["monthly"])
        exact = at.prorated(workings["monthly"])
    else:
        if has_first_line(_adjustment_of(at.tariff, at.line)):
            text = _("最低料金に含まれる %(covered)s を超えた分にかけます。")
            yield text % {"covered": quantity(at.portion.covered, at.unit)}
        elif at.tariff.first_usage:
            yield from at.covered_usage_steps(at.portion.usage)
        exact = workings["usage"] * workings["unit"]
    yield from roundings.steps(exact, at.line.amount, at.tariff.adjustment_rounding)


def has_first_line(rule: Adjustment) -> bool:
    """Whether the usage that the first charge covers is adjusted as a whole."""
    return bool(rule.monthly_first) if rule.monthly_unit else rule.first_rate is not None


def _adjustment_of(tariff: Tariff, line: Line) -> Adjustment:
    return next(each for each in tariff.adjustments if each.kind == line.code)


def adjustment_steps(tariff: Tariff, line: Line, prices: Prices, month: date) -> Iterator[str]:
    """From the month's figures to the price of an adjustment's line."""
    rule, workings = _adjustment_of(tariff, line), figures(line)
    is_first = "covered" in workings
    values: dict[str, Any] = {
        "month": month_name(month),
        "unit": unit_name(tariff.fuel),
        "price": sen(workings["monthly" if is_first else "unit"]),
    }
    if "average" not in workings:
        if is_first:
            yield (
                _("%(month)s分として公表した、最低料金の分の調整額は、1契約あたり %(price)s です。") % values
            )
        else:
            yield _("%(month)s分として公表した調整単価は、1%(unit)s あたり %(price)s です。") % values
        return
    yield from _average_steps(rule, prices, month, workings["average"])
    yield _difference_step(rule, workings["difference"])
    rate = (rule.first_rate or 0) if is_first else rule.rate
    values["move"] = _move(tariff, rule, yen(workings["difference"]), rate)
    values["rounding"] = roundings.phrase(rule.rounding or ROUND_SEN)
    if is_first:
        yield _("最低料金の分の調整額：%(move)s ＝ %(price)s（%(rounding)s）") % values
    elif "adjusted_unit" in workings:
        yield from _adjusted_price_steps(tariff, workings, values["move"], subsidy(tariff, prices))
    else:
        yield _("調整単価：%(move)s ＝ %(price)s（%(rounding)s）") % values


def _move(tariff: Tariff, rule: Adjustment, difference: str, rate: Decimal | int) -> str:
    formula = f"{difference} × {number(rate)} ÷ {number(rule.per)}"
    factor = tax_factor(tariff, rule)
    return formula if factor == 1 else f"{formula} × {number(factor)}"


def _average_steps(rule: Adjustment, prices: Prices, month: date, average: int) -> Iterator[str]:
    values = {"month": month_name(month), "average": yen(average), "unit": yen(rule.average_unit)}
    if rule.monthly_average:
        published = prices.named(rule.monthly_average)
        yield _("%(month)s分として公表した平均価格は %(price)s です。") % {**values, "price": yen(published)}
        if published != average:
            yield _("%(unit)s単位に四捨五入して、%(average)s とします。") % values
    else:
        rounded = rounded_prices(rule, prices)
        yield _("%(first)s〜%(last)sの平均輸入価格：%(prices)s") % {
            "first": month_name(add_months(month, -5)),
            "last": month_name(add_months(month, -3)),
            "prices": " / ".join(f"{FUEL_NAMES[fuel]} {yen(getattr(prices, fuel))}" for fuel in rounded),
        }
        if any(value != getattr(prices, fuel) for fuel, value in rounded.items()):
            yield _("それぞれを%(unit)s単位に四捨五入します。") % {"unit": yen(rule.price_unit)}
        terms = [f"{number(rounded[fuel])} × {number(weight)}" for fuel, weight in rule.weights.items()]
        yield _("平均価格：%(sum)s ＝ %(average)s（%(unit)s単位に四捨五入）") % {
            **values,
            "sum": " + ".join(terms),
        }
    if rule.cap is not None and average > rule.cap:
        yield _("上限を超えているため、%(cap)s として計算します。") % {"cap": yen(rule.cap)}


def _difference_step(rule: Adjustment, difference: int) -> str:
    values = {"base": yen(rule.base_price), "difference": yen(difference), "cut": yen(rule.difference_unit)}
    if rule.difference_unit > 1:
        return _("基準価格 %(base)s との差は %(difference)s です（%(cut)s未満を切り捨て）。") % values
    return _("基準価格 %(base)s との差は %(difference)s です。") % values


def _adjusted_price_steps(
    tariff: Tariff, workings: dict[str, Any], move: str, relief: Decimal
) -> Iterator[str]:
    base, adjusted = workings["base_unit"], workings["adjusted_unit"]
    values = {
        "base_unit": sen(base),
        "move": move,
        "adjusted": sen(adjusted),
        "relief": f" − {sen(relief)}" if relief else "",
        "net": sen(adjusted - base),
        "share": sen(-relief),
        "unit": sen(workings["unit"]),
    }
    yield (
        _("調整単位料金：%(base_unit)s ＋（%(move)s）%(relief)s ＝ %(adjusted)s（1銭未満を切り捨て）")
        % values
    )
    yield _("原料費調整単価：%(adjusted)s − %(base_unit)s ＝ %(net)s") % values
    if len(tariff.blocks) > 1:
        yield _("最初の段階の単価で求めたこの調整単価を、どの段階にも使います。")
    if relief:
        text = _(
            "このうち国の支援による値引き %(share)s は別の行に載せ、残りの %(unit)s をこの行で計算しています。"
        )
        yield text % values


def government_subsidy(at: Context) -> Iterator[str]:
    values = {"month": month_name(at.month), "unit": at.unit, "price": sen(-at.workings["unit"])}
    yield _("%(month)s分は、国の支援により 1%(unit)s あたり %(price)s を値引きしています。") % values
    if at.tariff.tax_added:
        yield _("国が定める税込の単価を、税抜に直した額です（1銭未満を切り上げ）。")
    if at.tariff.first_usage:
        yield from at.covered_usage_steps(at.portion.usage)


def surcharge(at: Context) -> Iterator[str]:
    values = {"unit": sen(at.workings["unit"])}
    if rounding := at.tariff.surcharge_rounding:
        values["rounded"] = roundings.verb(rounding)
        yield _("国が年度ごとに定める単価 %(unit)s に使用量をかけ、%(rounded)sます。") % values
    else:
        yield _("国が年度ごとに定める単価 %(unit)s に使用量をかけます。") % values
    yield from at.covered_usage_steps(at.facts.usage)
    if at.tariff.tax_added:
        yield _("この金額は消費税を含みます。")
