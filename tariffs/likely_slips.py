"""Figures of a tariff version that could be right, but look mistyped."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise

from core import formats
from tariffs.explain import unit_name
from tariffs.models import MonthlyPrice, PaymentMethod, Plan, SizeKind
from tariffs.rating import Size, Tariff
from tariffs.rating.basic import listed_basic
from tariffs.rating.tariff import ELECTRICITY, GAS, RAW_MATERIAL

# Published tables meet within a yen or so at their boundaries: 15 m³ is 4,614.40 yen by Kyuden's table A,
# and 4,614.50 by its table B. At hundreds of m³, a sen of the unit price makes more.
LARGE_JUMP, LARGE_JUMP_SHARE = Decimal(5), Decimal("0.001")

# In yen. The ranges are narrow enough for a usual figure to fall outside when it gains or loses a digit.
_USUAL_BASIC = {  # a common size, and its basic charge for a month
    SizeKind.AMPERE: (30, 300, 3000),
    SizeKind.KVA: (10, 1000, 9000),
    SizeKind.KILOWATT: (10, 1500, 15_000),
    SizeKind.NONE: (0, 200, 5000),
}
_USUAL_ELECTRICITY, _USUAL_CITY_GAS, _USUAL_LP_GAS = (6, 80), (50, 700), (150, 1500)
# How far the unit price moves for each 1,000 yen of the average price.
_USUAL_RATE = {"fuel": (Decimal("0.05"), Decimal("0.5")), RAW_MATERIAL: (Decimal("0.4"), Decimal(4))}


def slips(plan: Plan, tariff: Tariff) -> Iterator[str]:
    """The version must have no fault in its figures."""
    yield from _first_charge_slips(plan, tariff)
    yield from _basic_slips(plan, tariff)
    yield from _unit_price_slips(tariff)
    yield from _jumps(tariff)
    yield from _rate_slips(tariff)
    for modifier in tariff.modifiers:
        if modifier.payment_methods and not set(modifier.payment_methods) & set(plan.payment_methods):
            methods = "・".join(str(PaymentMethod(method).label) for method in modifier.payment_methods)
            yield f"「{modifier.name}」の対象の支払方法（{methods}）は、このプランでは選べません。"


def unpublished_prices(tariff: Tariff) -> Iterator[str]:
    published = set(MonthlyPrice.objects.current().values_list("name", flat=True))
    for name in tariff.monthly_names:
        if name not in published:
            yield (
                f"月ごとの単価「{name}」は、まだ一度も公開されていません。"
                "名前を確かめてください。単価を公開するまで、請求は保留されます。"
            )


def _first_charge_slips(plan: Plan, tariff: Tariff) -> Iterator[str]:
    """従量電灯A has a charge that covers the first kWh, which is easily taken for a floor."""
    if tariff.fuel != ELECTRICITY or tariff.bands or tariff.first_charge is not None:
        return
    remedy = "はじめの使用量をふくむ定額の料金（従量電灯A など）は、「最低料金」に入力します。"
    first = tariff.blocks[0]
    if first.up_to and not first.unit_price:
        yield f"はじめの {first.up_to}kWh の単価が 0 円です。{remedy}"
    elif first.up_to and tariff.minimum_charge and not (plan.size_kind or tariff.basic_charge):
        yield f"最低月額料金は料金の下限で、使用量に応じた料金には加わりません。{remedy}"


def _basic_slips(plan: Plan, tariff: Tariff) -> Iterator[str]:
    if plan.size_kind == SizeKind.CAPACITY:
        return
    common, low, high = _USUAL_BASIC[SizeKind(plan.size_kind)]
    if plan.size_kind:
        nearest = min(map(Decimal, plan.listed_sizes), key=lambda listed: abs(listed - common))
        size = Size(nearest, plan.size_kind)
        what, monthly = f"{size} の基本料金", listed_basic(tariff, size)[0]
        low, high = int(low * nearest / common), int(high * nearest / common)
    elif tariff.tables:
        what, monthly = f"料金表{tariff.tables[0].label}の基本料金", tariff.tables[0].basic_charge
    elif tariff.first_charge is not None:
        what, monthly = "最低料金", tariff.first_charge
    elif tariff.basic_charge is None and not tariff.minimum_charge:
        yield "基本料金も最低料金もありません。かからないプランでは、基本料金を 0 にします。"
        return
    else:
        what, monthly = "基本料金", listed_basic(tariff, None)[0]
    if monthly and not low <= monthly <= high:
        advice = "桁と、基本料金の単位（10A あたりなら 10）" if plan.size_kind else "桁"
        yield f"{what}が月 {formats.sen(monthly)}になります。{_usually(low, high)}{advice}を確かめてください。"


def _unit_price_slips(tariff: Tariff) -> Iterator[str]:
    low, high = _USUAL_ELECTRICITY
    if tariff.fuel == GAS:
        low, high = _USUAL_LP_GAS if tariff.usage_places else _USUAL_CITY_GAS
    for price in dict.fromkeys(row.unit_price for row in tariff.tables or tariff.blocks):
        if price and not low <= price <= high:
            unit = unit_name(tariff.fuel)
            yield f"1{unit} あたり {formats.sen(price)}の単価があります。{_usually(low, high)}桁を確かめてください。"


def _jumps(tariff: Tariff) -> Iterator[str]:
    for lower, upper in pairwise(tariff.tables):
        usage = lower.up_to or 0
        below, above = (table.basic_charge + table.unit_price * usage for table in (lower, upper))
        if (jump := abs(above - below)) > max(LARGE_JUMP, below * LARGE_JUMP_SHARE):
            yield (
                f"料金表{lower.label}と料金表{upper.label}の境目（{usage}m³）で、"
                f"料金に {formats.sen(jump)}の段差があります。"
            )


def _rate_slips(tariff: Tariff) -> Iterator[str]:
    for adjustment in tariff.adjustments:
        if adjustment.kind in _USUAL_RATE and not adjustment.monthly_unit:
            low, high = _USUAL_RATE[adjustment.kind]
            move = adjustment.rate * 1000 / adjustment.per
            if not low <= move <= high:
                yield (
                    f"平均価格が 1,000円動くと、単価が {move.normalize():f}円動きます。{_usually(low, high)}"
                    "基準単価と、それに対応する変動額を確かめてください。"
                )


def _usually(low: Decimal | int, high: Decimal | int) -> str:
    return f"通常は {low:,}〜{high:,}円です。"
