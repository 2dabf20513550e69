"""Routes are found from the URL configuration, so a new one is covered, or fails here until it is."""

import re

import pytest
from django.urls import URLResolver, get_resolver
from django.utils.regex_helper import normalize

from billing.contracts import access
from billing.contracts.models import Access
from billing.lifecycle.models import Delivery
from billing.payments.models import Payment
from billing.workflows import daily
from core.jobs import control
from tests.payments.till import Till
from tests.pdfs import text_of
from tests.world import ACTOR

NUMBER, BILL = "E7391", "E7391-20240710"
SECRETS = ("秘密", "himitsu", "K8264", "5,768", "5768")


def patterns(resolver, prefix=""):
    for each in resolver.url_patterns:
        regex = prefix + each.pattern.regex.pattern.removeprefix("^")
        yield from patterns(each, regex) if isinstance(each, URLResolver) else [regex]


@pytest.fixture
def paths(world):
    """Every route, with each of the victim's identifiers that could fit it."""
    world.prices()
    till = Till(world)
    till.payees()
    details = {
        "name": "秘密 太郎",
        "address": "秘密町1",
        "email": "himitsu@example.com",
        "customer_number": "K8264",
    }
    till.july(NUMBER, smart_meter="yes", **details)
    world.load("intervals", [{"contract_number": NUMBER, "start": "2024-07-10 00:00", "kwh": 1}])
    till.pay(NUMBER, "2024-07-11", 1)
    control.finish(daily.start_first_documents(today=world.today, actor=ACTOR))
    delivery = Delivery.objects.get()
    ids = sorted({delivery.pk, Payment.objects.get().pk, delivery.contract_id, delivery.contract.customer.pk})
    values = {
        "number": [NUMBER, BILL, f"{BILL}-1"],
        "pk": ids,
        "object_id": ids,
        "code": ["jal-b", delivery.version.disclosure.code],
        "digest": [delivery.copy_id],
        "kind": ["end"],
    }
    found = set()
    for regex in patterns(get_resolver()):
        template, names = normalize(regex)[0]
        choices = [values.get(name, ["1"]) for name in names]
        for index in range(max(map(len, choices), default=1)):
            found.add(
                "/"
                + template
                % {name: each[index % len(each)] for name, each in zip(names, choices, strict=True)}
            )
    return sorted(path for path in found if "logout" not in path)


def leaks(client, paths, methods=("get", "post")):
    found = set()
    for path in paths:
        for method in methods:
            response = getattr(client, method)(
                path, **({"data": {"q": NUMBER, "contract": NUMBER}} if method == "get" else {})
            )
            assert response.status_code < 500, path
            body = response.getvalue()
            text = text_of(body) if body.startswith(b"%PDF") else body.decode()
            # A page may repeat the address that was asked for, but confirm nothing by it.
            confirms = NUMBER in path and response.status_code == 200
            if confirms or any(secret in re.sub(r'value="\w{64}"', "", text) for secret in SECRETS):
                found.add(re.sub(r"/\d+/", "/1/", path))
    return found


def test_the_owner_sees_their_data_so_the_search_for_it_can_fail(world, paths, client):
    client.force_login(world.customer("owner@example.com", NUMBER))
    seen = leaks(client, paths, ["get"])
    tabs = (
        "",
        "usage.csv",
        "daily/",
        "daily.csv",
        "payments/",
        "payments/method/",
        "procedures/end/",
        "documents/",
    )
    expected = {
        "/",
        "/receipts/1/",
        "/deliveries/1/",
        f"/slips/{BILL}/",
        f"/statements/{BILL}-1/pdf/",
        "/api/v1/statements/",
    }
    assert seen >= expected | {f"/contracts/{NUMBER}/{tab}" for tab in tabs}
    assert not [path for path in seen if path.startswith("/admin/")]


@pytest.mark.parametrize("who", ["stranger", "other customer", "withdrawn", "staff without a role"])
def test_no_route_leaks_a_customers_data(world, paths, client, who):
    if who == "other customer":
        world.contract("G1")
        client.force_login(world.customer("other@example.com", "G1"))
    elif who == "withdrawn":
        client.force_login(world.customer("former@example.com", NUMBER))
        access.withdraw(Access.objects.get(), actor=ACTOR)
    elif who == "staff without a role":
        client.force_login(world.staff("nobody", "no such group"))
    assert len(paths) > 300
    assert leaks(client, paths) == set()
