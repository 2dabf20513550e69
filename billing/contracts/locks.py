"""Whoever bills, corrects or takes money for a contract holds its lock until the transaction ends."""

from django.db.models import QuerySet

from billing.contracts.models import Contract
from core.db.locks import lock

_ALL = "contracts"


def lock_contracts(contracts: QuerySet[Contract]) -> list[int]:
    """Returns their ids. Locking in sorted order prevents deadlock."""
    lock(_ALL, shared=True)
    locked = contracts.order_by("pk").select_for_update(no_key=True, of=["self"])
    return list(locked.values_list("pk", flat=True))


def lock_contract(pk: int) -> None:
    lock_contracts(Contract.objects.filter(pk=pk))


def lock_all_contracts() -> None:
    """For work that meets contracts in no order, such as a file of payments."""
    lock(_ALL)
