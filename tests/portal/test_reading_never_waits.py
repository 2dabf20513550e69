"""Pages are opened while another connection holds what a bill run holds."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import date

import pytest
from django.contrib import admin
from django.db import connection, transaction
from django.urls import reverse

from billing.contracts.locks import lock_contracts
from billing.contracts.models import Contract
from billing.statements.models import Bill
from core import approval
from core.db.locks import lock

IMPATIENT = {"postgresql": "SET lock_timeout = 1", "sqlite": "PRAGMA busy_timeout = 0"}


@contextmanager
def a_run_under_way():
    """Meanwhile, whatever would wait for it fails instead. On SQLite its transaction is the one writer."""
    holding, done = threading.Event(), threading.Event()

    def hold():
        try:
            with transaction.atomic():
                lock(approval.PUBLISHING, shared=True)
                lock("importing")
                lock_contracts(Contract.objects.all())
                holding.set()
                done.wait()
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as thread:
        thread.submit(hold)
        try:
            assert holding.wait(120)
            with connection.cursor() as cursor:
                cursor.execute(IMPATIENT[connection.vendor])
            yield
        finally:
            done.set()
            connection.close()


@pytest.mark.django_db(transaction=True)
def test_pages_open_during_a_run_and_show_the_bill_that_a_correction_bears_on(world, client):
    world.prices()
    contract = world.contract("G1")
    world.readings("G1", {"2024-07-10": 120})
    world.bill("2024-07")
    world.readings("G1", {"2024-07-10": 116}, "--correct", "--reason", "誤検針")
    clerk = world.staff("root")
    contract.access.create(user=clerk)
    client.force_login(clerk)
    lists = [
        f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist" for model in admin.site._registry
    ]
    paths = [*map(reverse, lists), "/admin/balance/G1/", "/admin/run/", "/readyz", "/api/v1/statements/"]
    paths += ["/", "/contracts/G1/", "/contracts/G1/payments/", "/statements/G1-20240710-1/pdf/"]

    with a_run_under_way():
        assert client.get("/admin/").context["figures"]["flagged"] == 1
        assert "再計算が必要な請求があります" in client.get("/admin/contract/G1/", follow=True).text
        assert "G1-20240710" in client.get("/admin/statements/bill/?state=review").text
        assert client.get("/admin/recalculate/").context["form"].initial["first"] == date(2024, 7, 1)
        assert [path for path in paths if client.get(path, follow=True).status_code != 200] == []

    assert Bill.objects.get().review == ""
    assert world.flagged() == ["G1-20240710"]
    assert client.get("/admin/").context["figures"]["flagged"] == 1
