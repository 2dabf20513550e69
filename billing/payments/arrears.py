"""What is overdue, and reminding of it. Nothing here stops anyone's supply."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date

from django.db.models import Sum

from billing.contracts.models import Contract
from billing.ledger.models import LedgerEntry
from billing.ledger.position import Debt, Position, positions
from billing.payments.dues import load_dues
from billing.payments.models import Arrear, Reminder, ReminderStep
from core import outbox, paper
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
)
_DAYS_AN_AGE = 30


def overdue(found: Mapping[int, Position], today: date) -> dict[int, list[Debt]]:
    """By contract. A balance without a due date is overdue from the day after it was entered."""
    past = {
        pk: position
        for pk, position in found.items()
        if any(_since(debt) < today for debt in position.unpaid)
    }
    debts = {
        pk: [debt for debt in past[pk].unpaid if not debt.bill_number and debt.since < today]
        + [due.debt for due in dues if due.is_overdue(today)]
        for pk, dues in load_dues(past).items()
    }
    return {pk: each for pk, each in debts.items() if each}


def _since(debt: Debt) -> date:
    return debt.due_date or (date.max if debt.bill_number else debt.since)


def refresh(contract_ids: Collection[int], today: date) -> dict[int, list[Debt]]:
    """Bring the list of arrears up to date for these contracts, and return their overdue debts."""
    entries = LedgerEntry.objects.filter(among("contract_id", contract_ids)).values_list("contract_id")
    owing = {pk for pk, _sum in entries.annotate(balance=Sum("amount")).filter(balance__gt=0)} & set(
        contract_ids
    )
    _store(contract_ids, debts := overdue(positions(owing), today), today)
    return debts


def refresh_listed(found: Mapping[int, Position], today: date) -> None:
    """So that someone who has just paid is not chased before the next daily job."""
    if listed := set(Arrear.objects.filter(among("pk", found)).values_list("pk", flat=True)) & found.keys():
        _store(listed, overdue({pk: found[pk] for pk in listed}, today), today)


def _store(examined: Collection[int], debts: Mapping[int, Sequence[Debt]], today: date) -> None:
    rows = []
    for pk, each in debts.items():
        ages = dict.fromkeys(Arrear.AGES, 0)
        for debt in each:
            ages[Arrear.AGES[min(((today - _since(debt)).days - 1) // _DAYS_AN_AGE, len(ages) - 1)]] += (
                debt.owed
            )
        rows.append(Arrear(contract_id=pk, due_date=min(map(_since, each)), **ages))
    listed = set(Arrear.objects.filter(among("pk", examined)).values_list("pk", flat=True))
    Arrear.objects.filter(pk__in=(listed & set(examined)) - debts.keys()).delete()
    Arrear.objects.bulk_create(
        rows, update_conflicts=True, unique_fields=["contract"], update_fields=["due_date", *Arrear.AGES]
    )


def remind(contract_ids: Collection[int], today: date) -> int:
    """Send each debt's latest step that is due and unsent. The caller holds the contracts' locks."""
    debts, steps = refresh(contract_ids, today), list(ReminderStep.objects.all())
    if not (debts and steps):
        return 0
    earlier = list(Reminder.objects.filter(contract__in=debts).order_by("days"))
    sent, told_today = (
        {each.entry_id: each.days for each in earlier},
        {each.contract_id for each in earlier if each.date == today},
    )
    made, notices, letters = [], [], []
    for contract in Contract.objects.filter(pk__in=debts.keys() - told_today).select_related(
        "premises__customer"
    ):
        billed = [debt for debt in debts[contract.pk] if debt.due_date]
        reached = {
            debt.entry_id: step
            for debt in billed
            for step in steps
            if sent.get(debt.entry_id, 0) < step.days <= (today - _since(debt)).days
        }
        if not reached:
            continue
        made += [
            Reminder(contract=contract, entry_id=pk, days=step.days, date=today)
            for pk, step in reached.items()
        ]
        step, customer = max(reached.values(), key=lambda step: step.days), contract.customer
        context = {
            "name": customer.name,
            "contract": contract.number,
            "debts": [[debt.due_date, debt.owed] for debt in billed],
            "message": step.message,
        }
        notices.append(
            outbox.Notice(f"reminder:{contract.pk}:{today}", customer.email, customer.language, context)
        )
        if not customer.email:
            letters.append(f"{contract.pk}:{step.days}")
    Reminder.objects.bulk_create(made)
    outbox.queue("reminder", notices)
    paper.queue("reminder", letters)
    return len(notices)


def ageing() -> dict[str, int]:
    sums = Arrear.objects.aggregate(*(Sum(age) for age in Arrear.AGES))
    return {str(getattr(Arrear, age).field.verbose_name): sums[f"{age}__sum"] or 0 for age in Arrear.AGES}


def arrear_rows() -> Iterator[tuple[object, ...]]:
    """The rows of `COLUMNS`, oldest first."""
    rows = Arrear.objects.order_by("due_date", "pk")
    return rows.values_list(
        "contract__number", "contract__premises__customer__name", "due_date", *Arrear.AGES, "note"
    ).iterator(5000)
