"""When a home's gas ends, its gas-set electricity plan becomes the solo plan."""

from datetime import date

from django.db.models import Exists, OuterRef, QuerySet

from billing.contracts.models import Contract
from billing.lifecycle import successors
from billing.lifecycle.deliveries import Courier
from billing.lifecycle.models import Delivery, Request, State
from core import formats
from core.audit import Actor
from core.dates import DAY
from tariffs.models import Fuel


def losing_gas(contracts: QuerySet[Contract], day: date) -> QuerySet[Contract]:
    """The electricity contracts whose home has a gas contract that ends by that day."""
    gas = Contract.objects.filter(premises=OuterRef("premises"), fuel=Fuel.GAS, end_date__lte=day)
    return contracts.filter(Exists(gas), fuel=Fuel.ELECTRICITY)


def move_to_solo(contract: Contract, courier: Courier, *, actor: Actor) -> None:
    """Does nothing if the home's gas goes on, or its electricity ends too."""
    rows = list(contract.plans.all())
    if not any(row.plan.solo_plan_id for row in rows):
        return
    gas = contract.premises.contracts.filter(fuel=Fuel.GAS).of_retailer(rows[0].plan.retailer_id)
    day = max((each.end_date or date.max for each in gas), default=date.max)
    if day == date.max:
        return
    if day < contract.start_date and not gas.filter(ending=Contract.Ending.COOLING_OFF).exists():
        return  # electricity that began after the gas had ended may be waiting for new gas
    row = next((row for row in contract.plans_from(day) if row.plan.solo_plan_id), None)
    if row is None:
        return
    day = max(day, row.effective_date)
    solo = row.plan.solo_plan
    # Electricity whose last day of supply is the gas's has its end date a day later.
    leaving = contract.requests.filter(kind__in=Request.ENDS, state=State.OPEN, date__lte=day + DAY)
    if (contract.end_date or date.max) <= day + DAY or leaving.exists():
        return
    successors.move(contract, day, actor=actor, action="ガスの解約によるプランの移行")
    details = [
        ("料金プラン", solo),
        ("変更の時期", f"{formats.day(day)}以降の最初の検針から"),
        ("理由", "ガスのご契約が終わるため"),
    ]
    courier.add(contract, Delivery.Reason.CHANGE, f"solo-{day}", day, details)


def move_back(contract: Contract, day: date, courier: Courier, *, actor: Actor) -> None:
    """Undo the move that was made for gas ending on that day, if one was."""
    if solo := successors.undo(
        contract, day, actor=actor, action="ガスの解約日の訂正によるプランの移行の取消"
    ):
        details = [
            ("内容", f"{formats.day(day)}以降の「{solo}」への変更を取り消します。"),
            ("理由", "ガスの解約日を訂正したため"),
        ]
        courier.add(contract, Delivery.Reason.CHANGE, f"back-{contract.deliveries.count()}", day, details)
