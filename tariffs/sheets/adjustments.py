"""How each month's adjustments are worked out."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from core import blocks
from core.blocks import Block
from core.formats import number, yen
from tariffs.explain import roundings
from tariffs.explain.adjustments import has_first_line
from tariffs.explain.names import FUEL_NAMES, LABELS, quantity, unit_name
from tariffs.models import Plan
from tariffs.rating import Adjustment, Tariff
from tariffs.rating.adjustments import tax_factor
from tariffs.rating.rounding import ROUND_SEN
from tariffs.rating.tariff import GAS


def formulas(plan: Plan, tariff: Tariff, *, less_subsidy: bool = False) -> list[Block]:
    found = []
    for rule in tariff.adjustments:
        if rule.monthly_unit:
            steps = [_("1%(unit)s あたりの調整単価を、毎月公表します。") % {"unit": unit_name(tariff.fuel)}]
        else:
            steps = [*_distance(rule), *_unit_price(tariff, rule, less_subsidy=less_subsidy)]
        if tariff.first_usage:
            steps.append(_covered_usage(tariff, rule))
        found += [blocks.paragraph(LABELS[rule.kind]), blocks.bullets(steps)]
    if any(not (rule.monthly_unit or rule.monthly_average) for rule in tariff.adjustments):
        text = _(
            "各月の料金には、その 5 か月前から 3 か月前までの平均輸入価格を使います（6月分なら 1〜3月）。"
        )
        found.append(blocks.note(text))
    if found and tariff.tax_added:
        found.append(blocks.note(_("調整の単価は税抜です。")))
    return found


def _distance(rule: Adjustment) -> Iterator[str]:
    values = {
        "sum": " + ".join(f"{FUEL_NAMES[fuel]} × {number(weight)}" for fuel, weight in rule.weights.items()),
        "price_unit": yen(rule.price_unit),
        "average_unit": yen(rule.average_unit),
        "difference_unit": yen(rule.difference_unit),
        "base": yen(rule.base_price),
        "cap": yen(rule.cap or 0),
    }
    if rule.monthly_average:
        yield _("平均価格は毎月公表し、%(average_unit)s単位に四捨五入します。") % values
    else:
        text = _(
            "平均価格 ＝ %(sum)s。輸入価格は%(price_unit)s単位に、平均価格は%(average_unit)s単位に四捨五入します。"
        )
        yield text % values
    if rule.cap:
        yield _("平均価格の上限は %(cap)s です。") % values
    elif rule.kind != "island":  # that it has no cap is a default, which a document marks as one
        yield _("平均価格に上限はありません。")
    yield _("差額 ＝ 平均価格 − %(base)s。%(difference_unit)s未満は切り捨てます。") % values


def _move(tariff: Tariff, rule: Adjustment, rate: str) -> str:
    values = {"rate": rate, "per": number(rule.per)}
    if tax_factor(tariff, rule) == 1:
        return _("差額 × %(rate)s ÷ %(per)s") % values
    return _("差額 × %(rate)s ÷ %(per)s ×（1 ＋ 消費税率）") % values


def _unit_price(tariff: Tariff, rule: Adjustment, *, less_subsidy: bool) -> Iterator[str]:
    values = {"move": _move(tariff, rule, number(rule.rate)), "unit": unit_name(tariff.fuel)}
    if tariff.fuel != GAS or rule.rounding:
        values["rounded"] = roundings.verb(rule.rounding or ROUND_SEN)
        yield _("1%(unit)s あたりの調整単価 ＝ %(move)s。%(rounded)sます。") % values
        return
    if less_subsidy and tariff.subsidised:
        yield (
            _("調整単位料金 ＝ 基準単位料金 ＋ %(move)s− 国の支援の値引き額。1銭未満は切り捨てます。")
            % values
        )
    else:
        yield _("調整単位料金 ＝ 基準単位料金 ＋ %(move)s。1銭未満は切り捨てます。") % values
    if len(tariff.blocks) > 1:
        yield _("最初の段階の単価で求めたこの調整単価を、どの段階にも使います。")


def _covered_usage(tariff: Tariff, rule: Adjustment) -> str:
    values = {"covered": quantity(tariff.first_usage, unit_name(tariff.fuel))}
    if not has_first_line(rule):
        if tariff.fuel == GAS:
            return _("最低料金に含まれる %(covered)s には、使った分にだけ調整単価をかけます。") % values
        return _("最低料金に含まれる %(covered)s には、使わなかった分にも調整単価をかけます。") % values
    if rule.monthly_unit:
        return _("最低料金に含まれる %(covered)s の分は、1契約あたりの調整額を毎月公表します。") % values
    values["move"] = _move(tariff, rule, number(rule.first_rate or 0))
    values["rounded"] = roundings.verb(rule.rounding or ROUND_SEN)
    return _("最低料金に含まれる %(covered)s の分の調整額 ＝ %(move)s。%(rounded)sます。") % values
