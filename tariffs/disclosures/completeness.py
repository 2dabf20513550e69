"""What stops a document from being published or delivered."""

from datetime import date
from typing import NamedTuple

from tariffs.disclosures import editions
from tariffs.disclosures.details import Agent
from tariffs.disclosures.models import DisclosureVersion
from tariffs.models import Plan
from tariffs.published import PublishedRates


class Lack(NamedTuple):
    text: str  # what to fill in
    route: str  # the admin route on which to do it, without "admin:"
    args: tuple[int, ...] = ()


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
        text = (
            f"「{plan}」の重要事項がありません。書面の対象のプランに加えるか、書面を作って公開してください。"
        )
        return [Lack(text, "disclosures_disclosure_changelist")]
    retailer = version.disclosure.retailer
    if not retailer.phone:
        return [
            Lack(f"「{retailer}」の電話番号を入力してください。", "tariffs_retailer_change", (retailer.pk,))
        ]
    return []
