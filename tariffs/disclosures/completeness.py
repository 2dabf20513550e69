"""What stops a document from being published or delivered."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from core import clock
from tariffs.disclosures import checklist, details, editions, marks, markup, scopes
from tariffs.disclosures.checklist import Item
from tariffs.disclosures.details import Agent
from tariffs.disclosures.models import DisclosureVersion, Text
from tariffs.disclosures.scopes import Offer
from tariffs.models import Plan, Retailer
from tariffs.published import PublishedRates

# The summary and the cooling-off notice print some of these, and the rules require the others.
_ALWAYS_NEEDED = ("事業者名", "所在地", "電話番号", "受付時間")
_REGISTRATION = {"都市ガス": "ガス小売事業者登録番号", "電気": "小売電気事業者登録番号"}
_BLANK = re.compile(r"[〇○◯●]{2,}|[_＿]{3,}|[（(【［][ 　]+[）)】］]|（未登録）|要記入")
_AGENTS = "contracts_bulkoperator_changelist"


class Lack(NamedTuple):
    text: str  # what to fill in
    route: str  # the admin route on which to do it, without "admin:"
    args: tuple[object, ...] = ()


class Row(NamedTuple):
    """An item of the checklist, as one version answers it."""

    item: Item
    sections: list[str]
    lacking_for: list[Plan]


def lacks(
    plan: Plan,
    day: date,
    rates: PublishedRates,
    agent: Agent | None = None,
    version: DisclosureVersion | None = None,
) -> list[Lack]:
    """Empty if the plan's important matters of that day, or else `version`, can be delivered."""
    version = version or editions.important_matters(plan, day)
    if version is None:
        return [_no_document(plan)]
    offers = scopes.offers_of([plan], day, rates)
    found = _of_version(version, offers) + _of_details(version, offers)
    if plan.needs_bulk_electricity and version.disclosure.is_statutory:
        found += of_agent(agent)
    return found


def of_plans(plans: Iterable[Plan], day: date, rates: PublishedRates) -> list[Lack]:
    """The same for many plans, with each lack told once. It leaves agents to `of_agent`."""
    found, by_version = [], defaultdict(list)
    for plan in plans:
        if version := editions.important_matters(plan, day):
            by_version[version].append(plan)
        else:
            found.append(_no_document(plan))
    blank: dict[Retailer, set[str]] = defaultdict(set)
    for version, own in by_version.items():
        offers = scopes.offers_of(own, day, rates)
        found += _of_version(version, offers)
        blank[version.disclosure.retailer] |= _blank_details(version, offers)
    for retailer, names in blank.items():
        found += _to_fill_in(retailer, names)
    return list(dict.fromkeys(found))


def of_agent(agent: Agent | None) -> list[Lack]:
    if agent is None:
        return [Lack("販売代理店がわかりません。契約に、建物の一括受電事業者を登録してください。", _AGENTS)]
    fields = details.OF_AGENT.items()
    blank = [name.removeprefix("代理店の") for name, field in fields if not getattr(agent, field).strip()]
    if not blank:
        return []
    return [
        Lack(f"販売代理店（一括受電事業者）「{agent.name}」の{'、'.join(blank)}を入力してください。", _AGENTS)
    ]


def of_draft(version: DisclosureVersion, *, with_details: bool = True) -> list[str]:
    """Why it cannot be published."""
    texts, offers = version.texts(), offers_for(version)
    found = [f"「{title}」の空欄「{blank}」を埋めてください。" for title, blank in _blanks(texts)]
    found += _city_gas_figures(texts, offers)
    if gaps := _gaps(version, texts, offers):
        found.append(f"次の記載事項に答える節がありません。節を書いて、記載事項に印を付けてください：{gaps}")
    if with_details:
        found += [lack.text for lack in _of_details(version, offers)]
    return found


def offers_for(version: DisclosureVersion) -> list[Offer]:
    """All the document's plans, as they stand on the first day that it could be delivered."""
    day = max(version.effective_date, clock.today())
    return scopes.offers_of(version.disclosure.plans.filter(retired=False), day, PublishedRates())


def rows(texts: Sequence[Text], offers: Sequence[Offer]) -> list[Row]:
    """A section answers an item only for the plans to which it has something to say."""
    said_to = [(text, [offer for offer in offers if text.for_offers([offer])[0]]) for text in texts]
    found = []
    for item in checklist.ITEMS:
        if not any(map(item.concerns, offers)):
            continue
        answering = [(text, told) for text, told in said_to if item.key in text.answers and told]
        answered = {offer.plan for _text, told in answering for offer in told}
        lacking = [offer.plan for offer in offers if item.is_required(offer) and offer.plan not in answered]
        found.append(Row(item, [text.title for text, _told in answering], lacking))
    return found


def defaults(version: DisclosureVersion) -> list[tuple[str, str]]:
    """Each statement that is marked as no published term, with its section's title."""
    values = details.values(version.disclosure.retailer, [], None)
    return [
        (text.title, markup.filled(line, values).replace("**", ""))
        for text in version.texts()
        for line in marks.defaults_in(text.body)
    ]


def _no_document(plan: Plan) -> Lack:
    text = f"「{plan}」の重要事項がありません。書面の対象のプランに加えるか、書面を作って公開してください。"
    return Lack(text, "disclosures_disclosure_changelist")


def _of_version(version: DisclosureVersion, offers: Sequence[Offer]) -> list[Lack]:
    texts = version.texts()
    review = ("review", (version._meta.label_lower, version.pk))
    found = [
        Lack(f"「{version}」の「{title}」に空欄「{blank}」があります。埋めた版を公開してください。", *review)
        for title, blank in _blanks(texts)
    ]
    if gaps := _gaps(version, texts, offers):
        text = f"「{version}」に、次の記載事項がありません。答えている節を指定するか、新しい版を公開してください：{gaps}"
        found.append(Lack(text, *review))
    found += [Lack(f"「{version}」の{text}", *review) for text in _city_gas_figures(texts, offers)]
    for plan, tariff in offers:
        if tariff is None and version.disclosure.is_statutory:
            text = f"「{plan}」の料金を書面に載せられません。料金表を公開してください。"
            found.append(Lack(text, "tariffs_tariffversion_changelist"))
    return found


def _gaps(version: DisclosureVersion, texts: Sequence[Text], offers: Sequence[Offer]) -> str:
    if not version.disclosure.is_statutory:
        return ""
    return "／".join(str(row.item) for row in rows(texts, offers) if row.lacking_for)


def _city_gas_figures(texts: Sequence[Text], offers: Sequence[Offer]) -> Iterator[str]:
    """The standard heat is city gas's, so a section that states it would mislead an LP gas customer."""
    for offer in scopes.within("LPガス", offers):
        for text in texts:
            if details.STANDARD_HEAT in markup.placeholders(text.for_offers([offer])[0]):
                yield (
                    f"「{text.title}」にある{details.STANDARD_HEAT}の差し込みは、都市ガスの値です。"
                    f"節の対象を「都市ガス」にし、「{offer.plan}」の値は文章で書いてください。"
                )


def _blanks(texts: Sequence[Text]) -> Iterator[tuple[str, str]]:
    for text in texts:
        if blank := _BLANK.search(f"{text.title}\n{text.body}"):
            yield text.title, blank[0]


def _of_details(version: DisclosureVersion, offers: Sequence[Offer]) -> list[Lack]:
    return _to_fill_in(version.disclosure.retailer, _blank_details(version, offers))


def _blank_details(version: DisclosureVersion, offers: Sequence[Offer]) -> set[str]:
    retailer, texts = version.disclosure.retailer, version.texts()
    needed = {name for text in texts for name in markup.placeholders(text.for_offers(offers)[0])}
    if version.disclosure.is_statutory:
        needed |= set(_ALWAYS_NEEDED)
        needed |= {name for scope, name in _REGISTRATION.items() if scopes.within(scope, offers)}
    values = details.values(retailer, offers, None)
    return {name for name in needed if values.get(name) == details.UNREGISTERED}


def _to_fill_in(retailer: Retailer, blank: Collection[str]) -> list[Lack]:
    found = []
    fields = [field for name, field in details.OF_RETAILER.items() if name in blank]
    if fields:
        labels = "、".join(str(getattr(Retailer, field).field.verbose_name) for field in fields)
        text = f"小売事業者「{retailer}」の{labels}を入力してください。"
        found.append(Lack(text, "tariffs_retailer_change", (retailer.pk,)))
    if names := "、".join(name for name in details.OF_GAS if name in blank):
        text = f"「ガスの性状」に、「{retailer}」の{names}を登録してください。"
        found.append(Lack(text, "disclosures_gasquality_changelist"))
    return found
