"""Which contracts and logins are one person's. One that changed hands is theirs only for their time."""

from datetime import date
from functools import cached_property
from typing import NamedTuple

from django.db.models import Q, QuerySet

from billing.contracts.holders import is_holder
from billing.contracts.models import Access, Contract, Customer
from billing.lifecycle.models import Application, State, Succession
from core.models import User


class Tenure(NamedTuple):
    """Contracts that the person held between the same two successions."""

    contracts: list[int]
    since: Succession | None
    until: Succession | None

    def within(self, *, moment: str = "", day: str = "") -> Q:
        """Rows of that time, dated by the field `moment` or else by the field `day`."""
        field, boundary = (moment, "recorded_at") if moment else (day, "date")
        found = Q()
        if self.since:
            found &= Q(**{f"{field}__gte": getattr(self.since, boundary)})
        if self.until:
            found &= Q(**{f"{field}__lt": getattr(self.until, boundary)})
        return found


class Person:
    def __init__(self, customer: Customer, today: date) -> None:
        self.customer, self.today = customer, today

    @property
    def contracts(self) -> QuerySet[Contract]:
        """Those still in their name, ended or not."""
        return Contract.objects.filter(premises__customer=self.customer)

    @cached_property
    def tenures(self) -> list[Tenure]:
        """A successor is a new customer, so those of their contracts that are older were handed to them."""
        held: list[tuple[QuerySet[Contract], Succession | None]] = [(self.contracts, None)]
        for passing in Succession.objects.filter(holder=self.customer, successor__isnull=False):
            passed = Contract.objects.filter(
                premises__customer__in=_later_holders(passing), recorded_at__lt=passing.recorded_at
            )
            held.append((passed, passing))
        inheritance = Succession.objects.filter(successor=self.customer).first()
        tenures = []
        for contracts, until in held:
            if inheritance:
                older = Q(recorded_at__lt=inheritance.recorded_at)
                tenures.append(Tenure(_ids(contracts.filter(older)), inheritance, until))
                contracts = contracts.exclude(older)
            tenures.append(Tenure(_ids(contracts), None, until))
        return [tenure for tenure in tenures if tenure.contracts]

    def in_their_time(self, *, moment: str = "", day: str = "") -> Q:
        found = Q(pk__in=[])
        for tenure in self.tenures:
            found |= Q(contract__in=tenure.contracts) & tenure.within(moment=moment, day=day)
        return found

    @cached_property
    def logins(self) -> list[User]:
        """Every customer login that sees their contracts, or once did. A relative's is among them."""
        sees_now = Q(contract__in=self.contracts, withdrawn_at=None)
        access = Access.objects.filter(sees_now | self.in_their_time(moment="granted_at"))
        return list(User.objects.filter(pk__in=access.values("user"), is_staff=False, is_superuser=False))

    @cached_property
    def own_logins(self) -> list[User]:
        return [
            login
            for login in self.logins
            if login.email == self.customer.email.lower() or is_holder(login, self.customer, self.today)
        ]

    @cached_property
    def spare_logins(self) -> list[User]:
        """Those that see nobody else's contract, and await no answer to an application."""
        elsewhere = Access.objects.filter(user__in=self.logins, withdrawn_at=None).exclude(
            contract__in=self.contracts
        )
        applying = Application.objects.filter(user__in=self.logins, state=State.OPEN)
        in_use = {*elsewhere.values_list("user", flat=True), *applying.values_list("user", flat=True)}
        return [login for login in self.logins if login.pk not in in_use]


def _later_holders(passing: Succession) -> list[int]:
    holders: list[int] = []
    successions = Succession.objects.filter(successor__isnull=False)
    step = list(successions.filter(pk=passing.pk).values_list("successor", flat=True))
    while step:
        holders += step
        step = list(successions.filter(holder__in=step).values_list("successor", flat=True))
    return holders


def _ids(contracts: QuerySet[Contract]) -> list[int]:
    return list(contracts.values_list("pk", flat=True))
