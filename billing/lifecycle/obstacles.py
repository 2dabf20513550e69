"""What forbids a request."""

from datetime import date

from django.utils.translation import gettext as _

from billing.contracts import terms
from billing.contracts.eligibility import obstacle
from billing.contracts.models import Contract
from billing.lifecycle import deadlines
from billing.lifecycle.models import Request
from billing.lifecycle.outlook import Outlook
from billing.payments.collecting import methods
from billing.payments.models import Mandate
from core import formats
from core.dates import DAY
from core.errors import RefusalError
from tariffs.models import Fuel, PaymentMethod, Plan, SizeKind

Kind = Request.Kind


def require_possible(outlook: Outlook) -> None:
    if cause := unavailable(outlook) or _unfit(outlook):
        raise RefusalError(cause)


def unavailable(outlook: Outlook) -> str:
    """Why this kind of request cannot be made at all."""
    request = outlook.request
    contract = outlook.contract
    kind = request.kind
    asked = request.asked_date
    if contract.ending == Contract.Ending.COOLING_OFF:
        return _("このご契約は、解約済みです。")
    if kind == Kind.COOLING_OFF:
        if deadlines.too_late_to_cool_off(request) and not request.by_staff:
            return _("クーリング・オフの期間を過ぎています。")
        return ""
    if contract.end_date and contract.end_date <= max(outlook.day, asked):
        return _("このご契約は、%(day)sで解約になっています。") % {"day": formats.day(contract.end_date)}
    member = terms.two_year_term(contract, min(outlook.day, asked))
    if kind == Kind.JOIN_TWO_YEAR and (
        terms.two_year_term(contract, outlook.day) or not outlook.has_two_year(outlook.now.plan)
    ):
        return _("2年契約割引に加入済みか、2年契約割引のないプランです。")
    if kind == Kind.LEAVE_TWO_YEAR and (not member or contract.two_year_until):
        return _("更新される予定の2年契約割引はありません。")
    if kind == Kind.OBJECT and not request.by_staff and asked > deadlines.objection_deadline(request):
        return _(
            "更新しないお申出の期限（%(day)s）を過ぎています。解約はいつでもお申し込みいただけます。"
        ) % {"day": formats.day(deadlines.objection_deadline(request))}
    if (kind == Kind.SUSPEND and outlook.now.suspended) or (
        kind == Kind.RESUME and not outlook.now.suspended
    ):
        return "その日には、すでにその状態です。"
    return ""


def _unfit(outlook: Outlook) -> str:
    """Why the day or the plan that was asked for will not do."""
    request = outlook.request
    contract = outlook.contract
    plan = request.plan
    earliest = contract.opening_date or contract.start_date
    if outlook.kind in (Kind.END, Kind.TERMINATE) and (
        contract.opening_date or contract.fuel == Fuel.ELECTRICITY
    ):
        earliest += DAY
    if outlook.kind != Kind.COOLING_OFF and outlook.day < earliest:
        return _("%(day)s以降の日付にしてください。") % {"day": formats.day(earliest)}
    if plan is None:
        return ""
    is_same = (plan, request.size) == (outlook.now.plan, outlook.now.size)
    if is_same and not (outlook.cancelled_changes or outlook.new_payment_method):
        return _("いまのご契約と同じ内容です。")
    if plan.supply != outlook.now.plan.supply or not outlook.tariff(plan):
        return _("このプランには変更できません。")
    if outlook.lacks_smart_meter and not request.by_staff:
        return _("このプランには、30 分ごとの使用量を計るスマートメーターが必要です。")
    if cause := _cannot_pay(outlook, plan):
        return cause
    if plan == outlook.now.plan:
        return ""
    had_capacity = any(row.plan.size_kind == SizeKind.CAPACITY for row in contract.plans.all())
    return obstacle(
        plan,
        has_gas=bool(outlook.partners),
        has_bulk=bool(contract.bulk_operator_id) and outlook.day < (contract.bulk_end_date or date.max),
        has_dedicated_meter=request.by_staff or had_capacity,
    )


def _cannot_pay(outlook: Outlook, plan: Plan) -> str:
    contract = outlook.contract
    method = outlook.new_payment_method or methods.in_effect(contract)
    if method and method not in plan.payment_methods:
        return _("このプランでは、%(method)sを使えません。ほかのお支払方法を選んでください。") % {
            "method": PaymentMethod(method).label
        }
    accounts = contract.mandates.filter(state=Mandate.State.ACTIVE)
    if outlook.new_payment_method == PaymentMethod.DEBIT and not accounts.exists():
        return _(
            "口座振替には、口座の登録が必要です。ほかのお支払方法で変更してから、口座を登録してください。"
        )
    return ""
