"""Changing the email address that a customer's bills and notices go to."""

import uuid

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.access import visible_customers
from billing.contracts.models import Customer, LinkCode
from core import audit, outbox
from core.errors import RefusalError
from core.models import User


@transaction.atomic
def follow_login(user: User, *, old: str, actor: audit.Actor) -> None:
    """Only what went to the login's old address, so that a relative's login never diverts the bills."""
    for customer in visible_customers(user).filter(email__iexact=old).select_for_update(no_key=True):
        _set(customer, user.email, actor, "ログイン用のアドレスが変わったため")
        void_link_codes(customer)


def adopt_login(customer: Customer, user: User) -> None:
    """Gives a customer who has no address that of their login."""
    if customer.email:
        return
    if not User.objects.filter(
        pk=user.pk, emailaddress__email__iexact=user.email, emailaddress__verified=True
    ).exists():
        raise RefusalError(_("先に、ログインに使うメールアドレスの確認を済ませてください。"))
    _set(customer, user.email, audit.Actor.of(user), "電子交付に同意したため")


def _set(customer: Customer, email: str, actor: audit.Actor, reason: str) -> None:
    before = audit.snapshot(customer)
    customer.email = email
    customer.save(update_fields=["email"])
    audit.record(actor, audit.CHANGED, customer, audit.differences(before, audit.snapshot(customer)), reason)


def changed_by_staff(customer: Customer, *, old: str) -> None:
    """Tell the old mailbox. It may be a stranger's, so the mail names nobody."""
    if not old or old.lower() == customer.email.lower():
        return
    void_link_codes(customer)
    notice = outbox.Notice(f"address_changed:{uuid.uuid4()}", old, customer.language, {})
    outbox.queue("address_changed", [notice])


def void_link_codes(customer: Customer) -> None:
    """One may be lying in the old mailbox."""
    now = timezone.now()
    LinkCode.objects.filter(customer=customer, used_at=None, expires_at__gt=now).update(expires_at=now)
