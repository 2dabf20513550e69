"""What stands in the way of a request, and what would follow from it."""

from collections.abc import Iterator
from datetime import date
from functools import cached_property
from itertools import pairwise

from django.db.models import Q
from django.utils.translation import gettext as _

from billing.contracts import terms
from billing.contracts.eligibility import obstacle
from billing.contracts.models import Contract
from billing.lifecycle.models import Delivery, Request
from core import formats
from core.dates import DAY, add_months
from core.errors import RefusalError
from tariffs.models import Fuel, Plan, SizeKind
from tariffs.published import PublishedRates, UnbillableError
from tariffs.rating import Size, Tariff
from tariffs.rating.electricity import whole_years
from tariffs.rating.gas import discount_row
from tariffs.sizes import in_kva

Kind = Request.Kind
ENDS = (Kind.END, Kind.TERMINATE, Kind.OBJECT, Kind.COOLING_OFF)


def fixed_date(contract: Contract, kind: str, today: date) -> date | None:
    """The day that a request of this kind takes effect, if it cannot be chosen."""
    if kind == Kind.OBJECT:
        return terms.end_date_after(contract, terms.term_on(contract, today))
    if kind == Kind.LEAVE_TWO_YEAR:
        return (terms.two_year_term(contract, today) or terms.term_on(contract, today)).end
    return contract.start_date if kind == Kind.COOLING_OFF else None


def cooling_off_deadline(contract: Contract) -> date | None:
    """None if it cannot be used. The eight days do not begin until the document is delivered."""
    document = contract.deliveries.filter(reason=Delivery.Reason.CONTRACT, key__endswith=":new").first()
    if document is None:
        return None
    return terms.cooling_off_deadline(document.delivered_date) if document.delivered_date else date.max


class Outlook:
    def __init__(self, request: Request, rates: PublishedRates) -> None:
        self.request, self.rates, self.contract = request, rates, request.contract
        self.kind, self.day = request.kind, request.date
        self.now = self.contract.plan_on(self.day)

    def tariff(self, plan: Plan) -> Tariff | None:
        try:
            return self.rates.tariff(plan, self.day)
        except UnbillableError:
            return None

    def has_two_year(self, plan: Plan) -> bool:
        return bool((tariff := self.tariff(plan)) and tariff.two_year_discount)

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

    def require_possible(self) -> None:
        if cause := self.unavailable() or self._unfit():
            raise RefusalError(cause)

    def unavailable(self) -> str:
        """Why this kind of request cannot be made at all."""
        contract, kind, asked = self.contract, self.kind, self.request.asked_date
        if contract.ending == Contract.Ending.COOLING_OFF:
            return _("このご契約は、解約済みです。")
        if kind == Kind.COOLING_OFF:
            late = asked > (cooling_off_deadline(contract) or date.min)
            return _("クーリング・オフの期間を過ぎています。") if late and not self.request.by_staff else ""
        if contract.end_date and contract.end_date <= max(self.day, asked):
            return _("このご契約は、%(day)sで解約になっています。") % {"day": formats.day(contract.end_date)}
        member = terms.two_year_term(contract, min(self.day, asked))
        if kind == Kind.JOIN_TWO_YEAR and (
            terms.two_year_term(contract, self.day) or not self.has_two_year(self.now.plan)
        ):
            return _("2年契約割引に加入済みか、2年契約割引のないプランです。")
        if kind == Kind.LEAVE_TWO_YEAR and (not member or contract.two_year_until):
            return _("更新される予定の2年契約割引はありません。")
        if kind == Kind.OBJECT and not self.request.by_staff and asked > self._objection_deadline:
            return _(
                "更新しないお申出の期限（%(day)s）を過ぎています。解約はいつでもお申し込みいただけます。"
            ) % {"day": formats.day(self._objection_deadline)}
        if kind in (Kind.SUSPEND, Kind.RESUME) and self.now.suspended == (kind == Kind.SUSPEND):
            return "その日には、すでにその状態です。"
        return ""

    @property
    def _objection_deadline(self) -> date:
        return terms.objection_deadline(terms.term_on(self.contract, self.request.asked_date))

    def _unfit(self) -> str:
        contract, plan = self.contract, self.request.plan
        earliest = contract.opening_date or contract.start_date
        if self.kind in (Kind.END, Kind.TERMINATE) and (
            contract.opening_date or contract.fuel == Fuel.ELECTRICITY
        ):
            earliest += DAY
        if self.kind != Kind.COOLING_OFF and self.day < earliest:
            return _("%(day)s以降の日付にしてください。") % {"day": formats.day(earliest)}
        if plan is None:
            return ""
        if (plan, self.request.size) == (self.now.plan, self.now.size):
            return _("いまのご契約と同じ内容です。")
        if (plan.fuel, plan.retailer_id) != (contract.fuel, self.now.plan.retailer_id) or not self.tariff(
            plan
        ):
            return _("このプランには変更できません。")
        if contract.payment_method and contract.payment_method not in plan.payment_methods:
            return _("このプランでは、いまのお支払方法を使えません。先にお問い合わせください。")
        if plan == self.now.plan:
            return ""
        return obstacle(
            plan,
            has_gas=bool(self.partners),
            has_bulk=bool(contract.bulk_operator_id) and self.day < (contract.bulk_end_date or date.max),
            has_dedicated_meter=self.request.by_staff or self.now.plan.size_kind == SizeKind.CAPACITY,
        )

    def effects(self) -> list[str]:
        """What the customer should know before confirming."""
        return [*self._own_effects(), *self._two_year_effects(), *self._partner_effects(), *self._cautions()]

    def warnings(self) -> list[str]:
        """What staff may go ahead with only by giving a reason."""
        found = list(self._cautions())
        # A period that was read on the end date becomes the final one, which is rated differently.
        altered = Q(reading_date__gte=self.day) if self.kind in ENDS else Q(end_date__gt=self.day)
        if self.contract.bills.filter(altered, in_force=True).exists():
            found.append(
                "この日にかかる期間を、すでに請求しています。"
                + (
                    "その請求は取り消します。"
                    if self.kind == Kind.COOLING_OFF
                    else "処理の後に再計算してください。"
                )
            )
        if self.kind == Kind.COOLING_OFF and self.request.asked_date > (
            cooling_off_deadline(self.contract) or date.min
        ):
            found.append("記録の上では、クーリング・オフの期間を過ぎています。")
        if self.kind == Kind.OBJECT and self.request.asked_date > self._objection_deadline:
            found.append("更新しない申出の期限（1 か月前）を過ぎています。")
        return found

    def _own_effects(self) -> Iterator[str]:
        values = {
            "day": formats.day(self.day),
            "plan": self.request.plan and self.request.plan.title,
            "size": self.request.size or "",
        }
        yield {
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
        }.get(Kind(self.kind), _("%(day)sに最後の検針をして解約し、その日までの料金を請求します。")) % values
        for before, row in pairwise(self.contract.plans_from(self.day)) if self.request.plan else ():
            differs = (row.plan, row.size) not in [(each.plan, each.size) for each in (before, self.request)]
            if differs and not row.at_next_reading:
                yield _("すでに承っている、%(day)sからの %(plan)s %(size)s への変更は、取り消します。") % {
                    "day": formats.day(row.effective_date),
                    "plan": row.plan.title,
                    "size": row.size or "",
                }

    def _two_year_effects(self) -> Iterator[str]:
        since, tariff = self.contract.two_year_since, self.tariff(self.now.plan)
        if not (self.leaves_two_year and since and tariff) or self.kind == Kind.COOLING_OFF:
            return
        if not (amount := (tariff.two_year_discount or 0) * (whole_years(since, self.day) % 2)):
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
        ends, plan = self.kind in ENDS, self.request.plan
        if self.contract.fuel == Fuel.GAS:
            tariff = self.tariff(self.now.plan)
            if ends and tariff and tariff.set_discount and self.kind != Kind.COOLING_OFF:
                yield _("最後のご請求には、セット契約割引がありません。")
            for partner in self.partners if ends else ():
                if solo := partner.plan_on(self.day).plan.solo_plan:
                    yield _("電気を続ける場合は、次の検針から「%(plan)s」に変わります。") % {
                        "plan": solo.title
                    }
            return
        before = self.now.size if self.now.plan.earns_set_discount else None
        after = self.request.size if plan and plan.earns_set_discount else None
        for partner in self.partners if (ends or plan) and before != after else ():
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
        if plan and plan != self.now.plan:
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
    amounts = row.amounts if (row := discount_row(tariff, size)) else (0,)
    return f"{formats.number(min(amounts))}–{formats.yen(max(amounts))}"
