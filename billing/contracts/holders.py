"""Which login speaks for a customer. Others, such as a relative's, see the bills and decide nothing."""

from datetime import date
from typing import Any

from billing.contracts.access import visible_contracts, visible_customers
from billing.contracts.models import Access, Contract, Customer


def customers_seen(user: Any) -> list[Customer]:
    return list(visible_customers(user).order_by("number"))


def is_holder(user: Any, customer: Customer, today: date) -> bool:
    """The login with the notice address; failing that the first, if it sees every running contract."""
    access = Access.objects.filter(
        contract__premises__customer=customer, withdrawn_at=None, user__is_active=True
    )
    by_address = access.filter(
        user__emailaddress__email__iexact=customer.email, user__emailaddress__verified=True
    )
    if customer.email and by_address.exists():
        return by_address.filter(user=user).exists()
    if access.order_by("pk").values_list("user", flat=True).first() != user.pk:
        return False
    running = Contract.objects.running(today).filter(premises__customer=customer)
    return not running.exclude(pk__in=visible_contracts(user)).exists()
