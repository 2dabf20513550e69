"""Erasing what the law does not make the retailer keep, and saying first what that is."""

from collections import defaultdict
from datetime import date
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Q, QuerySet

from billing.contracts.locks import lock_contracts
from billing.contracts.models import Customer
from billing.lifecycle.models import Delivery, Erasure
from billing.workflows.personal_data import finders
from billing.workflows.personal_data.holdings import Blank, Delete, Holding, Keep
from billing.workflows.personal_data.inventory import INVENTORY
from billing.workflows.personal_data.obstacles import obstacles
from billing.workflows.personal_data.person import Person
from core import audit
from core.db.locks import lock
from core.errors import RefusalError

ERASED = "個人データの消去"


class Going(NamedTuple):
    title: str
    rows: int
    what: str


class Preview(NamedTuple):
    obstacles: list[str]
    going: list[Going]
    staying: dict[Keep, list[str]]  # the titles that stay for each reason
    closed_logins: list[str]
    kept_logins: list[str]


def preview(customer: Customer, today: date) -> Preview:
    person = Person(customer, today)
    going, staying = [], defaultdict(list)
    for holding in INVENTORY:
        rows, erasure = holding.rows(person), holding.erasure
        if isinstance(erasure, Keep):
            keep: Keep | None = erasure
        else:
            keep, doomed = holding.remainder, holding.rows_to_erase(person)
            if count := doomed.count():
                going.append(Going(holding.title, count, erasure.what))
            if isinstance(erasure, Delete):
                rows = rows.exclude(pk__in=doomed.values("pk"))
        if keep and rows.exists():
            staying[keep].append(holding.title)
    closed = [login.email for login in person.spare_logins]
    kept = [login.email for login in person.logins if login.email not in closed]
    return Preview(obstacles(person), going, dict(staying), closed, kept)


@transaction.atomic
def erase(customer: Customer, *, today: date, actor: audit.Actor, reason: str) -> None:
    """The audit entry has counts, and none of the values."""
    lock("importing")
    customer.refresh_from_db()
    person = Person(customer, today)
    lock_contracts(person.contracts)
    if causes := obstacles(person):
        raise RefusalError(" ".join(["消去できません。", *causes]))
    # Rows are found through one another, so all are found before any goes.
    doomed = [
        (holding, list(holding.rows_to_erase(person).values_list("pk", flat=True)))
        for holding in INVENTORY
        if not isinstance(holding.erasure, Keep)
    ]
    unsent = Delivery.objects.undelivered().filter(finders.deliveries(person))
    unsent.filter(Q(contract__in=person.contracts) | Q(contract=None)).update(withdrawn_date=today)
    for holding, ids in doomed:
        _erase_rows(holding, ids)
    Erasure.objects.get_or_create(customer=customer, defaults={"date": today})
    customer.refresh_from_db()
    counts = {holding.title: ("", f"{len(ids)} 件") for holding, ids in doomed if ids}
    audit.record(actor, ERASED, customer, counts, reason)


def _erase_rows(holding: Holding, ids: list[Any]) -> None:
    rows = holding.model._default_manager.filter(pk__in=ids)
    if isinstance(holding.erasure, Blank):
        _blank(rows, holding.erasure)
    else:
        rows.delete()


def _blank(rows: QuerySet[Any], blank: Blank) -> None:
    """By `update`, since saving a login would mail its owner and audit the old address."""
    emptied = {name: None if rows.model._meta.get_field(name).null else "" for name in blank.fields}
    rows.update(**emptied, **blank.instead)
    if hasattr(rows.model, "fill_keys"):
        for row in rows:
            row.save()  # makes its search keys again, from what is left
