"""Where a request goes against the terms or the books, but staff may go ahead by giving a reason."""

from collections.abc import Iterator
from itertools import pairwise

from django.db.models import Q
from django.utils.translation import gettext as _

from billing.contracts import terms
from billing.lifecycle import deadlines
from billing.lifecycle.models import Request
from billing.lifecycle.outlook import Outlook
from billing.payments.collecting import in_flight
from core import formats
from core.dates import add_months
from tariffs.contract_rules import OBJECTION_MONTHS, PLAN_KEPT_MONTHS
from tariffs.models import Fuel, Plan, TariffVersion
from tariffs.sizes import in_kva

Kind = Request.Kind


def cautions(outlook: Outlook) -> Iterator[str]:
    """Those that the customer is shown too."""
    if outlook.request.plan and outlook.changes_plan:
        yield from _of_plan(outlook, outlook.request.plan)
    if outlook.changes_capacity and not outlook.begins_term:
        yield _(
            "契約使用可能量は、お申込みか契約の更新のときに定めます。次の契約期間は %(day)sからです。"
        ) % {"day": formats.day(terms.term_on(outlook.contract, outlook.day).end)}
    if outlook.contract.fuel == Fuel.ELECTRICITY:
        yield from _of_electrical_works(outlook)


def warnings(outlook: Outlook) -> list[str]:
    """All of them, for staff."""
    request = outlook.request
    found = [*cautions(outlook), *_of_bills(outlook)]
    if outlook.lacks_smart_meter:
        found.append(
            "時間帯別のプランですが、スマートメーターではありません。30 分値がない期間の請求は保留されます。"
        )
    if request.kind == Kind.COOLING_OFF and deadlines.too_late_to_cool_off(request):
        found.append("記録の上では、クーリング・オフの期間を過ぎています。")
    if request.kind == Kind.OBJECT and request.asked_date > deadlines.objection_deadline(request):
        found.append(f"更新しない申出の期限（{OBJECTION_MONTHS} か月前）を過ぎています。")
    return found


def _of_plan(outlook: Outlook, plan: Plan) -> Iterator[str]:
    contract, present = outlook.contract, outlook.now.plan
    if present.term_by_readings:
        if not (outlook.begins_term or _is_general_tariff(plan, of=present)):
            yield _("契約期間の途中での種別の変更は、お受けできないことがあります。")
    elif plan.term_by_readings:
        if left := terms.left_early(contract, outlook.day):
            yield _(
                "契約期間の途中（%(day)s）でこの種別をやめてから 1 年たっていないため、設備の変更や建物の改築などの場合を除き、お受けできないことがあります。"
            ) % {"day": formats.day(left)}
    elif outlook.day < add_months(terms.plan_since(contract, outlook.day), PLAN_KEPT_MONTHS):
        loses_bulk = present.needs_bulk_electricity and contract.bulk_end_date
        if not (loses_bulk or outlook.is_over_changed_terms):
            yield _("ご契約から 1 年のあいだは、原則としてプランを変更できません。")


def _is_general_tariff(plan: Plan, *, of: Plan) -> bool:
    """A seasonal plan is billed by the general tariff out of its season."""
    return TariffVersion.objects.current().filter(plan=of, off_season_plan=plan).exists()


def _of_electrical_works(outlook: Outlook) -> Iterator[str]:
    contract, request = outlook.contract, outlook.request
    smaller = request.size and in_kva(request.size) < in_kva(outlook.now.size)
    if not (smaller or request.kind in (*Request.LEAVING, Kind.TERMINATE)):
        return
    rows = [row for row in contract.plans.all() if row.effective_date <= outlook.day]
    raised = [b.effective_date for a, b in pairwise(rows) if a.size and in_kva(b.size) > in_kva(a.size)]
    if outlook.day < add_months(max([contract.start_date, *raised]), 12):
        yield _(
            "ご使用の開始か契約を大きくした日から 1 年たっていないため、料金や工事費の精算が必要になることがあります。"
        )


def _of_bills(outlook: Outlook) -> Iterator[str]:
    contract, day = outlook.contract, outlook.day
    # A period that was read on the end date becomes the final one, which is rated differently.
    altered = Q(reading_date__gte=day) if outlook.kind in Request.ENDS else Q(end_date__gt=day)
    if not contract.bills.filter(altered, in_force=True).exists():
        return
    remedy = (
        "その請求は取り消します。" if outlook.kind == Kind.COOLING_OFF else "処理の後に再計算してください。"
    )
    yield "この日にかかる期間を、すでに請求しています。" + remedy
    sent = in_flight.warnings_by_bill([contract.pk])
    yield from (sent[bill.number] for bill in contract.bills.filter(altered, pk__in=sent))
