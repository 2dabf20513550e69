"""Which plans a section or a line is for. A scope lists traits and plan codes, of which any one will do."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from tariffs import sheets
from tariffs.models import Fuel, Plan, SizeKind
from tariffs.published import PublishedRates, UnbillableError
from tariffs.rating import Adjustment, Tariff
from tariffs.rating.tariff import PAPER_FEES


class Offer(NamedTuple):
    plan: Plan
    tariff: Tariff | None  # None until it has a published one

    def has(self, *figures: str) -> bool:
        """Whether its tariff has any of them."""
        return any(getattr(self.tariff, figure, None) for figure in figures)

    @property
    def adjustments(self) -> tuple[Adjustment, ...]:
        return self.tariff.adjustments if self.tariff else ()

    def is_uncapped(self, kind: str) -> bool:
        """Whether a published unit price has a cap is not in the tariff, so it never counts."""
        return any(each.kind == kind and not (each.cap or each.monthly_unit) for each in self.adjustments)

    @property
    def is_city_gas(self) -> bool:
        """LP and community gas are known by their tenths."""
        return self.plan.fuel == Fuel.GAS and not self.plan.usage_places


TRAITS: dict[str, Callable[[Offer], bool]] = {
    "ガス": lambda offer: offer.plan.fuel == Fuel.GAS,
    "電気": lambda offer: offer.plan.fuel == Fuel.ELECTRICITY,
    "都市ガス": lambda offer: offer.is_city_gas,
    "LPガス": lambda offer: offer.plan.fuel == Fuel.GAS and not offer.is_city_gas,
    "販売代理店": lambda offer: offer.plan.needs_bulk_electricity,
    "セットの電気": lambda offer: offer.plan.earns_set_discount,
    "移行先のあるプラン": lambda offer: offer.plan.solo_plan_id is not None,
    "アンペア契約": lambda offer: offer.plan.size_kind == SizeKind.AMPERE,
    "kVA契約": lambda offer: offer.plan.size_kind == SizeKind.KVA,
    "kW契約": lambda offer: offer.plan.size_kind == SizeKind.KILOWATT,
    "空調契約": lambda offer: offer.plan.size_kind == SizeKind.CAPACITY,
    "年度ごとの契約": lambda offer: not offer.plan.term_by_readings,
    "検針日までの契約": lambda offer: offer.plan.term_by_readings,
    "口座振替": lambda offer: offer.plan.allows_debit,
    "SMS決済": lambda offer: offer.plan.allows_sms,
    "振込用紙": lambda offer: offer.plan.allows_slip,
    "おまとめ": lambda offer: offer.plan.allows_bulk,
    "未払い情報の提供": lambda offer: offer.plan.shares_arrears,
    "セット契約割引": lambda offer: offer.has("set_discount"),
    "2年契約割引": lambda offer: offer.has("two_year_discount"),
    "そのほかの割引": lambda offer: offer.has("discounts"),
    "そのほかの料金": lambda offer: offer.has("charges"),
    "時間帯別": lambda offer: offer.has("is_time_of_use"),
    "季節別": lambda offer: any(band.dates for band in offer.tariff.bands) if offer.tariff else False,
    "税込の料金": lambda offer: not offer.has("tax_added"),
    "税抜の料金": lambda offer: offer.has("tax_added"),
    "最低料金": lambda offer: offer.has("first_charge"),
    "最低月額料金": lambda offer: offer.has("minimum_charge"),
    "延滞利息": lambda offer: offer.has("interest_percent"),
    "書面の手数料": lambda offer: offer.has(*PAPER_FEES),
    "価格の調整": lambda offer: offer.has("adjustments", "monthly_names"),
    "毎月公表する単価": lambda offer: offer.has("monthly_names"),
    "燃料費調整の上限なし": lambda offer: offer.is_uncapped("fuel"),
    "離島調整の上限なし": lambda offer: offer.is_uncapped("island"),
}


def offers_of(plans: Iterable[Plan], day: date, rates: PublishedRates) -> list[Offer]:
    found = []
    for plan in plans:
        tariff = None
        with suppress(UnbillableError):
            tariff = rates.tariff(plan, day)
            tariff = sheets.with_payment_terms(plan, tariff, day, rates)
        found.append(Offer(plan, tariff))
    return found


def words(scope: str) -> list[str]:
    return re.findall(r"[^\s、,，]+", scope)


def within(scope: str, offers: Sequence[Offer]) -> list[Offer]:
    """An empty scope is for every plan."""
    if not (listed := words(scope)):
        return list(offers)
    return [offer for offer in offers if any(_fits(word, offer) for word in listed)]


def _fits(word: str, offer: Offer) -> bool:
    return TRAITS[word](offer) if word in TRAITS else word == offer.plan.code


def label(scope: str, offers: Sequence[Offer]) -> str:
    """For a document of several plans, which of them the scope means. Empty if it means them all."""
    meant = within(scope, offers)
    if len(meant) == len(offers):
        return ""
    for fuel in ("ガス", "電気"):
        if meant == within(fuel, offers):
            return fuel
    names = {offer.plan.code: offer.plan.name for offer in offers}
    return "、".join(names.get(word, word) for word in words(scope))


def faults(scope: str) -> list[str]:
    unknown = [word for word in words(scope) if word not in TRAITS]
    return [
        f"「{word}」という対象はありません。使えるのは、プランのコードと {'、'.join(TRAITS)} です。"
        for word in unknown
        if not Plan.objects.filter(code=word).exists()
    ]
