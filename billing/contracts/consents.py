"""Giving and withdrawing a customer's consents. The customer has the date, and the audit log the history."""

from datetime import date

from django.db import models, transaction

from billing.contracts.models import Customer
from core import audit
from core.models import AuditEntry

GIVEN, WITHDRAWN = "同意", "同意の撤回"


class Consent(models.TextChoices):
    """Each value is the customer's field that holds the day it was given."""

    ELECTRONIC = "electronic_since", "書面の電子交付"
    ARREARS_SHARING = "arrears_sharing_since", "未払い情報の提供"


def give(customer: Customer, consent: Consent, *, day: date, how: str, actor: audit.Actor) -> None:
    """`how` is the means, such as 申込書. A consent that stands keeps its first date.

    One that is dated before a withdrawal, as when an application is accepted late, does not undo it.
    """
    _set(customer, consent, day, day=day, how=how, actor=actor)


def withdraw(customer: Customer, consent: Consent, *, day: date, how: str, actor: audit.Actor) -> None:
    _set(customer, consent, None, day=day, how=how, actor=actor)


def entry(customer: Customer, consent: Consent, *, day: date, how: str, actor: audit.Actor) -> AuditEntry:
    """The unsaved record of what the customer's field has just become."""
    action = GIVEN if getattr(customer, consent) else WITHDRAWN
    return audit.entry(actor, action, customer, {str(consent.label): ("", f"{day} {action}")}, how)


@transaction.atomic
def _set(
    customer: Customer, consent: Consent, since: date | None, *, day: date, how: str, actor: audit.Actor
) -> None:
    stored = Customer.objects.select_for_update(no_key=True).get(pk=customer.pk)
    is_outdated = since is not None and since < (stored.decided_date(consent.value) or since)
    if bool(getattr(stored, consent)) != bool(since) and not is_outdated:
        setattr(stored, consent, since)
        stored.note_decision(consent.value, day)
        stored.save(update_fields=[consent.value, "decided_dates"])
        entry(stored, consent, day=day, how=how, actor=actor).save()
    customer.refresh_from_db(fields=[consent.value, "decided_dates"])
