"""The names by which tariffs call their monthly prices."""

from contextlib import suppress
from datetime import date

from core.dates import DAY, add_months
from tariffs.models import Plan, TariffVersion
from tariffs.published import PublishedRates, UnbillableError


def in_use() -> list[str]:
    """Those of drafts too, so that a price can be ready before its tariff is published."""
    versions = TariffVersion.objects.current() | TariffVersion.objects.undecided()
    loaded = versions.select_related("plan", "off_season_plan").prefetch_related(*TariffVersion.ROWS)
    return sorted({name for version in loaded for name in version.as_tariff().monthly_names})


def missing(rates: PublishedRates, plans: list[Plan], month: date) -> list[str]:
    """Those without a published price for the month, under the tariffs of its first and last day."""
    names: set[str] = set()
    for plan in plans:
        for day in (month, add_months(month, 1) - DAY):
            with suppress(UnbillableError):
                names.update(rates.tariff(plan, day, month).monthly_names)
    return sorted(name for name in names if rates.monthly_price(name, month) is None)
