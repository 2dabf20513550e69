"""Who may see which contract. Every customer query starts from `visible_contracts`."""

import hashlib
import secrets
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.models import Access, Contract, ContractQuerySet, Customer, LinkCode
from core import audit, outbox
from core.errors import RefusalError
from core.models import User
from core.tables.cells import fold

CODE_DAYS = 14
_CODE_LETTERS = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"  # none that is mistaken for another


def visible_contracts(user: Any) -> ContractQuerySet:
    if not (user.is_authenticated and user.is_active):
        return Contract.objects.none()
    return Contract.objects.filter(
        pk__in=Access.objects.filter(user=user, withdrawn_at=None).values("contract")
    )


def visible_customers(user: Any) -> QuerySet[Customer]:
    return Customer.objects.filter(pk__in=visible_contracts(user).values("premises__customer"))


@transaction.atomic
def grant(*, user: User, contract: Contract, actor: audit.Actor) -> Access:
    access, created = Access.objects.get_or_create(user=user, contract=contract, withdrawn_at=None)
    if created:
        audit.record(actor, "閲覧の許可", access)
    return access


@transaction.atomic
def withdraw(access: Access, *, actor: audit.Actor, reason: str = "") -> None:
    if Access.objects.filter(pk=access.pk, withdrawn_at=None).update(withdrawn_at=timezone.now()):
        audit.record(actor, "閲覧の取消", access, reason=reason)


@transaction.atomic
def issue_code(
    *, customer: Customer, contract: Contract | None = None, send: bool, actor: audit.Actor
) -> str:
    """A new link code, which replaces any earlier one for the same contracts."""
    if send and not customer.email:
        raise RefusalError(_("このお客さまには、メールアドレスが登録されていません。"))
    now = timezone.now()
    code = "-".join("".join(secrets.choice(_CODE_LETTERS) for _letter in range(4)) for _group in range(3))
    LinkCode.objects.filter(customer=customer, contract=contract, used_at=None).update(expires_at=now)
    row = LinkCode.objects.create(
        digest=_digest(code), customer=customer, contract=contract, expires_at=now + timedelta(days=CODE_DAYS)
    )
    audit.record(actor, "登録コードの送信" if send else "登録コードの発行", contract or customer)
    if send:
        context = {"name": customer.name, "secret": code, "days": CODE_DAYS}
        outbox.queue(
            "link_code", [outbox.Notice(f"link_code:{row.pk}", customer.email, customer.language, context)]
        )
    return code


@transaction.atomic
def redeem_code(code: str, *, user: User) -> int:
    """Grant what the code stands for, and return how many contracts that is."""
    now = timezone.now()
    if not LinkCode.objects.filter(digest=_digest(code), used_at=None, expires_at__gt=now).update(
        used_at=now
    ):
        raise RefusalError(_("この登録コードは使えません。入力の誤りか、使用済み、または期限切れです。"))
    row = LinkCode.objects.get(digest=_digest(code))
    contracts = (
        [row.contract_id]
        if row.contract_id
        else Contract.objects.filter(premises__customer=row.customer).values_list("pk", flat=True)
    )
    Access.objects.bulk_create([Access(user=user, contract_id=pk) for pk in contracts], ignore_conflicts=True)
    audit.record(audit.Actor.of(user), "登録コードの使用", row.contract or row.customer)
    return len(contracts)


def language_of(user: Any) -> str | None:
    """That of the mail about this login's contracts, if it has any."""
    return visible_contracts(user).values_list("premises__customer__language", flat=True).first()


@transaction.atomic
def set_language(user: Any, language: str) -> None:
    """Choose the language of the mail about this login's contracts."""
    customers = visible_customers(user)
    if customers.exclude(language=language).update(language=language):
        audit.record(audit.Actor.of(user), "お知らせの言語の変更", user, {"言語": ("", language)})


def _digest(code: str) -> str:
    return hashlib.sha256(fold(code).encode()).hexdigest()
