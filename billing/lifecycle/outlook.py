"""A request, beside its contract as it will stand on the day."""

from functools import cached_property
from itertools import pairwise
from typing import Any

from billing.contracts import terms
from billing.contracts.models import Contract, ContractPlan
from billing.lifecycle import two_year
from billing.lifecycle.models import Request
from core.dates import DAY
from tariffs.models import Plan
from tariffs.published import PublishedRates, UnbillableError
from tariffs.rating import Tariff


class Outlook:
    def __init__(self, request: Request, rates: PublishedRates) -> None:
        self.request = request
        self.rates = rates
        self.contract = request.contract
        self.kind = request.kind
        self.day = request.date
        self.now = self.contract.plan_on(self.day)
        self.before = self.contract.plan_on(self.day - DAY)

    def tariff(self, plan: Plan) -> Tariff | None:
        try:
            return self.rates.tariff(plan, self.day)
        except UnbillableError:
            return None

    def has_two_year(self, plan: Plan) -> bool:
        tariff = self.tariff(plan)
        return bool(tariff and tariff.two_year_discount)

    @cached_property
    def partners(self) -> list[Contract]:
        """The other fuel at the same home."""
        others = Contract.objects.running(self.day).filter(premises=self.contract.premises_id)
        return list(
            others.of_retailer(self.now.plan.retailer_id).exclude(fuel=self.contract.fuel).in_detail()
        )

    @property
    def leaves_two_year(self) -> bool:
        changes_away = self.request.plan and not self.has_two_year(self.request.plan)
        return bool(
            terms.two_year_term(self.contract, self.day) and (self.kind in Request.ENDS or changes_away)
        )

    @property
    def resumed_two_year(self) -> dict[str, Any]:
        """The contract's new fields, if this change cancels one that was to end the two-year discount."""
        if not (self.request.plan and self.has_two_year(self.request.plan)):
            return {}
        ending_it = [row.effective_date for row in self.cancelled_changes if not self.has_two_year(row.plan)]
        return two_year.resuming(self.contract, ending_it)

    @property
    def cancelled_changes(self) -> list[ContractPlan]:
        """The changes of plan or size, agreed for this change's day or later, that it replaces."""
        cancelled = []
        for before, row in pairwise(self.contract.plans.all()):
            differs = (row.plan, row.size) not in [(each.plan, each.size) for each in (before, self.request)]
            if differs and row.effective_date >= self.day and not row.at_next_reading:
                cancelled.append(row)
        return cancelled

    @cached_property
    def is_over_changed_terms(self) -> bool:
        """Whether it was asked while a change that the customer was told of let them leave for free."""
        if self.kind not in (*Request.LEAVING, Request.Kind.CHANGE):
            return False
        return self.contract.deliveries.free_to_leave(self.request.asked_date).exists()

    @property
    def waives_two_year(self) -> bool:
        return self.request.moving or self.is_over_changed_terms

    @property
    def changes_plan(self) -> bool:
        """Going back to the plan of the day before only cancels a change."""
        return self.request.plan not in (None, self.now.plan, self.before.plan)

    @property
    def lacks_smart_meter(self) -> bool:
        """Whether it asks for a time-of-use plan that the meter cannot measure."""
        tariff = self.request.plan and self.changes_plan and self.tariff(self.request.plan)
        return bool(tariff and tariff.is_time_of_use and not self.contract.smart_meter)

    @property
    def changes_tax_basis(self) -> bool:
        """No period is split between prices with tax and without, so such a change waits for the next."""
        tariffs = [self.tariff(plan) for plan in (self.before.plan, self.request.plan) if plan]
        return len({tariff.tax_added for tariff in tariffs if tariff}) > 1

    @property
    def changes_capacity(self) -> bool:
        """Whether it sets anew the capacity of a term by readings."""
        plan = self.request.plan
        if not (plan and plan.term_by_readings and self.now.plan.term_by_readings):
            return False
        return self.request.size not in (self.now.size, self.before.size)

    @property
    def begins_term(self) -> bool:
        return self.day == terms.term_on(self.contract, self.day).start

    @property
    def new_payment_method(self) -> str:
        """Nothing if the way to pay stays."""
        method = self.request.payment_method
        return "" if method == self.contract.payment_method else method
