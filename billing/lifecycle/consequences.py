"""What would follow from a request."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from billing.contracts import terms
from billing.contracts.models import Contract, ContractPlan
from billing.lifecycle import deadlines, two_year
from billing.lifecycle.models import Request
from billing.payments.collecting import in_flight
from core import formats
from core.dates import DAY, add_months
from tariffs.models import Fuel, Plan
from tariffs.published import PublishedRates, UnbillableError
from tariffs.rating import Size, Tariff
from tariffs.rating.electricity import whole_years
from tariffs.rating.gas import discount_row
from tariffs.sizes import in_kva

Kind = Request.Kind
ENDS = (Kind.END, Kind.TERMINATE, Kind.OBJECT, Kind.COOLING_OFF)


class Outlook:
    """A request, beside its contract as it will stand on the day."""

    def __init__(self, request: Request, rates: PublishedRates) -> None:
        self.request = request
        self.rates = rates
        self.contract = request.contract
        self.kind = request.kind
        self.day = request.date
        self.now = self.contract.plan_on(self.day)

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
        return bool(terms.two_year_term(self.contract, self.day) and (self.kind in ENDS or changes_away))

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

    def effects(self) -> list[str]:
        """What the customer should know before confirming."""
        return [*self._own_effects(), *self._two_year_effects(), *self._partner_effects(), *self._cautions()]

    def warnings(self) -> list[str]:
        """What staff may go ahead with only by giving a reason."""
        found = list(self._cautions())
        # A period that was read on the end date becomes the final one, which is rated differently.
        altered = Q(reading_date__gte=self.day) if self.kind in ENDS else Q(end_date__gt=self.day)
        if self.contract.bills.filter(altered, in_force=True).exists():
            if self.kind == Kind.COOLING_OFF:
                remedy = "その請求は取り消します。"
            else:
                remedy = "処理の後に再計算してください。"
            found.append("この日にかかる期間を、すでに請求しています。" + remedy)
            sent = in_flight.warnings_by_bill([self.contract.pk])
            found += [sent[bill.number] for bill in self.contract.bills.filter(altered, pk__in=sent)]
        if self.kind == Kind.COOLING_OFF and deadlines.too_late_to_cool_off(self.request):
            found.append("記録の上では、クーリング・オフの期間を過ぎています。")
        if self.kind == Kind.OBJECT and self.request.asked_date > deadlines.objection_deadline(self.request):
            found.append("更新しない申出の期限（1 か月前）を過ぎています。")
        return found

    def _own_effects(self) -> Iterator[str]:
        values = {
            "day": formats.day(self.day),
            "plan": self.request.plan and self.request.plan.title,
            "size": self.request.size or "",
        }
        texts = {
            Kind.CHANGE: _(
                "%(day)sから %(plan)s %(size)s になります。その月の料金は、変更の前後で日割りします。"
            ),
            Kind.JOIN_TWO_YEAR: _(
                "%(day)sから 2 年間、1 年ごとに割引します。途中でやめると、その期間に割り引いた額をお返しいただきます。"
            ),
            Kind.LEAVE_TWO_YEAR: _(
                "2年契約割引は、%(day)sの割引を最後に終わります。お返しいただく額はありません。"
            ),
            Kind.COOLING_OFF: _(
                "ご契約は初めからなかったものとし、料金も違約金もいただきません。供給が止まらないよう、次の契約先をお決めください。"
            ),
            Kind.SUSPEND: _("%(day)sから供給を止めます。止めている間も、基本料金などがかかります。"),
            Kind.RESUME: _("%(day)sから供給を再開します。"),
        }
        ending = _("%(day)sに最後の検針をして解約し、その日までの料金を請求します。")
        yield texts.get(Kind(self.kind), ending) % values
        if self.request.plan:
            yield from self._later_changes_undone()

    def _later_changes_undone(self) -> Iterator[str]:
        for row in self.cancelled_changes:
            yield _("すでに承っている、%(day)sからの %(plan)s %(size)s への変更は、取り消します。") % {
                "day": formats.day(row.effective_date),
                "plan": row.plan.title,
                "size": row.size or "",
            }
        if self.resumed_two_year:
            yield _("その変更で終わる予定だった2年契約割引は、そのまま続きます。")

    def _two_year_effects(self) -> Iterator[str]:
        since = self.contract.two_year_since
        tariff = self.tariff(self.now.plan)
        if not (self.leaves_two_year and since and tariff) or self.kind == Kind.COOLING_OFF:
            return
        # The discount comes yearly. Leaving after 18 months repays the first; after 6 or 30, nothing.
        in_second_year = whole_years(since, self.day) % 2 == 1
        amount = tariff.two_year_discount
        if not (in_second_year and amount):
            yield _("2年契約割引は終わります。お返しいただく額はありません。")
        elif self.request.moving:
            yield _(
                "2年契約割引は終わります。引越しなどの事情を確認できれば、%(amount)s のお返しは不要です。"
            ) % {"amount": formats.yen(amount)}
        else:
            yield _("2年契約割引の途中のため、割り引いた %(amount)s をお返しいただきます。") % {
                "amount": formats.yen(amount)
            }

    def _partner_effects(self) -> Iterator[str]:
        if self.contract.fuel == Fuel.GAS:
            if self.kind in ENDS:
                yield from self._effects_of_ending_gas()
        elif self.kind in ENDS or self.request.plan:
            yield from self._effects_on_set_discount()

    def _effects_of_ending_gas(self) -> Iterator[str]:
        tariff = self.tariff(self.now.plan)
        if tariff and tariff.set_discount and self.kind != Kind.COOLING_OFF:
            yield _("最後のご請求には、セット契約割引がありません。")
        for partner in self.partners:
            if solo := partner.plan_on(self.day).plan.solo_plan:
                yield _("電気を続ける場合は、次の検針から「%(plan)s」に変わります。") % {"plan": solo.title}

    def _effects_on_set_discount(self) -> Iterator[str]:
        plan = self.request.plan
        before = self.now.size if self.now.plan.earns_set_discount else None
        after = self.request.size if plan and plan.earns_set_discount else None
        if before == after:
            return
        for partner in self.partners:
            tariff = self.tariff(partner.plan_on(self.day).plan)
            if (
                tariff
                and tariff.set_discount == "paired"
                and _discounts(tariff, before) != _discounts(tariff, after)
            ):
                text = _(
                    "ガスを続ける場合、セット契約割引（ご使用量によります）は、月 %(old)s から %(new)s に変わります。"
                )
                yield text % {"old": _discounts(tariff, before), "new": _discounts(tariff, after)}

    def _cautions(self) -> Iterator[str]:
        contract, plan = self.contract, self.request.plan
        # Going back to the plan of the day before only cancels a change.
        if plan and plan not in (self.now.plan, contract.plan_on(self.day - DAY).plan):
            if self.now.plan.term_by_readings:
                if self.day != terms.term_on(contract, self.day).start:
                    yield _(
                        "契約期間の途中での種別の変更は、お受けできないことがあります。変更すると、契約期間はその日から数え直します。"
                    )
            elif self.day < add_months(terms.plan_since(contract, self.day), 12):
                yield _("ご契約から 1 年のあいだは、原則としてプランを変更できません。")
        smaller = plan and in_kva(self.request.size) < in_kva(self.now.size)
        if contract.fuel == Fuel.ELECTRICITY and (
            smaller or self.kind in (Kind.END, Kind.TERMINATE, Kind.OBJECT)
        ):
            rows = [row for row in contract.plans.all() if row.effective_date <= self.day]
            raised = [b.effective_date for a, b in pairwise(rows) if in_kva(b.size) > in_kva(a.size)]
            if self.day < add_months(max([contract.start_date, *raised]), 12):
                yield _(
                    "ご使用の開始か契約を大きくした日から 1 年たっていないため、料金や工事費の精算が必要になることがあります。"
                )


def _discounts(tariff: Tariff, size: Size | None) -> str:
    row = discount_row(tariff, size)
    amounts = row.amounts if row else (0,)
    return f"{formats.number(min(amounts))}–{formats.yen(max(amounts))}"
