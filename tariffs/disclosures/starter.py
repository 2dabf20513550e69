"""A first draft of the important matters for a retailer's own plans, in words that suit any retailer."""

import tomllib
from datetime import date
from pathlib import Path
from typing import Any

from django.db import transaction

from core import audit
from core.errors import RefusalError
from tariffs.disclosures import samples, scopes
from tariffs.disclosures.models import Disclosure, DisclosureVersion
from tariffs.models import Plan

# These need no tariff to tell, so a section for none of the plans can be left out, with its blanks.
_PLAN_SCOPES = ("電気", "ガス", "都市ガス", "販売代理店")


@transaction.atomic
def start_document(
    *, code: str, title: str, plans: list[Plan], effective_date: date, actor: audit.Actor
) -> DisclosureVersion:
    if len({plan.retailer_id for plan in plans}) > 1:
        raise RefusalError("1 つの書面には、同じ小売事業者のプランだけを選んでください。")
    disclosure = Disclosure.objects.create(code=code, title=title, retailer=plans[0].retailer)
    disclosure.plans.set(plans)
    draft = disclosure.versions.create(
        label="第1版",
        effective_date=effective_date,
        is_sample=True,
        author=actor.user,
        source="Kenshin のひな形から作成",
    )
    offers = [scopes.Offer(plan, None) for plan in plans]
    for place, section in enumerate(_sections(), 1):
        if section.get("scope") not in _PLAN_SCOPES or scopes.within(section["scope"], offers):
            draft.sections.create(position=10 * place, **section)
    for row in (disclosure, draft):
        audit.record(actor, audit.ADDED, row, audit.differences({}, audit.snapshot(row)))
    return draft


def _sections() -> list[dict[str, Any]]:
    shared = _read(samples.FOLDER / "shared.toml")
    own = _read(Path(__file__).with_suffix(".toml"))
    return [shared.get(section.pop("shared", ""), {}) | section for section in own]


def _read(path: Path) -> Any:
    return tomllib.loads(path.read_text("utf-8"))["sections"]
