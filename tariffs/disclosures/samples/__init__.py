"""The sample documents, loaded once each."""

import tomllib
from pathlib import Path

from django.db import transaction

from core import approval
from core.audit import Actor
from tariffs.catalog.load import is_new
from tariffs.disclosures.models import Disclosure, SharedSection
from tariffs.models import Plan

FOLDER = Path(__file__).parent


@transaction.atomic
def load_samples(*, actor: Actor) -> int:
    files = {path.stem: tomllib.loads(path.read_text("utf-8")) for path in sorted(FOLDER.glob("*.toml"))}
    shared = files.pop("shared")["sections"]
    added = 0
    for data in files.values():
        plans = list(Plan.objects.filter(code__in=data["plans"]))
        if not plans or not is_new(f"disclosure:{data['code']}"):
            continue
        if Disclosure.objects.filter(code=data["code"]).exists():
            continue
        disclosure = Disclosure.objects.create(
            code=data["code"], title=data["title"], kind=data["kind"], retailer=plans[0].retailer
        )
        disclosure.plans.set(plans)
        version = disclosure.versions.create(
            label=data["label"], effective_date=data["effective_date"], is_sample=True
        )
        for place, section in enumerate(data["sections"], 1):
            if key := section.get("shared"):
                section = {"shared": SharedSection.objects.get_or_create(**shared[key])[0]}
            version.sections.create(position=10 * place, **section)
        approval.publish(version, actor=actor)
        added += 1
    return added
