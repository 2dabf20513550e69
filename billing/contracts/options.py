"""A contract's options, and the meter that its plan needs.

An option belongs to the contract, so it outlasts a change of plan, and counts while the plan has it.
"""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from itertools import combinations
from typing import NamedTuple

from django.utils.translation import gettext as _

from billing.contracts.models import Contract, ContractOption
from core.dates import DAY
from tariffs.models import Plan
from tariffs.options import Option, options_of
from tariffs.prospects import tariffs_by_plan
from tariffs.published import PublishedRates, UnbillableError


class Held(NamedTuple):
    option: Option
    since: date
    last_day: date | None


class PlanNeeds:
    """What plans offer and need, loaded once for many contracts."""

    def __init__(self) -> None:
        self._tariffs = tariffs_by_plan()

    def options(self, plans: Iterable[Plan]) -> dict[str, Option]:
        return options_of(tariff for plan in plans for tariff in self._tariffs[plan.pk])

    def meter_warning(self, contract: Contract, plan: Plan) -> str:
        if contract.smart_meter or not any(tariff.is_time_of_use for tariff in self._tariffs[plan.pk]):
            return ""
        return _(
            "%(plan)s は時間帯別のプランですが、契約 %(number)s はスマートメーターではありません。"
            "30 分値がない期間の請求は保留されます。"
        ) % {"plan": plan.title, "number": contract.number}


def held(contract: Contract, day: date, rates: PublishedRates | None = None) -> list[Held]:
    """Those that apply on that day or begin later, if the plan then has them."""
    rows = [row for row in contract.options.all() if day < (row.until or date.max)]
    if not rows:
        return []
    rates = rates or PublishedRates()
    found = []
    for row in rows:
        first = max(day, row.since)
        with suppress(UnbillableError):
            offered = options_of([rates.tariff(contract.plan_on(first).plan, first)])
            if row.code in offered:
                found.append(Held(offered[row.code], row.since, row.until and row.until - DAY))
    return found


def overlap(one: ContractOption, other: ContractOption) -> bool:
    return one.code == other.code and (one.applies_on(other.since) or other.applies_on(one.since))


def overlap_fault(rows: Iterable[ContractOption]) -> str:
    for one, other in combinations(rows, 2):
        if overlap(one, other):
            return _("オプション %(code)s の期間が重なっています。") % {"code": one.code}
    return ""
