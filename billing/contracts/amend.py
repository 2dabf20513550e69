"""Changing a contract from a day on. Each change is audited, and flags the bills that it bears on."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from billing.contracts import changes
from billing.contracts.models import Contract
from core import audit


def change_supply(
    contract: Contract,
    day: date,
    *,
    actor: audit.Actor,
    action: str,
    reason: str = "",
    at_next_reading: bool = False,
    replace_later: bool = False,
    **values: Any,
) -> None:
    """Set the plan, size or suspension from that day until the next change of the same, or else for good."""
    day = max(day, contract.start_date)
    with _recorded(contract, day, actor, action, reason):
        first, *later = contract.plans_from(day)
        if first.effective_date != day:
            first.pk, first.effective_date, first.at_next_reading = None, day, True
        first.at_next_reading &= at_next_reading
        before = {name: getattr(first, name) for name in values}
        for row in (first, *later):
            if not replace_later and any(getattr(row, name) != before[name] for name in values):
                break
            for name, value in values.items():
                setattr(row, name, value)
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
