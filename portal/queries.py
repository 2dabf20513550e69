"""What a signed-in customer may read. Everything here starts from `visible_contracts`."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery

from billing.contracts import access
from billing.contracts.models import Contract, ContractQuerySet, Customer
from billing.lifecycle.models import Application, Delivery, Request, State, Succession
from billing.payments.models import Payment
from billing.statements.models import Bill, Statement


@dataclass(frozen=True)
class Onlooker:
    """Stands for the user while staff look at a customer's pages. It is no login, so it can do nothing."""

    customer: Customer
    is_authenticated = True
    is_staff = False


def visible_contracts(user: Any) -> ContractQuerySet:
    if isinstance(user, Onlooker):
        return Contract.objects.filter(premises__customer=user.customer)
    return access.visible_contracts(user)


def open_applications(user: Any) -> QuerySet[Application]:
    """They belong to a login rather than to a customer, so an onlooker sees none."""
    if isinstance(user, Onlooker):
        return Application.objects.none()
    return Application.objects.filter(user=user, state=State.OPEN)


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


def _of_former_holder(**later: OuterRef) -> Exists:
    """Whether the row's contract passed to its present holder after the row's time."""
    return Exists(Succession.objects.filter(successor=OuterRef("contract__premises__customer"), **later))


def payments(user: Any) -> QuerySet[Payment]:
    applied = Payment.objects.filter(contract__in=visible_contracts(user), state=Payment.State.APPLIED)
    return applied.exclude(_of_former_holder(date__gt=OuterRef("date"))).order_by("-date", "-pk")


def requests(user: Any) -> QuerySet[Request]:
    """What a former holder asked for is shown only while it can still be withdrawn."""
    return (
        Request.objects.filter(contract__in=visible_contracts(user))
        .filter(Q(by_staff=False) | Q(state=State.ACCEPTED))
        .filter(Q(state=State.OPEN) | ~_of_former_holder(recorded_at__gt=OuterRef("decided_at")))
        .order_by("-pk")
    )


def deliveries(user: Any) -> QuerySet[Any]:
    return (
        Delivery.objects.filter(contract__in=visible_contracts(user), held="", withdrawn_date=None)
        .exclude(_of_former_holder(recorded_at__gt=OuterRef("created_at")))
        .select_related("contract")
        .order_by("-pk")
    )
