"""The few lines that open one plan's document. They come from the plan and its tariff."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from core import blocks
from core.blocks import Block
from core.formats import number, sen, yen
from tariffs.disclosures.scopes import TRAITS, Offer
from tariffs.models import Plan
from tariffs.rating import Tariff
from tariffs.rating.tariff import GAS, RAW_MATERIAL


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


def _span(prices: list[Decimal]) -> str:
    if min(prices) == max(prices):
        return sen(prices[0])
    return f"{number(min(prices), 2)}〜{sen(max(prices))}"


def _price(plan: Plan, tariff: Tariff) -> str:
    if tariff.fuel != GAS:
        per = f"{tariff.basic_per}{plan.size_kind}" if plan.size_kind else "1契約"
        usage = _span([block.unit_price for block in tariff.blocks])
        return f"{per}あたり月{sen(tariff.basic_charge or 0)}と、1kWhあたり{usage}（税込）。再エネ賦課金が加わります。"
    parts = [f"月{_span([table.basic_charge for table in tariff.tables])}"]
    if tariff.flow_charge:
        parts.append(f"契約使用可能量1m³あたり月{sen(tariff.flow_charge)}")
    parts.append(f"使用量1m³あたり{_span([table.unit_price for table in tariff.tables])}")
    text = f"{'と、'.join(parts)}（税込）。"
    if tariff.season:
        first, last, other = tariff.season
        text += f"{first}〜{last}月分以外は{other}です。"
    return text


def _term(plan: Plan, details: Mapping[str, str]) -> str:
    if plan.term_by_readings:
        return f"開始の翌月から数えて{details['契約期間の月数']}目の検針日まで。その後は自動で更新します。"
    return f"{details['年度末']}まで。{details['更新の期間']}ずつ自動で更新します。"


def _disadvantages(plan: Plan, tariff: Tariff, details: Mapping[str, str]) -> Iterator[str]:
    offer = Offer(plan, tariff)
    for kind, name in ((RAW_MATERIAL, "原料費調整"), ("fuel", "燃料費調整")):
        if offer.is_uncapped(kind):
            yield f"単価は{name}で毎月変わり、上限はありません。"
        elif any(adjustment.kind == kind for adjustment in tariff.adjustments):
            yield f"単価は{name}で毎月変わります（上限あり）。"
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
