"""Changing a customer's phone number or mailing address, at their word."""

import uuid
from datetime import date

from django.db import transaction

from billing.contracts import amendments
from billing.contracts.models import Contract, Customer
from core import audit, clock, outbox

FIELDS = ("phone", "mailing_postal_code", "mailing_address")
MAILING_CHANGED = "mailing_changed"  # the mail, and the letter that stands in for it


@transaction.atomic
def change(customer: Customer, *, actor: audit.Actor, reason: str = "", **values: str) -> None:
    """`values` are some of `FIELDS`."""
    stored = Customer.objects.select_for_update(no_key=True).get(pk=customer.pk)
    before = audit.snapshot(stored)
    changed = [name for name, value in values.items() if getattr(stored, name) != value]
    if changed:
        for name in changed:
            setattr(stored, name, values[name])
        stored.save(update_fields=changed)
        audit.record(actor, audit.CHANGED, stored, audit.differences(before, audit.snapshot(stored)), reason)
        follow_change(stored, changed, today=clock.today(), actor=actor)
    customer.refresh_from_db(fields=[*FIELDS, "decided_dates"])


def follow_change(customer: Customer, changed: list[str], *, today: date, actor: audit.Actor) -> None:
    """Call it once those fields are saved and audited."""
    if "phone" in changed:
        customer.note_decision("phone", today)
    if "mailing_address" in changed or "mailing_postal_code" in changed:
        customer.note_decision("mailing_address", today)
        _drop_older_forwarding(customer, today, actor)
        tell_of_mailing_address(customer)
    customer.save(update_fields=["decided_dates"])


def tell_of_mailing_address(customer: Customer) -> None:
    contract = Contract.objects.filter(premises__customer=customer).order_by("start_date", "pk").last()
    if contract:
        context = {"name": customer.name, "contract": contract.number, "address": str(customer.mailing)}
        key = f"{MAILING_CHANGED}:{contract.pk}:{uuid.uuid4()}"
        outbox.queue(MAILING_CHANGED, [outbox.Notice(key, customer.email, customer.language, context)])


def _drop_older_forwarding(customer: Customer, today: date, actor: audit.Actor) -> None:
    """Whoever has moved again wants the last bills of their old home at the newest address."""
    if not customer.mailing_address:
        return
    ended = Contract.objects.filter(premises__customer=customer, end_date__lte=today)
    for contract in ended.exclude(forwarding_address=""):
        amendments.change_fields(
            contract, actor=actor, action="郵送先の変更", forwarding_postal_code="", forwarding_address=""
        )
