"""Keeping the list of holds in step with what a run found."""

from collections.abc import Collection, Mapping
from datetime import date
from typing import NamedTuple

from django.db.models import F, Q
from django.utils import timezone

from billing.contracts.models import Contract
from billing.statements.models import Hold
from core.db.bulk import among, insert_rows


class Held(NamedTuple):
    month: date
    reading_date: date
    reason: str
    detail: str


def record_holds(examined: Collection[int], found: Mapping[int, Held], month: date) -> None:
    """Open what is new and close what is gone. A run for an earlier month says nothing of later holds."""
    examined = set(examined)
    new = dict(found)
    gone = []
    open_holds = Hold.objects.filter(among("contract_id", examined), closed_at=None)
    for pk, contract_id, *values in open_holds.values_list("pk", "contract_id", *Held._fields):
        held = Held(*values)
        if found.get(contract_id) == held:
            del new[contract_id]
        elif contract_id in found or (contract_id in examined and held.month <= month):
            gone.append(pk)
    Hold.objects.filter(pk__in=gone).update(closed_at=timezone.now())
    insert_rows(Hold, ("contract", *Held._fields), [(pk, *held) for pk, held in new.items()])


def close_moot_holds(contract_id: int) -> None:
    """Call it when a contract's end changes. No run visits one that was cooled off.

    A hold for the reading of 10 July is moot once the contract ends on 25 June. If the final period cannot be
    billed either, the next run says why.
    """
    moot = Q(contract__ending=Contract.Ending.COOLING_OFF) | Q(reading_date__gt=F("contract__end_date"))
    Hold.objects.filter(moot, contract=contract_id, closed_at=None).update(closed_at=timezone.now())
