"""The list of what is overdue. Nothing here stops anyone's supply."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date

from django.db.models import Sum

from billing.ledger.debts import Debt
from billing.ledger.due_dates import overdue_after
from billing.payments.models import Arrear
from core.db.bulk import among

COLUMNS = (
    "contract_number",
    "name",
    "oldest_due_date",
    "days_1_30",
    "days_31_60",
    "days_61_90",
    "days_over_90",
    "note",
    "arrears_sharing_since",
)
_DAYS_AN_AGE = 30


def store(examined: Collection[int], debts: Mapping[int, Sequence[Debt]], today: date) -> None:
    """Rows that stay keep the notes that staff have written on them."""
    nearby = Arrear.objects.filter(among("pk", examined)).values_list("pk", flat=True)
    Arrear.objects.filter(pk__in=set(nearby).intersection(examined) - debts.keys()).delete()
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
        "contract__number",
        "contract__premises__customer__name",
        "due_date",
        *Arrear.AGES,
        "note",
        "contract__premises__customer__arrears_sharing_since",
    ).iterator(5000)
