"""A version's text with the retailer's details and one day's tariffs drawn into it."""

import hashlib
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial

import msgspec
from msgspec import Struct

from core import blocks, formats
from core.blocks import Block
from core.dates import add_months, month_of
from core.language import in_japanese
from tariffs import sheets
from tariffs.disclosures import cooling_off, details, marks, markup, scopes
from tariffs.disclosures.details import Agent
from tariffs.disclosures.models import Copy, DisclosureVersion, Text
from tariffs.disclosures.scopes import Offer
from tariffs.disclosures.summary import summary
from tariffs.models import Fuel, Plan
from tariffs.published import PublishedRates
from tariffs.rating import Tariff

SAMPLE = "この書面は見本です。お客さまに交付する前に、事業者の弁護士による確認が必要です。"
_SUBSIDY = "国の支援"
_SUBSIDY_MONTHS = 6
_SHEETS: dict[str, Callable[[Plan, Tariff], list[Block]]] = {
    "料金表": sheets.rates,
    "割引": sheets.discounts,
    "手数料": sheets.fees,
    "調整の計算式": sheets.formulas,
    "端数処理": sheets.roundings,
    "日割計算": sheets.proration,
    "支払条件": sheets.payment,
}


class DrawnSection(Struct):
    title: str
    blocks: list[Block]


class Drawn(Struct):
    """Copies store this, so a new field needs a default."""

    title: str
    edition: str
    warning: str
    sections: list[DrawnSection]
    summary: list[Block] = []  # what opens one plan's important matters
    call_to_read: list[Block] = []

    @property
    def blocks(self) -> list[Block]:
        found = [blocks.heading(self.title, 1), blocks.note(self.edition)]
        if self.warning:
            found.append(blocks.paragraph(self.warning))
        found += [*self.call_to_read, *self.summary]
        for number, section in enumerate(self.sections, 1):
            found += [blocks.heading(f"{number}. {section.title}", 2), *section.blocks]
        return found


@in_japanese()  # legal text is not translated
def draw(
    version: DisclosureVersion,
    day: date,
    rates: PublishedRates,
    plan: Plan | None = None,
    agent: Agent | None = None,
) -> Drawn:
    """With a plan, only what concerns it. Without, the whole text, which says whom each part is for."""
    disclosure = version.disclosure
    offers = scopes.offers_of([plan] if plan else disclosure.plans.filter(retired=False), day, rates)
    values = details.values(disclosure.retailer, offers, agent)
    title = disclosure.title
    if plan and disclosure.is_statutory:  # the document's own title may name other plans
        title = f"{plan.name}の重要事項"
    drawn = Drawn(
        title,
        f"{version.label}（{formats.day(version.effective_date)}実施）",
        SAMPLE if version.is_sample else "",
        [],
    )
    texts = version.texts()
    figures = _Figures(version, texts, offers, day, rates)
    for text in texts:
        body, has_default = text.for_offers(offers)
        if not body:
            continue
        content = markup.to_blocks(body, values, partial(figures.draw, scopes.within(text.scope, offers)))
        if label := scopes.label(text.scope, offers):
            content.insert(0, blocks.note(f"対象：{label}"))
        if has_default:
            content.append(blocks.note(marks.FOOTNOTE))
        drawn.sections.append(DrawnSection(text.title, content))
    if disclosure.is_statutory:
        _add_cooling_off(drawn, values)
        if len(offers) == 1 and (tariff := offers[0].tariff):
            drawn.summary = [summary(offers[0].plan, tariff, values, has_agent=agent is not None)]
    return drawn


def _add_cooling_off(drawn: Drawn, values: dict[str, str]) -> None:
    """At the head of the section of that name, or else as the last."""
    section = next((each for each in drawn.sections if each.title == cooling_off.TITLE), None)
    if section is None:
        section = DrawnSection(cooling_off.TITLE, [])
        drawn.sections.append(section)
    section.blocks.insert(0, cooling_off.notice(values))
    drawn.call_to_read = [blocks.frame([blocks.paragraph(cooling_off.CALL_TO_READ)], red=True)]


class _Figures:
    """The tables and formulas of one document."""

    def __init__(
        self,
        version: DisclosureVersion,
        texts: Sequence[Text],
        offers: Sequence[Offer],
        day: date,
        rates: PublishedRates,
    ) -> None:
        self._since, self._day, self._rates = version.effective_date, day, rates
        self._texts = texts
        self._is_of_several = len(offers) > 1
        self._sheets = dict(_SHEETS)
        if any(_SUBSIDY in markup.placeholders(text.body) for text in texts):
            self._sheets["調整の計算式"] = partial(sheets.formulas, less_subsidy=True)

    def draw(self, offers: Sequence[Offer], name: str) -> list[Block]:
        if name == _SUBSIDY:
            return [_subsidies(self._rates, self._since, {offer.plan.fuel for offer in offers})]
        tariffs = [(plan, tariff) for plan, tariff in offers if tariff]
        found = self._by_plan(self._sheets[name], tariffs)
        if name == "料金表":
            found += self._by_plan(self._unplaced, tariffs)
            for heading, plan, tariff in self._other_rates(tariffs):
                found += [blocks.heading(heading), *sheets.rates(plan, tariff)]
        return found

    def _unplaced(self, plan: Plan, tariff: Tariff) -> list[Block]:
        """What changes a plan's bill follows its prices, if the text gives it no place of its own."""
        bodies = [text.for_offers([Offer(plan, tariff)])[0] for text in self._texts]
        placed = {name for body in bodies for name in markup.placeholders(body)}
        needed = {"割引": bool(tariff.discounts), "端数処理": _has_own_roundings(tariff)}
        names = [name for name, is_needed in needed.items() if is_needed and name not in placed]
        return [block for name in names for block in self._sheets[name](plan, tariff)]

    def _by_plan(
        self, sheet: Callable[[Plan, Tariff], list[Block]], tariffs: list[tuple[Plan, Tariff]]
    ) -> list[Block]:
        """Plans whose figures are the same share them."""
        groups: dict[bytes, tuple[list[str], list[Block]]] = {}
        for plan, tariff in tariffs:
            if content := sheet(plan, tariff):
                names, _content = groups.setdefault(msgspec.json.encode(content), ([], content))
                names.append(plan.name)
        found = []
        for names, content in groups.values():
            if self._is_of_several:
                found.append(blocks.heading("、".join(names), 4))
            found += content
        return found

    def _other_rates(self, tariffs: list[tuple[Plan, Tariff]]) -> list[tuple[str, Plan, Tariff]]:
        """Those at an earlier tax rate, and those of the months outside a season, each with a heading."""
        found = [
            (f"{plan.name} {earlier.label}", plan, earlier)
            for plan, _tariff in tariffs
            for earlier in self._rates.transitional(plan, self._day)
        ]
        off_season = {tariff.season[2] for _plan, tariff in tariffs if tariff.season}
        off_season -= {plan.name for plan, _tariff in tariffs}
        offered = self._rates.offered(self._day)
        return found + [(plan.name, plan, tariff) for plan, tariff in offered if plan.name in off_season]


def _has_own_roundings(tariff: Tariff) -> bool:
    usual = [field for field in msgspec.structs.fields(Tariff) if field.name.endswith("_rounding")]
    return tariff.tax_added or any(getattr(tariff, field.name) != field.default for field in usual)


def _subsidies(rates: PublishedRates, since: date, fuels: set[str]) -> Block:
    headings = {}  # by the subsidy's field
    if Fuel.GAS in fuels:
        headings["per_m3"] = "ガス 1m³ あたり"
    if Fuel.ELECTRICITY in fuels:
        headings["per_kwh"] = "電気 1kWh あたり"
    rows = []
    for ahead in range(_SUBSIDY_MONTHS):
        month = add_months(month_of(since), ahead)
        if subsidy := rates.subsidy(month):
            amounts = [formats.sen(getattr(subsidy, field)) for field in headings]
            rows.append([formats.billing_month(month), *amounts])
    return blocks.table(["請求月", *headings.values()], rows)


def as_copy(drawn: Drawn) -> Copy:
    content = msgspec.json.encode(drawn)
    return Copy(hashlib.sha256(content).hexdigest()[:32], content.decode())


def keep(drawn: Drawn) -> Copy:
    copy = as_copy(drawn)
    Copy.objects.bulk_create([copy], ignore_conflicts=True)
    return copy


def read(copy: Copy) -> Drawn:
    return msgspec.json.decode(copy.content, type=Drawn)
