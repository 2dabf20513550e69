"""The tariffs that each plan's contracts have been, or may come to be, billed under."""

from collections import defaultdict

from core.models import Status
from tariffs.models import TariffVersion
from tariffs.rating import Tariff


def tariffs_by_plan() -> dict[int, list[Tariff]]:
    """Published ones before drafts, each latest first, and then those of a plan's other season.

    Drafts count, so that contracts and prices can be ready before their tariff is published.
    """
    versions = TariffVersion.objects.current() | TariffVersion.objects.undecided()
    loaded = versions.select_related("plan", "off_season_plan").prefetch_related(*TariffVersion.ROWS)
    latest_first = list(loaded.order_by("-effective_date", "-pk"))
    found: dict[int, list[Tariff]] = defaultdict(list)
    for version in sorted(latest_first, key=lambda version: version.status != Status.PUBLISHED):
        found[version.plan_id].append(version.as_tariff())
    seasonal = {(each.plan_id, each.off_season_plan_id) for each in latest_first if each.off_season_plan_id}
    for plan_id, off_season_plan_id in sorted(seasonal):
        found[plan_id] += found[off_season_plan_id]
    return found
