"""Moving a contract to its plan's `solo_plan`, once the supply that the plan goes with has ended."""

from datetime import date
from itertools import pairwise

from billing.contracts import amendments
from billing.contracts.models import Contract
from core.audit import Actor
from tariffs.models import Plan


def move(contract: Contract, day: date, *, actor: Actor, action: str) -> None:
    """It is billed under the new plan from the next reading."""
    successor = contract.plan_on(day).plan.solo_plan
    amendments.change_supply(contract, day, actor=actor, action=action, plan=successor, at_next_reading=True)


def undo(contract: Contract, day: date, *, actor: Actor, action: str) -> Plan | None:
    """Undo the move of that day, if there was one. Returns the plan that it had led to."""
    for before, row in pairwise(contract.plans.all()):
        if row.effective_date == day and row.plan_id == before.plan.solo_plan_id and row.at_next_reading:
            amendments.change_supply(
                contract, day, actor=actor, action=action, plan=before.plan, at_next_reading=True
            )
            return row.plan
    return None
