"""Flagging the bills that a change bears on. A flag may prove needless; a recalculation clears it."""

from collections.abc import Collection, Iterator
from datetime import date

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from billing.contracts import changes
from billing.contracts.models import Contract, ContractPlan
from billing.statements import document
from billing.statements.models import Basis, Bill
from core import approval
from core.dates import DAY
from core.db.locks import lock
from core.models import Change
from tariffs import topics
from tariffs.models import Fuel, MonthlyPrice, TariffVersion

OF_CONTRACTS = (changes.CONTRACT, changes.METERING, changes.INTERVALS)
ALL = (*OF_CONTRACTS, *topics.ALL)

_CHANGES_FORESEEN = 100


def flag_changes(of: Collection[str] = ALL) -> None:
    """It waits for runs, so a page that only reads asks `foreseen` instead."""
    waiting = _waiting(of)
    while waiting.exists():
        with transaction.atomic():
            # Waits for chunks under way, so that a bill made from the old facts is here to be flagged.
            lock(approval.PUBLISHING)
            batch = list(waiting[:500])
            for change in batch:
                for bills in _bills_to_flag(change):
                    bills.update(review=change.description)
            Change.objects.filter(pk__in=[change.pk for change in batch]).update(handled_at=timezone.now())


def foreseen(contracts: QuerySet[Contract] | None = None) -> dict[str, str]:
    """The flags, by bill number, that the next changes to contracts will set. It writes nothing."""
    waiting = _waiting(OF_CONTRACTS)
    if contracts is not None:
        waiting = waiting.filter(subject_id__in=contracts.values("pk"))
    found: dict[str, str] = {}
    for change in waiting[:_CHANGES_FORESEEN]:
        for bills in _bills_to_flag(change):
            for number in bills.values_list("pk", flat=True):
                found.setdefault(number, change.description)
    return found


def set_or_foreseen() -> Q:
    """The bills that need recalculating."""
    return ~Q(review="") | Q(pk__in=list(foreseen()))


def changes_waiting() -> bool:
    return _waiting(ALL).exists()


def _waiting(of: Collection[str]) -> QuerySet[Change]:
    return Change.objects.filter(handled_at=None, topic__in=of).order_by("pk")


def _bills_to_flag(change: Change) -> Iterator[QuerySet[Bill]]:
    for affected in _affected(change):
        yield Bill.objects.filter(affected, in_force=True, review="", start_date__isnull=False)


def _affected(change: Change) -> Iterator[Q]:
    first, last, subject = change.first_date, change.last_date, change.subject_id
    # A reading closes one period and opens the next, which for gas begins on the following day.
    touching = Q(reading_date__gte=first, start_date__lte=min(last, date.max - DAY) + DAY)
    if change.topic == topics.MONTHS and subject:
        yield Q(month__range=(first, last), statement__basis__in=_bases_with_price(subject))
    elif change.topic == topics.MONTHS:
        yield Q(month__range=(first, last))
    elif change.topic == topics.TAX:
        yield Q(reading_date__gte=first)
    elif change.topic == topics.PLAN:
        seasonal = TariffVersion.objects.filter(off_season_plan=subject).values("plan")
        on_plan = ContractPlan.objects.filter(Q(plan=subject) | Q(plan__in=seasonal)).values("contract")
        yield Q(contract__in=on_plan, end_date__gt=first, start_date__lt=last)
    elif change.topic == changes.INTERVALS:
        yield Q(contract=subject, end_date__gt=first, start_date__lte=last)
    else:
        yield touching & Q(contract=subject)
    if change.topic == changes.CONTRACT:
        homes = Contract.objects.filter(pk=subject or 0, fuel=Fuel.ELECTRICITY).values("premises__customer")
        paired = Contract.objects.filter(premises__customer__in=homes, fuel=Fuel.GAS)
        yield Q(contract__in=paired, reading_date__range=(first, last))


def _bases_with_price(price_id: int) -> QuerySet[Basis]:
    """A monthly price bears only on the bills whose copy of the prices has its name."""
    name = MonthlyPrice.objects.get(pk=price_id).name
    return Basis.objects.filter(content__contains=document.encode(name))
