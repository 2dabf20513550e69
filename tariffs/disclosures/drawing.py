"""A version's text with the retailer's details and one day's tariffs drawn into it."""

import hashlib
from collections.abc import Callable
from datetime import date

import msgspec
from msgspec import Struct

from core import blocks, formats
from core.blocks import Block
from core.dates import add_months, month_of
from core.language import in_japanese
from tariffs import sheets
from tariffs.disclosures import markup
from tariffs.disclosures.details import Agent
from tariffs.disclosures.models import Copy, DisclosureVersion
from tariffs.models import Fuel, Plan
from tariffs.published import PublishedRates
from tariffs.rating import Tariff

SAMPLE = "この書面は見本です。お客さまに交付する前に、事業者の弁護士による確認が必要です。"
_SUBSIDY_MONTHS = 6
_SHEETS: dict[str, Callable[[Plan, Tariff], list[Block]]] = {
    "料金表": sheets.rates,
    "割引": sheets.discounts,
    "手数料": sheets.fees,
    "調整の計算式": sheets.formulas,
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

    @property
    def blocks(self) -> list[Block]:
        found = [blocks.heading(self.title, 1), blocks.note(self.edition)]
        if self.warning:
            found.append(blocks.paragraph(self.warning))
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
    disclosure = version.disclosure
    details = {
        name: getattr(disclosure.retailer, field) or "（未登録）" for name, field in markup.DETAILS.items()
    }
    plans = {plan} if plan else set(disclosure.plans.all())
    tariffs = [(plan, tariff) for plan, tariff in rates.offered(day) if plan in plans]

    def figures(name: str) -> list[Block]:
        if name not in _SHEETS:
            return [_subsidies(rates, version.effective_date, {plan.fuel for plan in plans})]
        found = _by_plan(_SHEETS[name], tariffs)
        if name == "料金表":
            for plan, _tariff in tariffs:
                for earlier in rates.transitional(plan, day):
                    found += [blocks.heading(f"{plan.name} {earlier.label}"), *sheets.rates(plan, earlier)]
        return found

    return Drawn(
        disclosure.title,
        f"{version.label}（{formats.day(version.effective_date)}実施）",
        SAMPLE if version.is_sample else "",
        [DrawnSection(title, markup.to_blocks(body, details, figures)) for title, body in version.texts()],
    )


def _by_plan(sheet: Callable[[Plan, Tariff], list[Block]], tariffs: list[tuple[Plan, Tariff]]) -> list[Block]:
    """Plans whose figures are the same share them."""
    groups: dict[bytes, tuple[list[str], list[Block]]] = {}
    for plan, tariff in tariffs:
        if content := sheet(plan, tariff):
            names, _content = groups.setdefault(msgspec.json.encode(content), ([], content))
            names.append(plan.name)
    found = []
    for names, content in groups.values():
        found += [blocks.heading("、".join(names), 4), *content]
    return found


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
