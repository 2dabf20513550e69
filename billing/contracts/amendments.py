"""The one path by which a contract changes. A procedure, the admin's form and the import all take it.

It compares the contract before and after, so it audits the change and flags the right bills whoever made it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any, NamedTuple

from billing.contracts import changes, pairing
from billing.contracts.models import Contract
from core import audit

# Fields that bear on every bill, and those that bear on bills from the day that they name.
_RATED_THROUGHOUT = ("start_date", "opening_date", "smart_meter", "premises_id")
_ENDS = ("end_date", "bulk_end_date")
_PAIRED_BY = ("premises_id", "start_date", "end_date")
_TWO_YEAR_DATES = ("two_year_since", "two_year_until")


class _Facts(NamedTuple):
    """A contract at one moment."""

    contract: Contract
    shown: dict[str, str]  # as the audit log words it
    rated: set[
        tuple[Any, ...]
    ]  # what its plans, options and meters say, each led by the day from which it holds


class Amendment:
    """Make it before touching a contract, its plans, options or meters. `record` it once they are saved."""

    def __init__(self, contract_id: int) -> None:
        self._before = _facts(contract_id)

    @property
    def original(self) -> Contract:
        return self._before.contract

    def record(self, *, actor: audit.Actor, action: str, reason: str = "") -> bool:
        """Returns whether anything changed."""
        before, after = self._before, _facts(self._before.contract.pk)
        differences = audit.differences(before.shown, after.shown)
        if differences:
            audit.record(actor, action, after.contract, differences, reason)
        if days := list(_days_affected(before, after)):
            changes.change(changes.CONTRACT, after.contract.pk, action, min(days)).save()
        if any(getattr(before.contract, name) != getattr(after.contract, name) for name in _PAIRED_BY):
            pairing.refresh([after.contract.premises.customer_id])
        return bool(differences)


@contextmanager
def amending(contract: Contract, *, actor: audit.Actor, action: str, reason: str = "") -> Iterator[None]:
    contract.refresh_from_db()
    amendment = Amendment(contract.pk)
    yield
    amendment.record(actor=actor, action=action, reason=reason)
    contract.refresh_from_db()


def change_fields(
    contract: Contract, *, actor: audit.Actor, action: str, reason: str = "", **values: Any
) -> None:
    with amending(contract, actor=actor, action=action, reason=reason):
        for name, value in values.items():
            setattr(contract, name, value)
        contract.save(update_fields=values)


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
    """Set the plan, size or suspension from that day until the next change of the same, or else for good.

    A contract of 30 A is due to be suspended in August and to become 60 A in October. Setting 40 A from July
    holds through the suspension, and ends in October unless `replace_later`.
    """
    day = max(day, contract.start_date)
    with amending(contract, actor=actor, action=action, reason=reason):
        first, *later = contract.plans_from(day)
        if first.effective_date == day:
            first.at_next_reading = first.at_next_reading and at_next_reading
        else:  # a copy of the row in force takes the change
            first.pk, first.effective_date, first.at_next_reading = None, day, at_next_reading
        before = {name: getattr(first, name) for name in values}
        for row in (first, *later):
            is_next_change = any(getattr(row, name) != before[name] for name in values)
            if is_next_change and not replace_later:
                break
            for name, value in values.items():
                setattr(row, name, value)
            row.save()


def record_new(contract: Contract, *, actor: audit.Actor, reason: str = "") -> None:
    """Once it is saved whole. New electricity may earn a discount on gas that is already billed."""
    audit.record(actor, audit.ADDED, contract, audit.differences({}, _facts(contract.pk).shown), reason)
    changes.change(changes.CONTRACT, contract.pk, "契約の追加", contract.start_date).save()
    pairing.refresh([contract.premises.customer_id])


def _facts(contract_id: int) -> _Facts:
    contract = Contract.objects.select_related("premises", "bulk_operator").get(pk=contract_id)
    shown = audit.snapshot(contract)
    rated: set[tuple[Any, ...]] = set()
    for index, row in enumerate(contract.plans.select_related("plan")):
        shown[f"{row.effective_date}からのプラン"] = f"{row}（供給停止）" if row.suspended else str(row)
        since = row.effective_date if index else date.min  # the earliest applies from the start
        rated.add((since, row.plan_id, row.size, row.suspended, row.at_next_reading))
    for option in contract.options.all():
        label = f"{option.since}からのオプション {option.code}"
        shown[label] = f"{option.until}にやめる" if option.until else "適用"
        rated.add((option.since, option.code, "begins"))
        if option.until:
            rated.add((option.until, option.code, "ends"))
    for place, meter in enumerate(contract.meters.order_by("pk"), 1):
        details = audit.snapshot(meter)
        del details["契約"]
        shown |= {f"メーター {place} {label}": value for label, value in details.items()}
        rated.add(
            (meter.installed_date or date.min, meter.pk, meter.digits, meter.multiplier, meter.opening_value)
        )
        if meter.removed_date:
            rated.add((meter.removed_date, meter.pk, meter.removed_value))
    return _Facts(contract, shown, rated)


def _days_affected(before: _Facts, after: _Facts) -> Iterator[date]:
    """For each change that can alter a bill, the first day that it bears on."""
    old, new = before.contract, after.contract
    days: list[date | None] = [since for since, *_values in before.rated ^ after.rated]
    if any(getattr(old, name) != getattr(new, name) for name in _RATED_THROUGHOUT):
        days.append(date.min)
    dated_fields: tuple[str, ...]
    if old.two_year_earlier != new.two_year_earlier:
        days.append(new.two_year_since)  # it joins again, and the earlier membership stands as it was
        dated_fields = _ENDS
    else:
        dated_fields = _ENDS + _TWO_YEAR_DATES
    for name in dated_fields:
        if getattr(old, name) != getattr(new, name):
            days += [getattr(old, name), getattr(new, name)]
    if old.two_year_waived != new.two_year_waived:
        days += [new.two_year_until, new.end_date]
    return filter(None, days)
