"""Who may see which contract. Every customer query starts from `visible_contracts`."""

import hashlib
import secrets
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac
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
    live_codes().filter(customer=customer, contract=contract).update(expires_at=timezone.now())
    return add_code(customer=customer, contract=contract, send=send, actor=actor)


@transaction.atomic
def add_code(*, customer: Customer, contract: Contract | None = None, send: bool, actor: audit.Actor) -> str:
    if send and not customer.email:
        raise RefusalError(_("このお客さまには、メールアドレスが登録されていません。"))
    code, expires_at = new_code(), timezone.now() + timedelta(days=CODE_DAYS)
    row = LinkCode.objects.create(
        digest=digest(code), customer=customer, contract=contract, expires_at=expires_at
    )
    audit.record(actor, "登録コードの送信" if send else "登録コードの発行", contract or customer)
    if send:
        outbox.queue("link_code", [code_mail(f"link_code:{row.pk}", customer, code)])
    return code


def code_mail(key: str, customer: Customer, code: str) -> outbox.Notice:
    context = {
        "name": customer.name,
        "secret": code,
        "days": CODE_DAYS,
        "query": _join_query(customer.language),
    }
    return outbox.Notice(key, customer.email, customer.language, context)


def join_url(language: str, code: str) -> str:
    """What follows the "#" reaches no server's log and no referrer."""
    return f"{settings.SITE_URL}{reverse('join')}{_join_query(language)}#{code}"


def _join_query(language: str) -> str:
    """The default language may be nobody's choice, and is left to the browser."""
    return "" if language == settings.LANGUAGE_CODE else f"?lang={language}"


def live_codes() -> QuerySet[LinkCode]:
    return LinkCode.objects.filter(used_at=None, expires_at__gt=timezone.now())


def find_code(code: str) -> LinkCode:
    if not (row := live_codes().filter(digest=digest(code)).first()):
        raise _unusable()
    return row


def redeem_code(code: str, *, user: User) -> int:
    return redeem(find_code(code), user=user)


@transaction.atomic
def redeem(row: LinkCode, *, user: User) -> int:
    """Grant what the code stands for, and return how many contracts that is."""
    if not live_codes().filter(pk=row.pk).update(used_at=timezone.now()):
        raise _unusable()
    contracts = (
        [row.contract_id]
        if row.contract_id
        else Contract.objects.filter(premises__customer=row.customer).values_list("pk", flat=True)
    )
    Access.objects.bulk_create([Access(user=user, contract_id=pk) for pk in contracts], ignore_conflicts=True)
    audit.record(audit.Actor.of(user), "登録コードの使用", row.contract or row.customer)
    return len(contracts)


def _unusable() -> RefusalError:
    return RefusalError(_("この登録コードは使えません。入力の誤りか、使用済み、または期限切れです。"))


def language_of(user: Any) -> str | None:
    """That of the mail about this login's contracts, if it has any."""
    return visible_contracts(user).values_list("premises__customer__language", flat=True).first()


@transaction.atomic
def set_language(user: Any, language: str) -> None:
    """Choose the language of the mail about this login's contracts."""
    customers = visible_customers(user)
    if customers.exclude(language=language).update(language=language):
        audit.record(audit.Actor.of(user), "お知らせの言語の変更", user, {"言語": ("", language)})


def new_code() -> str:
    return _spelled(secrets.randbits(256))


def derived_code(seed: str) -> str:
    """The same for the same seed, and unknowable without the site's secret key."""
    return _spelled(int(salted_hmac("link code", seed, algorithm="sha256").hexdigest(), 16))


def _spelled(number: int) -> str:
    letters = ""
    for _place in range(12):
        number, index = divmod(number, len(_CODE_LETTERS))
        letters += _CODE_LETTERS[index]
    return f"{letters[:4]}-{letters[4:8]}-{letters[8:]}"


def digest(code: str) -> str:
    return hashlib.sha256(fold(code).encode()).hexdigest()
