"""Changing a customer's name, and confirming it to them."""

import uuid
from datetime import date

from django.db import transaction

from billing.contracts import renaming
from billing.contracts.locks import lock_contracts
from billing.contracts.models import Contract, Customer
from billing.lifecycle.deliveries import Courier
from billing.lifecycle.models import Delivery
from core import audit


@transaction.atomic
def rename(
    customer: Customer, *, name: str, name_kana: str, today: date, actor: audit.Actor, reason: str
) -> None:
    old = Customer.objects.get(pk=customer.pk).name
    renaming.rename(customer, name=name, name_kana=name_kana, actor=actor, reason=reason)
    if name == old:
        return
    contracts = Contract.objects.filter(premises__customer=customer).running(today)
    lock_contracts(contracts)
    details = [("これまでのご名義", old), ("新しいご名義", name)]
    courier, event = Courier(), uuid.uuid4()
    for contract in contracts.in_detail():
        courier.add(contract, Delivery.Reason.SUCCESSION, event, today, details, with_document=False)
    courier.send()
