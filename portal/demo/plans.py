"""The demo's own plans, with their monthly prices and documents."""

import tomllib
from datetime import date
from pathlib import Path

from core import approval
from core.audit import Actor
from portal.demo import files
from tariffs.disclosures.models import Disclosure
from tariffs.files.importing import import_plans
from tariffs.files.reader import read_path
from tariffs.models import MonthlyPrice, TariffVersion

FOLDER = Path(__file__).parent


def publish(today: date, actor: Actor) -> None:
    for version in import_plans(read_path(FOLDER / "plans.toml"), actor=actor).drafts:
        approval.publish(version, actor=actor)
        _publish_prices(version, today, actor)
        if version.plan.usage_places:
            _publish_lp_document(version, actor)
        else:
            Disclosure.objects.get(code="gas-electricity").plans.add(version.plan)


def _publish_prices(version: TariffVersion, today: date, actor: Actor) -> None:
    for name in version.as_tariff().monthly_names:
        for month, price in files.monthly_prices(today):
            row = MonthlyPrice.objects.create(
                name=name, first_month=month, last_month=month, price=price, source=version.source
            )
            approval.publish(row, actor=actor)


def _publish_lp_document(version: TariffVersion, actor: Actor) -> None:
    plan = version.plan
    disclosure = plan.disclosures.create(
        code=plan.code, title="LPガスの契約の重要事項", retailer=plan.retailer
    )
    draft = disclosure.versions.create(label="第1版", effective_date=version.effective_date, is_sample=True)
    sections = tomllib.loads((FOLDER / "lp-gas-document.toml").read_text("utf-8"))["sections"]
    for place, section in enumerate(sections, 1):
        draft.sections.create(position=10 * place, **section)
    approval.publish(draft, actor=actor)
