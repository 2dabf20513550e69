"""What a monthly price is used for, and whether its figure suits that."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from core import formats
from tariffs.explain import unit_name
from tariffs.models import Adjustment, MonthlyPrice, TariffVersion
from tariffs.models.monthly import HIGHEST_PRICE, LOWEST_PRICE
from tariffs.rating import Tariff
from tariffs.rating.tariff import GAS, PER_SIZE, PER_USAGE

# For each kWh and each m³, in yen: the most that a price usually is, and that it moves in a month.
_USUAL_UNIT, _USUAL_GAS_UNIT = (20, 3), (300, 40)
_ANY = Decimal(HIGHEST_PRICE)


class Use(NamedTuple):
    version: TariffVersion
    role: str
    low: Decimal | int = -_ANY
    high: Decimal | int = _ANY
    largest_move: Decimal | int = _ANY


def uses(price: MonthlyPrice) -> list[Use]:
    """In each plan's versions that could rate its months, drafts included."""
    versions = TariffVersion.objects.current() | TariffVersion.objects.undecided()
    found: list[Use] = []
    for version in versions.select_related("plan", "off_season_plan").prefetch_related(*TariffVersion.ROWS):
        own = list(_uses_in(version, version.as_tariff(), price.name))
        if own and not _has_ended(version, price):
            found += own
    return found


def _has_ended(version: TariffVersion, price: MonthlyPrice) -> bool:
    later = TariffVersion.objects.current().filter(
        plan=version.plan_id, effective_date__gt=version.effective_date
    )
    return later.filter(effective_date__lt=price.first_month).exists()


def _uses_in(version: TariffVersion, tariff: Tariff, name: str) -> Iterator[Use]:
    per_unit = f"1{unit_name(tariff.fuel)} あたり"
    most, move = _USUAL_GAS_UNIT if tariff.fuel == GAS else _USUAL_UNIT
    for adjustment in tariff.adjustments:
        kind = Adjustment.Kind(adjustment.kind).label
        if name == adjustment.monthly_unit:
            yield Use(version, f"{kind}の単価（{per_unit}）", -most, most, move)
        if name == adjustment.monthly_first:
            covered = tariff.first_usage
            yield Use(version, f"{kind}の、最低料金の分の額", -most * covered, most * covered, move * covered)
        if name == adjustment.monthly_average:
            base = adjustment.base_price
            yield Use(version, f"{kind}の平均価格", max(base // 4, LOWEST_PRICE), base * 4, base // 3)
    for modifier in tariff.modifiers:
        if name != modifier.monthly:
            continue
        # A discount is taken off as it is, so a negative one would be a charge.
        is_discount = modifier in tariff.discounts
        if modifier.per == PER_USAGE:
            yield Use(version, f"{modifier.name}（{per_unit}）", 0 if is_discount else -most, most, move)
        else:
            per = "1kW・1kVA・10A あたり" if modifier.per == PER_SIZE else "1 契約あたり"
            yield Use(version, f"{modifier.name}（{per}）", 0 if is_discount else -_ANY)


def warnings(price: MonthlyPrice, before: MonthlyPrice | None) -> Iterator[str]:
    found = uses(price)
    if not found:
        yield f"この月に「{price.name}」を使う料金表はありません。名前と請求月を確かめてください。"
    doubts = (_doubt(use, price.price, before.price if before else price.price) for use in found)
    yield from filter(None, dict.fromkeys(doubts))


def _doubt(use: Use, price: Decimal, before: Decimal) -> str:
    if price < 0 and use.low == 0:
        return f"{use.role}は割引です。マイナスの単価にすると、その分が請求に加わります。"
    if not use.low <= price <= use.high:
        usual = f"{formats.number(use.low)}〜{formats.yen(use.high)}"
        return f"{use.role}は、通常 {usual}です。{formats.sen(price)}の桁を確かめてください。"
    if abs(price - before) > use.largest_move:
        move = f"{formats.sen(before)}から {formats.sen(price)}へ"
        return f"{use.role}が、{move}大きく動きます。符号と桁を確かめてください。"
    return ""
