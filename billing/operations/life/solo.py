"""When a home's gas ends, its gas-set electricity plan becomes the solo plan."""

from datetime import date

from django.db.models import Exists, OuterRef, QuerySet

from billing.contracts import amend
from billing.contracts.models import Contract
from billing.operations.life.deliveries import Courier
from billing.operations.models import Delivery, Request, State
from core import formats
from core.audit import Actor
from tariffs.models import Fuel


def without_gas(contracts: QuerySet[Contract], day: date) -> QuerySet[Contract]:
    """The electricity contracts whose home had gas, and has none after that day."""
    gas = Contract.objects.filter(premises=OuterRef("premises"), fuel=Fuel.GAS)
    return contracts.filter(Exists(gas), ~Exists(gas.exclude(end_date__lte=day)), fuel=Fuel.ELECTRICITY)


def move_to_solo(contract: Contract, courier: Courier, *, actor: Actor) -> None:
    """`contract` is one of `without_gas`."""
    if not (latest := list(contract.plans.all())[-1]).plan.solo_plan_id:
        return
    day = max(gas.end_date or date.max for gas in contract.premises.contracts.filter(fuel=Fuel.GAS))
    leaving = contract.requests.filter(kind=Request.Kind.END, state=State.OPEN, date__lte=day)
    if (contract.end_date or date.max) <= day or leaving.exists():
        return
    if (
        day < contract.start_date
        and not contract.premises.contracts.filter(ending=Contract.Ending.COOLING_OFF).exists()
    ):
        return  # electricity that began after the gas had ended may be waiting for new gas
    solo = latest.plan.solo_plan
    amend.change_supply(
        contract, day, actor=actor, action="ガスの解約によるプランの移行", plan=solo, at_next_reading=True
    )
    details = [
        ("料金プラン", solo),
        ("変更の時期", f"{formats.day(day)}以降の最初の検針から"),
        ("理由", "ガスのご契約が終わるため"),
    ]
    courier.add(contract, Delivery.Reason.CHANGE, f"solo-{day}", max(day, contract.start_date), details)
