"""What a signed-in customer may read. Everything here starts from `visible_contracts`."""

from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery

from billing.contracts.access import visible_contracts
from billing.contracts.models import Contract, ContractQuerySet
from billing.lifecycle.models import Delivery
from billing.statements.models import Bill, Statement


def contracts(user: Any) -> ContractQuerySet:
    return visible_contracts(user).in_detail().order_by("premises_id", "-fuel", "number")


def bills(user: Any) -> QuerySet[Bill]:
    """Newest first, each with its latest statement, whose bulky content is left out."""
    return (
        Bill.objects.filter(contract__in=visible_contracts(user))
        .select_related("statement")
        .defer("statement__inputs", "statement__result")
        .order_by("-reading_date", "-number")
    )


def statements(user: Any) -> QuerySet[Statement]:
    """Every revision."""
    visible = Statement.objects.filter(bill__contract__in=visible_contracts(user))
    return visible.select_related("basis", "bill__contract")


def latest_bills(user: Any, among: list[Contract]) -> dict[int, Bill]:
    """The newest bill in force of each of these contracts."""
    newest = (
        Bill.objects.filter(contract=OuterRef("pk"), in_force=True).order_by("-reading_date").values("pk")[:1]
    )
    numbers = Contract.objects.filter(pk__in=[contract.pk for contract in among]).values(
        newest=Subquery(newest)
    )
    return {bill.contract_id: bill for bill in bills(user).filter(pk__in=numbers)}


def deliveries(user: Any) -> QuerySet[Any]:
    return (
        Delivery.objects.filter(contract__in=visible_contracts(user), held="")
        .select_related("contract")
        .order_by("-pk")
    )
