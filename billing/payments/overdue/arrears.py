"""The list of what is overdue. Nothing here stops anyone's supply."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date

from django.conf import settings
from django.db import transaction
from django.db.models import Sum

from billing.contracts.locks import lock_contracts
from billing.contracts.models import Contract
from billing.ledger.debts import Debt
from billing.ledger.due_dates import overdue_after
from billing.ledger.models import LedgerEntry
from billing.ledger.position import Position, positions
from billing.payments.collecting.dues import load_dues
from billing.payments.models import Arrear
from core.db.bulk import among, id_ranges

COLUMNS = (
    "contract_number",
    "name",
    "oldest_due_date",
    "days_1_30",
    "days_31_60",
    "days_61_90",
    "days_over_90",
    "note",
)
_DAYS_AN_AGE = 30


def overdue(found: Mapping[int, Position], today: date) -> dict[int, list[Debt]]:
    """By contract, for those that have any."""
    past_due = {
        pk: position
        for pk, position in found.items()
        if any(overdue_after(debt) < today for debt in position.unpaid)
    }
    debts = {}
    for pk, dues in load_dues(past_due).items():
        without_bill = [
            debt for debt in past_due[pk].unpaid if not debt.bill_number and overdue_after(debt) < today
        ]
        debts[pk] = without_bill + [due.debt for due in dues if due.is_overdue(today)]
    return {pk: each for pk, each in debts.items() if each}


def refresh(contract_ids: Collection[int], today: date) -> dict[int, list[Debt]]:
    """Bring the list of arrears up to date for these contracts, and return their overdue debts."""
    entries = LedgerEntry.objects.filter(among("contract_id", contract_ids)).values_list("contract_id")
    owing = {pk for pk, _balance in entries.annotate(balance=Sum("amount")).filter(balance__gt=0)}
    debts = overdue(positions(owing.intersection(contract_ids)), today)
    _store(contract_ids, debts, today)
    return debts


def refresh_all(today: date) -> None:
    """A chunk at a time, so that no contract stays locked for long."""
    for ids in list(id_ranges(Contract.objects.all(), settings.CHUNK_SIZE)):
        with transaction.atomic():
            refresh(lock_contracts(Contract.objects.filter(pk__range=ids)), today)


def refresh_listed(found: Mapping[int, Position], today: date) -> None:
    """So that someone who has just paid is not chased before the next daily job."""
    if listed := _listed(found):
        _store(listed, overdue({pk: found[pk] for pk in listed}, today), today)


def _listed(contract_ids: Collection[int]) -> set[int]:
    nearby = Arrear.objects.filter(among("pk", contract_ids)).values_list("pk", flat=True)
    return set(nearby).intersection(contract_ids)


def _store(examined: Collection[int], debts: Mapping[int, Sequence[Debt]], today: date) -> None:
    Arrear.objects.filter(pk__in=_listed(examined) - debts.keys()).delete()
    Arrear.objects.bulk_create(
        [_arrear(pk, each, today) for pk, each in debts.items()],
        update_conflicts=True,
        unique_fields=["contract"],
        update_fields=["due_date", *Arrear.AGES],
    )


def _arrear(contract_id: int, debts: Sequence[Debt], today: date) -> Arrear:
    by_age = dict.fromkeys(Arrear.AGES, 0)
    for debt in debts:
        days = (today - overdue_after(debt)).days
        age = min(
            (days - 1) // _DAYS_AN_AGE, len(Arrear.AGES) - 1
        )  # day 30 is in the first, day 31 in the second
        by_age[Arrear.AGES[age]] += debt.owed
    return Arrear(contract_id=contract_id, due_date=min(map(overdue_after, debts)), **by_age)


def ageing() -> dict[str, int]:
    sums = Arrear.objects.aggregate(*(Sum(age) for age in Arrear.AGES))
    return {str(getattr(Arrear, age).field.verbose_name): sums[f"{age}__sum"] or 0 for age in Arrear.AGES}


def arrear_rows() -> Iterator[tuple[object, ...]]:
    """The rows of `COLUMNS`, oldest first."""
    rows = Arrear.objects.order_by("due_date", "pk")
    return rows.values_list(
        "contract__number", "contract__premises__customer__name", "due_date", *Arrear.AGES, "note"
    ).iterator(5000)
