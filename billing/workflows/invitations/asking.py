"""A customer asks for a link, which goes only to the address on record."""

from django.db import transaction
from django.db.models import QuerySet

from billing.contracts import access
from billing.contracts.models import Access, Contract, Customer
from billing.statements.models import Statement
from core import audit
from core.tables.cells import plain

_ACTOR = audit.Actor("お客さまサイト（登録用リンクの請求）")


@transaction.atomic
def send_link(*, number: str, email: str) -> None:
    """Says nothing of whether they matched. Earlier codes stay, or a stranger could void them by asking."""
    for customer in _known_by(plain(number).replace("ー", "-")).filter(email__iexact=email):
        if not _was_shut_out(customer):
            access.add_code(customer=customer, send=True, actor=_ACTOR)


def _known_by(number: str) -> QuerySet[Customer]:
    """By a customer's, a contract's or a statement's number."""
    spellings = {number, number.upper()}
    contracts = Contract.objects.filter(number__in=spellings)
    statements = Statement.objects.filter(pk__in=spellings)
    ids = [
        *Customer.objects.filter(number__in=spellings).values_list("pk", flat=True),
        *contracts.values_list("premises__customer", flat=True),
        *statements.values_list("bill__contract__premises__customer", flat=True),
    ]
    return Customer.objects.filter(pk__in=ids)


def _was_shut_out(customer: Customer) -> bool:
    """Access that was taken from this mailbox's login is for staff to give back."""
    theirs = Access.objects.filter(contract__premises__customer=customer, user__email__iexact=customer.email)
    closed = theirs.filter(user__is_active=False) | theirs.exclude(withdrawn_at=None)
    return closed.exists()
