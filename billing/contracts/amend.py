"""Changing a contract from a day on. Each change is audited, and flags the bills that it bears on."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from billing.contracts import changes
from billing.contracts.models import Contract, ContractPlan
from core import audit


def change_supply(
    contract: Contract, day: date, *, actor: audit.Actor, action: str, reason: str = "", **values: Any
) -> None:
    """Set the plan, size or suspension from that day on, in the changes already dated later too."""
    day, waits = max(day, contract.start_date), values.pop("at_next_reading", False)
    with _recorded(contract, day, actor, action, reason):
        rows = list(ContractPlan.objects.filter(contract=contract))
        if day not in [row.effective_date for row in rows]:
            now = contract.plan_on(day)
            rows.append(
                ContractPlan(
                    contract=contract,
                    effective_date=day,
                    plan=now.plan,
                    suspended=now.suspended,
                    at_next_reading=waits,
                )
            )
            rows[-1].size = now.size
        for row in rows:
            if row.effective_date >= day:
                for name, value in values.items():
                    setattr(row, name, value)
                row.at_next_reading &= waits or row.effective_date > day
                row.save()


def change_fields(
    contract: Contract, day: date | None, *, actor: audit.Actor, action: str, reason: str = "", **values: Any
) -> None:
    """`day` is the first that the change bears on, or None if it bears on no issued bill."""
    with _recorded(contract, day, actor, action, reason):
        for name, value in values.items():
            setattr(contract, name, value)
        contract.save(update_fields=values)


@contextmanager
def _recorded(
    contract: Contract, day: date | None, actor: audit.Actor, action: str, reason: str
) -> Iterator[None]:
    before = _snapshot(contract)
    yield
    if differences := audit.differences(before, _snapshot(contract)):
        audit.record(actor, action, contract, differences, reason)
        if day:
            changes.change(changes.CONTRACT, contract.pk, action, day).save()


def _snapshot(contract: Contract) -> dict[str, str]:
    contract.refresh_from_db()
    return audit.snapshot(contract) | {
        f"{row.effective_date}からのプラン": f"{row}{'（供給停止）' if row.suspended else ''}"
        for row in contract.plans.select_related("plan")
    }
