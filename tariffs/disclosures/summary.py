"""The few lines that open one plan's document. They come from the plan and its tariff."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from core import blocks
from core.blocks import Block
from core.formats import number, sen, yen
from tariffs.disclosures.scopes import TRAITS, Offer
from tariffs.explain.names import per_size, quantity, unit_name
from tariffs.models import Plan
from tariffs.rating import Adjustment, Modifier, Size, Tariff
from tariffs.rating.basic import listed_basic
from tariffs.rating.tariff import GAS, PER_CONTRACT, RAW_MATERIAL
from tariffs.sheets.tax import with_tax


def summary(plan: Plan, tariff: Tariff, details: Mapping[str, str], *, has_agent: bool) -> Block:
    if has_agent:
        window = f"販売代理店の{details['代理店名']}（{details['代理店の電話番号']}）"
    elif plan.needs_bulk_electricity:
        window = details["代理店名"]
    else:
        window = f"当社（{details['電話番号']}）"
    return blocks.frame(
        [
            blocks.lead(f"{plan.name}の要点"),
            blocks.lead("料金", _price(plan, tariff)),
            blocks.lead("期間", _term(plan, details)),
            blocks.lead("解約", f"期間の途中でも、{window}へ申し込めます。"),
            blocks.lead("ご注意"),
            blocks.bullets(_disadvantages(plan, tariff, details)),
        ]
    )


def _span(tariff: Tariff, listed: list[Decimal]) -> str:
    prices = [with_tax(tariff, price) for price in listed]
    if min(prices) == max(prices):
        return sen(prices[0])
    return f"{number(min(prices), 2)}〜{sen(max(prices))}"


def _price(plan: Plan, tariff: Tariff) -> str:
    per_unit = "使用量1m³あたり" if tariff.fuel == GAS else "1kWhあたり"
    usage = per_unit + _span(tariff, [row.unit_price for row in tariff.tables or tariff.blocks])
    text = f"{'と、'.join([*_monthly_prices(plan, tariff), usage])}（税込）。"
    if tariff.bands:
        text += f"単価は{'時間帯' if tariff.is_time_of_use else '季節'}で異なります。"
    added = [_charge(tariff, charge) for charge in tariff.charges]
    if tariff.fuel != GAS:
        added.append("再エネ賦課金")
    if added:
        text += f"{'、'.join(added)}が加わります。"
    if tariff.season:
        first, last, other = tariff.season
        text += f"{first}〜{last}月分以外は{other}です。"
    return text


def _monthly_prices(plan: Plan, tariff: Tariff) -> Iterator[str]:
    if tariff.tables:
        yield f"月{_span(tariff, [table.basic_charge for table in tariff.tables])}"
    elif tariff.basic_steps:
        sizes = [Size(Decimal(size), plan.size_kind) for size in plan.listed_sizes]
        least = min((listed_basic(tariff, size)[0] for size in sizes), default=tariff.basic_steps[0].amount)
        yield f"契約の大きさに応じて月{_span(tariff, [least])}から"
    elif tariff.basic_charge is not None:
        per = per_size(tariff, plan.size_kind) if plan.has_listed_sizes else "1契約"
        yield f"{per}あたり月{_span(tariff, [tariff.basic_charge])}"
    if tariff.flow_charge:
        yield f"契約使用可能量1m³あたり月{_span(tariff, [tariff.flow_charge])}"
    if tariff.first_charge is not None:
        covered = quantity(tariff.first_usage, unit_name(tariff.fuel))
        yield f"最初の{covered}まで月{_span(tariff, [tariff.first_charge])}"


def _charge(tariff: Tariff, charge: Modifier) -> str:
    if charge.option or charge.payment_methods:
        return f"{charge.name}（該当する方のみ）"
    if charge.amount is not None and charge.per == PER_CONTRACT:
        return f"{charge.name}（税込で月{sen(with_tax(tariff, charge.amount, charge))}）"
    return charge.name


def _term(plan: Plan, details: Mapping[str, str]) -> str:
    if plan.term_by_readings:
        return f"開始の翌月から数えて{details['契約期間の月数']}目の検針日まで。その後は自動で更新します。"
    return f"{details['年度末']}まで。{details['更新の期間']}ずつ自動で更新します。"


def _variation(adjustment: Adjustment, name: str) -> str:
    if adjustment.monthly_unit:
        return f"単価は、毎月公表する{name}で変わります。"
    if adjustment.cap:
        return f"単価は{name}で毎月変わります（上限あり）。"
    return f"単価は{name}で毎月変わり、上限はありません。"


def _disadvantages(plan: Plan, tariff: Tariff, details: Mapping[str, str]) -> Iterator[str]:
    offer = Offer(plan, tariff)
    for kind, name in ((RAW_MATERIAL, "原料費調整"), ("fuel", "燃料費調整")):
        for adjustment in tariff.adjustments:
            if adjustment.kind == kind:
                yield _variation(adjustment, name)
    for charge in tariff.charges:
        if charge.monthly:
            yield f"{charge.name}の単価は、月によって変わります。"
    if tariff.first_charge:
        yield "使用量が少ない月も、最低料金がかかります。"
    if tariff.is_time_of_use:
        yield "単価の高い時間帯に多く使うと、料金が高くなります。"
    if tariff.two_year_discount:
        yield f"2年契約割引を途中でやめると、割引済みの{yen(tariff.two_year_discount)}をお返しいただきます（引っ越しなどを除く）。"
    if plan.term_by_readings:
        yield f"期間中の種別変更と、途中解約から{details['入り直せない期間']}以内の再契約は、お断りすることがあります。"
    else:
        yield f"契約から{details['プランを変えられない期間']}は、原則としてプランを変えられません。"
    if TRAITS["書面の手数料"](offer):
        dearest = max(tariff.slip_fee, tariff.usage_notice_fee, tariff.debit_notice_fee)
        yield f"振込用紙などの紙の書面は、1通につき最大{yen(dearest)}です。"
    if tariff.late_percent:
        yield f"早収期限を過ぎると、料金が{number(tariff.late_percent)}%増えます。"
    if tariff.interest_percent:
        paying = "当社へ直接のお支払い" if plan.allows_bulk else "お支払い"
        yield f"{paying}が遅れると、年{number(tariff.interest_percent)}%の延滞利息がかかります。"
    if tariff.set_discount:
        yield "解約する月は、セット契約割引がありません。"
    if plan.needs_bulk_electricity:
        yield "建物の一括受電の電気をやめると、このプランは終わります。"
