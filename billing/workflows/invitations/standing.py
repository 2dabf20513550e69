"""Who has joined the site, who has been invited and how, and who has not."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import Case, CharField, Count, Exists, OuterRef, Q, QuerySet, TextChoices, Value, When
from django.db.models.functions import Cast, Lower
from django.utils import timezone

from billing.contracts.models import Access, Contract, ContractQuerySet, Customer
from core.models import Letter, OutboxMessage
from core.models.outbox import Cause

KIND = "invitation"  # of the mail and of the letter, whose subject is an invitation's id
HEADER = (
    "お客さま番号",
    "氏名・名称",
    "メールアドレス",
    "電話番号",
    "状況",
    "招待した日",
    "方法",
    "コードの期限",
)


class Standing(TextChoices):
    JOINED = "joined", "登録済み"
    INVITED = "invited", "招待中"
    UNPRINTED = "unprinted", "印刷待ち"
    EXPIRED = "expired", "期限切れ・無効"
    UNINVITED = "uninvited", "未招待"


class Way(TextChoices):
    MAIL = "mail", "メール"
    PAPER = "paper", "郵送"


def supplied(day: date) -> ContractQuerySet:
    """One that has yet to start is left out, since its letter would reach the home's last occupant."""
    return Contract.objects.running(day).filter(start_date__lte=day)


def customers(today: date) -> QuerySet[Any]:
    """Those who are supplied, with their `standing`, the `way` they were invited, and the `next_way`."""
    theirs = Access.objects.filter(contract__premises__customer=OuterRef("pk"))
    joined = Exists(theirs.filter(withdrawn_at=None, user__is_active=True))
    subject = Cast(OuterRef("invitation__pk"), CharField())
    unprinted = Exists(Letter.objects.filter(kind=KIND, subject=subject, batch=None))
    live = Q(invitation__code__used_at=None, invitation__code__expires_at__gt=timezone.now())
    refused = OutboxMessage.objects.alias(address=Lower("recipient")).filter(
        address=Lower(OuterRef("email")), cause=Cause.BAD_ADDRESS
    )
    return Customer.objects.filter(
        Exists(supplied(today).filter(premises__customer=OuterRef("pk")))
    ).annotate(
        standing=Case(
            When(joined, then=Value(Standing.JOINED)),
            When(invitation=None, then=Value(Standing.UNINVITED)),
            When(unprinted, then=Value(Standing.UNPRINTED)),
            When(live, then=Value(Standing.INVITED)),
            default=Value(Standing.EXPIRED),
        ),
        way=Case(
            When(invitation=None, then=Value("")),
            When(Q(invitation__posted_date__isnull=False) | unprinted, then=Value(Way.PAPER)),
            default=Value(Way.MAIL),
        ),
        next_way=Case(
            When(email="", then=Value(Way.PAPER)),
            When(Exists(refused), then=Value(Way.PAPER)),
            default=Value(Way.MAIL),
        ),
    )


def counts(today: date) -> dict[Standing, int]:
    found = dict(customers(today).values_list("standing").annotate(Count("pk")).order_by())
    return {each: found.get(each, 0) for each in Standing}


def listed(today: date, *, standing: str = "", way: str = "") -> QuerySet[Any]:
    wanted = {name: value for name, value in {"standing": standing, "way": way}.items() if value}
    return customers(today).filter(**wanted).select_related("invitation__code").order_by("number")


def row(customer: Any) -> tuple[object, ...]:
    """One of `listed`, in the order of `HEADER`."""
    invited_date = expiry_date = None
    if invitation := getattr(customer, "invitation", None):
        invited_date = invitation.posted_date or timezone.localdate(invitation.invited_at)
        if customer.standing in (Standing.INVITED, Standing.EXPIRED) and invitation.code:
            expiry_date = timezone.localdate(invitation.code.expires_at)
    person = (customer.number, customer.name, customer.email, customer.phone)
    way = customer.way and Way(customer.way).label
    return (*person, Standing(customer.standing).label, invited_date, way, expiry_date)


def rows(found: QuerySet[Any]) -> Iterator[tuple[object, ...]]:
    return map(row, found.iterator(2000))
