"""The names by which tariffs call their monthly prices."""

from contextlib import suppress
from datetime import date
from itertools import chain

from core.dates import DAY, add_months
from tariffs.models import Plan
from tariffs.prospects import tariffs_by_plan
from tariffs.published import PublishedRates, UnbillableError


def in_use() -> list[str]:
    tariffs = chain.from_iterable(tariffs_by_plan().values())
    return sorted({name for tariff in tariffs for name in tariff.monthly_names})


def missing(rates: PublishedRates, plans: list[Plan], month: date) -> list[str]:
    """Those without a published price for the month, under the tariffs of its first and last day."""
    names: set[str] = set()
    for plan in plans:
        for day in (month, add_months(month, 1) - DAY):
            with suppress(UnbillableError):
                names.update(rates.tariff(plan, day, month).monthly_names)
    return sorted(name for name in names if rates.monthly_price(name, month) is None)
