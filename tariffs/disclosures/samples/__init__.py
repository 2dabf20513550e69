"""The sample documents, loaded once each. A revised sample is only ever offered, as a draft."""

import hashlib
import tomllib
from pathlib import Path
from typing import Any

from django.db import transaction

from core import approval, clock
from core.audit import Actor
from core.dates import DAY
from tariffs.catalog.load import is_new
from tariffs.disclosures import answering, editions
from tariffs.disclosures.models import Disclosure, DisclosureVersion, SharedSection, Text
from tariffs.models import CatalogEntry, Plan

FOLDER = Path(__file__).parent

Data = dict[str, Any]


@transaction.atomic
def load_samples(*, actor: Actor) -> int:
    files = {path.stem: tomllib.loads(path.read_text("utf-8")) for path in sorted(FOLDER.glob("*.toml"))}
    shared, released = files.pop("shared")["sections"], files.pop("released")
    added = 0
    for data in files.values():
        plans = list(Plan.objects.filter(code__in=data["plans"], retired=False))
        if not plans:
            continue
        key = f"disclosure:{data['code']}"
        was_loaded = CatalogEntry.objects.filter(key=key).exists()
        is_revised = "revision" in data and is_new(f"{key}:{data['revision']}")
        existing = Disclosure.objects.filter(code=data["code"]).first()
        if is_new(key) and not existing:
            _publish(data, plans, shared, actor)
            added += 1
        elif was_loaded and existing and is_revised:
            _answer_released(existing, released, actor)
            _offer(existing, data, shared)
            added += 1
    return added


def _publish(data: Data, plans: list[Plan], shared: Data, actor: Actor) -> None:
    disclosure = Disclosure.objects.create(
        code=data["code"], title=data["title"], kind=data["kind"], retailer=plans[0].retailer
    )
    disclosure.plans.set(plans)
    version = disclosure.versions.create(
        label=data["label"], effective_date=data["effective_date"], is_sample=True
    )
    _add_sections(version, data, shared)
    version.may_await_details = True
    approval.publish(version, actor=actor)


def _offer(disclosure: Disclosure, data: Data, shared: Data) -> None:
    versions = editions.published().filter(disclosure=disclosure)
    draft = disclosure.versions.create(
        label=f"第{versions.count() + 1}版",
        effective_date=max([clock.today(), *(version.effective_date + DAY for version in versions)]),
        summary=data["changes"],
        is_sample=True,
        source="Kenshin の新しい見本です。自社で書き換えた内容は入っていません。実施日と内容を確かめてください。",
    )
    _add_sections(draft, data, shared)


def _add_sections(version: DisclosureVersion, data: Data, shared: Data) -> None:
    for place, section in enumerate(data["sections"], 1):
        fields = dict(shared[section["shared"]] if "shared" in section else section)
        if "shared" in section:
            row = SharedSection.objects.filter(title=fields["title"]).first()
            row = row or SharedSection.objects.create(title=fields["title"], body=fields["body"])
            if row.body == fields["body"]:  # else it is an earlier sample's, or staff's, and stays theirs
                fields |= {"shared": row, "title": "", "body": ""}
        version.sections.create(position=10 * place, **fields)


def _answer_released(disclosure: Disclosure, released: dict[str, list[str]], actor: Actor) -> None:
    """Sections that are still word for word those of 0.1.0 answer what they did in its samples."""
    for version in editions.published().filter(disclosure=disclosure):
        texts = version.texts()
        if any(text.answers for text in texts):
            continue
        places: dict[str, int] = {}
        for place, text in enumerate(texts):
            for item in released.get(_digest(text), ()):
                places.setdefault(item, place)
        answering.answer(version, places, actor=actor, reason="見本のままの節")


def _digest(text: Text) -> str:
    words = "".join((text.title + text.body).split())  # a browser changes the line ends
    return hashlib.sha256(words.encode()).hexdigest()[:16]
