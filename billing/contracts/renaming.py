"""Changing a customer's name. Nothing else does, because one customer number is one person."""

from django.db import transaction

from billing.contracts.models import Customer
from core import audit
from core.db.locks import lock
from core.errors import RefusalError


@transaction.atomic
def rename(customer: Customer, *, name: str, name_kana: str, actor: audit.Actor, reason: str) -> None:
    """Statements already issued keep the name that they were issued in."""
    if not reason.strip():
        raise RefusalError("氏名・名称の変更には、理由が必要です。")
    lock("importing")  # an import under way would write the old name back
    customer = Customer.objects.select_for_update(no_key=True).get(pk=customer.pk)
    before = audit.snapshot(customer)
    customer.name, customer.name_kana = name, name_kana
    differences = audit.differences(before, audit.snapshot(customer))
    if not differences:
        raise RefusalError("登録済みの内容と同じです。")
    customer.save()
    audit.record(actor, "氏名・名称の変更", customer, differences, reason)
