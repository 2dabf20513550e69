"""When a building's electricity ends, its residents are told, and then their gas moves to another plan."""

from datetime import date

from django.db.models import F, OuterRef, Q, QuerySet, Subquery

from billing.contracts.models import Contract, ContractPlan
from billing.lifecycle import successors
from billing.lifecycle.deliveries import Courier, contract_details
from billing.lifecycle.models import BulkMove, Delivery
from billing.payments.collecting import methods
from core import formats
from core.audit import Actor
from core.dates import DAY
from tariffs.models import PaymentMethod, Plan

_ACTION = "一括受電の終了によるプランの移行"
_TOLD = Q(bulk_move__bulk_end_date=F("bulk_end_date"))


def unsettled(contracts: QuerySet[Contract]) -> QuerySet[Contract]:
    """Those left on a plan that needs the building's electricity, with no move or ending arranged."""
    return _on_bulk_plan(contracts.filter(end_date=None)).exclude(_TOLD)


def is_unsettled(contract: Contract) -> bool:
    return bool(contract.bulk_end_date) and unsettled(Contract.objects.filter(pk=contract.pk)).exists()


def _on_bulk_plan(contracts: QuerySet[Contract]) -> QuerySet[Contract]:
    latest = ContractPlan.objects.filter(contract=OuterRef("pk")).order_by("-effective_date")
    needs_bulk = Subquery(latest.values("plan__needs_bulk_electricity")[:1])
    return contracts.filter(bulk_end_date__isnull=False).alias(needs_bulk=needs_bulk).filter(needs_bulk=True)


def follow(contracts: QuerySet[Contract], courier: Courier, *, today: date, actor: Actor) -> None:
    """Do what is due for these running contracts, which the caller has locked and loads `in_detail`."""
    for contract in contracts.filter(bulk_move__isnull=False).exclude(_TOLD):
        _correct(contract, courier, today, actor)
    for contract in contracts.filter(bulk_move__done=False, bulk_move__date__lte=today):
        _move(contract, courier, today, actor)
    for contract in contracts.filter(bulk_end_date__isnull=False, bulk_move=None):
        _announce(contract, courier, today)


def _successor(contract: Contract, day: date) -> Plan | None:
    plan = contract.plan_on(day).plan
    goes_on = day < (contract.end_date or date.max)
    return plan.solo_plan if plan.needs_bulk_electricity and goes_on else None


def _announce(contract: Contract, courier: Courier, today: date) -> None:
    """The customer is told first, so a date that was entered late moves them tomorrow."""
    ends = contract.bulk_end_date or date.max
    day = max(ends, today + DAY)
    successor = _successor(contract, day)
    if successor is None:
        return
    move = BulkMove.objects.create(contract=contract, bulk_end_date=ends, date=day)
    details = [
        (
            "内容",
            f"一括受電の電気が終わるため、「{contract.plan_on(day).plan}」をお使いいただけなくなります。",
        ),
        ("一括受電の電気の終了日", formats.day(ends)),
        ("切替後の料金プラン", str(successor)),
        ("切替の時期", f"{formats.day(day)}以降の最初の検針から。お手続きは不要で、ガスは止まりません。"),
        ("切替後のお支払方法", _way_to_pay(contract, successor, day)),
        ("ご希望でないとき", "ほかのプランへの変更や解約を、いつでもお申し込みいただけます。"),
    ]
    courier.add(contract, Delivery.Reason.NOTICE, f"bulk-{move.pk}", today, details)


def _way_to_pay(contract: Contract, successor: Plan, day: date) -> str:
    if _keeps_payment(contract, successor):
        return "変わりません。"
    return (
        f"{formats.day(day)}から、{PaymentMethod(methods.in_effect(contract)).label}に代えて{_fallback(successor).label}になります。"
        "ほかの方法は、お客さまサイトかお電話でお選びいただけます。"
    )


def _keeps_payment(contract: Contract, plan: Plan) -> bool:
    method = methods.in_effect(contract)
    return not method or method in plan.payment_methods


def _fallback(plan: Plan) -> PaymentMethod:
    return PaymentMethod.SLIP if plan.allows_slip else plan.payment_methods[0]


def _move(contract: Contract, courier: Courier, today: date, actor: Actor) -> None:
    move = contract.bulk_move
    # They may have changed plan or left since they were told.
    if successor := _successor(contract, move.date):
        successors.move(contract, move.date, actor=actor, action=_ACTION)
        if not _keeps_payment(contract, successor):
            _pay_by(contract, _fallback(successor), today, actor)
            move.changed_payment = True
        details = [("理由", "一括受電の電気が終わったため"), *contract_details(contract, today)]
        courier.add(contract, Delivery.Reason.CHANGE, f"bulk-{move.pk}", today, details)
    move.done = True
    move.save()


def _correct(contract: Contract, courier: Courier, today: date, actor: Actor) -> None:
    """The date is no longer the one that the customer was told."""
    move, ends = contract.bulk_move, contract.bulk_end_date
    if ends and move.done and ends <= today:  # it has ended all the same
        move.bulk_end_date = ends
        move.save()
        return
    details = [("内容", f"お知らせした、{formats.day(move.date)}以降の料金プランの切替を取り消します。")]
    if move.done:
        was_due = successors.undo(contract, move.date, actor=actor, action=f"{_ACTION}の取消")
        if was_due and move.changed_payment and contract.payment_method == _fallback(was_due):
            _pay_by(contract, PaymentMethod.BULK, today, actor)
            details.append(("お支払方法", f"{PaymentMethod.BULK.label}に戻します。"))
    else:
        was_due = _successor(contract, move.date)
    if was_due:
        cause = f"終了日が {formats.day(ends)}に変わった" if ends else "ご利用が続く"
        details.append(("理由", f"一括受電の電気の{cause}ため"))
        courier.add(contract, Delivery.Reason.NOTICE, f"bulk-back-{move.pk}", today, details)
    move.delete()


def _pay_by(contract: Contract, method: str, today: date, actor: Actor) -> None:
    methods.switch(contract, method, today=today, actor=actor, action="一括受電に伴う支払方法の変更")
