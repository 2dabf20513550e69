"""Times pages inside one process, so that only Kenshin and its database count."""

import json
import statistics
import time
from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext, override_settings
from django.urls import reverse
from rest_framework.throttling import SimpleRateThrottle

from billing.contracts.access import grant
from billing.contracts.models import Contract
from core.audit import Actor
from core.models import User

_SAMPLES = 20
_CONTRACT_TABS = (
    "contract",
    "payments",
    "payment_method",
    "usage",
    "usage_csv",
    "compare",
    "procedures",
    "documents",
)


def _client(user: User) -> Client:
    client = Client(SERVER_NAME="127.0.0.1")
    client.force_login(user)
    return client


def _customer(index: int) -> tuple[Client, Contract]:
    """The same household in a portfolio of any size."""
    contract = Contract.objects.filter(fuel="electricity").order_by("pk")[index]
    user = User.objects.get_or_create(email=f"customer{index}@example.com")[0]
    for each in contract.premises.contracts.all():
        grant(user=user, contract=each, actor=Actor("benchmark"))
    return _client(user), contract


def _customer_paths(contract: Contract) -> dict[str, str]:
    statement = contract.bills.latest("reading_date").statement_id
    return {
        "home": "/",
        **{tab: reverse(tab, args=[contract.number]) for tab in _CONTRACT_TABS},
        **{route: reverse(route, args=[statement]) for route in ("statement", "statement_pdf")},
    }


def _staff_paths(contract: Contract) -> Iterator[tuple[str, str]]:
    customer = contract.customer
    yield "admin home", "/admin/?month=2024-05"
    for what, text in (("number", contract.number), ("name", customer.name), ("kana", "ミホン")):
        yield f"admin search by {what}", reverse("admin:search_page", query={"q": text})
    yield "admin customer", reverse("admin:customer_page", args=[customer.pk])
    yield "admin balance", reverse("admin:balance_page", args=[contract.number])
    for route in ("new_run", "new_recalculation", "enter_reading", "enter_payment", "never_given", "ageing"):
        yield f"admin {route}", reverse(f"admin:{route}")
    for query in ("month=2024-05-01", "state=review", "state=cancelled"):
        yield f"admin bills by {query}", f"/admin/statements/bill/?{query}"
    for model, options in admin.site._registry.items():
        name = f"{model._meta.app_label}_{model._meta.model_name}"
        yield f"admin {name} list", reverse(f"admin:{name}_changelist")
        if options.search_fields:
            yield f"admin {name} search", reverse(f"admin:{name}_changelist", query={"q": contract.number})
        if row := model._default_manager.order_by("pk").first():
            yield f"admin {name} form", reverse(f"admin:{name}_change", args=[admin.utils.quote(row.pk)])  # type: ignore[attr-defined]
    yield "api runs", "/api/v1/runs/"


def _measure(client: Client, path: str) -> dict[str, Any]:
    def get() -> float:
        began = time.perf_counter()
        if (status := client.get(path, follow=True).status_code) != 200:
            raise RuntimeError(f"{path} answered {status}")
        return (time.perf_counter() - began) * 1000

    first = get()
    with CaptureQueriesContext(connection) as queries:
        get()
    count, times = len(queries), sorted(get() for _ in range(_SAMPLES))
    return {"queries": count, "first": first, "median": statistics.median(times), "p95": times[-2]}


@override_settings(STAFF_SECOND_FACTOR=False)
def page_times() -> str:
    """JSON: each page's queries, and its milliseconds."""
    SimpleRateThrottle.THROTTLE_RATES["user"] = None
    customer, contract = _customer(0)
    staff = _client(
        User.objects.get_or_create(email="staff@example.com", is_staff=True, is_superuser=True)[0]
    )
    api = (
        "contracts",
        "statements",
        f"contracts/{contract.number}/readings",
        f"contracts/{contract.number}/usage",
        "plans",
    )
    paths = _customer_paths(contract) | {path: path for path in ("/plans/", "/plans/jal-b/", "/disclosures/")}
    paths |= {f"api {path.rpartition('/')[2]}": f"/api/v1/{path}/" for path in api}
    found = {name: _measure(customer, path) for name, path in paths.items()}
    return json.dumps(found | {name: _measure(staff, path) for name, path in _staff_paths(contract)})


def visitors(count: int) -> str:
    """JSON: the session cookie and the pages of that many customers."""
    made = [_customer(index) for index in range(count)]
    return json.dumps(
        [
            (client.cookies["sessionid"].value, list(_customer_paths(contract).values()))
            for client, contract in made
        ]
    )
