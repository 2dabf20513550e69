from django.db import transaction

from billing.contracts.models import CallNote, Customer
from core import audit

ADDED = "通話メモの追加"


@transaction.atomic
def add(customer: Customer, *, text: str, actor: audit.Actor) -> None:
    """The text stays out of the audit log, from which it could never be erased."""
    note = CallNote.objects.create(customer=customer, author=actor.label, text=text)
    audit.record(actor, ADDED, customer, {"メモ": ("", f"No.{note.pk}")})
