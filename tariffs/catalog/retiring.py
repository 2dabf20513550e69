"""Which plans and retailers are samples, and putting them out of customers' sight."""

import tomllib
from functools import cache

from django.db.models import Exists, OuterRef, QuerySet, Value
from django.db.models.functions import Concat

from core import approval, audit
from tariffs.catalog.load import FOLDER
from tariffs.disclosures.models import Disclosure, DisclosureVersion
from tariffs.models import CatalogEntry, Plan, Retailer, TariffVersion

RETIRED = "サンプルの片付け"


@cache
def _sample_retailers() -> dict[str, str]:
    """Their names as shipped, by code."""
    files = [tomllib.loads(path.read_text("utf-8")) for path in FOLDER.glob("*.toml")]
    return {each["retailer"]["code"]: each["retailer"]["name"] for each in files}


def own_retailers() -> QuerySet[Retailer]:
    """A sample that staff have renamed is theirs."""
    return Retailer.objects.exclude(name__in=_sample_retailers().values()).order_by("pk")


def sample_plans() -> QuerySet[Plan]:
    """Those that `setup` loaded, and that are not retired."""
    loaded = CatalogEntry.objects.filter(key=Concat(Value("plan:"), OuterRef("code")))
    return Plan.objects.filter(Exists(loaded), retailer__code__in=list(_sample_retailers()), retired=False)


def leaned_on(leaving: list[Plan]) -> dict[Plan, str]:
    """Those of the plans that another plan needs if all of them go, each with the reason."""
    staying = Plan.objects.filter(retired=False).exclude(pk__in=[plan.pk for plan in leaving])
    found = {}
    for plan in staying.filter(solo_plan__in=leaving).select_related("solo_plan"):
        if plan.solo_plan:
            found[plan.solo_plan] = f"「{plan}」の移行先です"
    versions = TariffVersion.objects.current() | TariffVersion.objects.undecided()
    for version in versions.filter(plan__in=staying, off_season_plan__in=leaving).select_related("plan"):
        found[version.off_season_plan] = f"「{version.plan}」が、期間外の料金に使っています"
    return found


def retire(plans: list[Plan], *, actor: audit.Actor, reason: str) -> None:
    """Nothing is deleted. A document goes with the last of its plans, and their drafts are discarded."""
    for plan in plans:
        plan.retired, plan.on_sale = True, False
        plan.save(update_fields=["retired", "on_sale"])
        audit.record(actor, RETIRED, plan, {"お客さまへの表示": ("する", "しない")}, reason)
    documents = Disclosure.objects.filter(plans__in=plans).exclude(plans__retired=False)
    for draft in (
        *TariffVersion.objects.undecided().filter(plan__in=plans),
        *DisclosureVersion.objects.undecided().filter(disclosure__in=documents),
    ):
        approval.discard(draft, actor=actor, reason=RETIRED)
