import json

import pytest
from django.test import Client
from rest_framework.throttling import AnonRateThrottle

from core.audit import Actor
from core.jobs import control
from portal import roles, tokens
from portal.models import ApiToken
from tests.world import NEUTRAL


def api(user):
    return Client(
        enforce_csrf_checks=True,
        headers={"Authorization": f"Bearer {tokens.create_token(user=user, name='t')}"},
    )


def post(client, path, **data):
    return client.post(f"/api/v1/{path}/", data, content_type="application/json")


def no_floats(text):
    raise AssertionError(f"{text} is a float")


def test_a_token_is_stored_hashed_and_stops_working_when_revoked(world):
    client = api(user := world.customer())
    secret = client.defaults["HTTP_AUTHORIZATION"].split()[1]
    assert secret not in str(list(ApiToken.objects.values()))
    assert client.get("/api/v1/contracts/").status_code == 200
    tokens.revoke_token(ApiToken.objects.get(), actor=Actor.of(user))
    assert client.get("/api/v1/contracts/").status_code == 401


def test_a_customer_pages_through_their_own_data_and_money_is_never_a_float(world):
    world.portfolio()
    world.bill("2024-08")
    client = api(world.customer("a@example.com", "0000000006", "0000000007"))

    def get(path):
        return json.loads(client.get(f"/api/v1/{path}").text, parse_float=no_floats)

    page = get("statements/?page_size=4")
    assert (page["count"], len(page["results"]), page["results"][0]["total"]) == (6, 4, 15200)
    assert [row["total"] for row in get("statements/?contract=0000000006&month=2024-06")["results"]] == [5034]
    assert get("statements/0000000007-20240623-1/")["lines"][0]["amount"] == "1581.20"
    assert get("contracts/0000000007/")["size"] == "50A"
    assert get("contracts/0000000007/readings/")["results"][0]["value"] == "4405"
    assert [row["usage"] for row in get("contracts/0000000006/usage/")] == [15, 18, 16]
    assert get("plans/kyuden-gas/")["tables"][1]["unit_price"] == "232.10"


def test_anyone_can_get_a_quote_or_its_refusal(world, client):
    row = {"plan": "kyuden-gas", "from": "2024-06-10", "to": "2024-07-10", "usage": 20, "electricity": "60A"}
    assert post(client, "quotes", **row, **NEUTRAL).json()["total"] == 5775 - 900
    assert "輸入価格" in post(client, "quotes", **row).json()["detail"]
    assert list(post(client, "quotes", **{**row, "size": "30A"}).json()) == ["size"]


def test_staff_post_readings_and_start_and_watch_runs_and_recalculations(world):
    world.prices()
    world.contract("G1")
    client = api(world.staff("operator", roles.OPERATOR))
    good, bad = ({"contract_number": number, "date": "2024-07-10", "value": "120"} for number in ("G1", "G9"))
    (problem,) = post(client, "readings", readings=[good, bad]).json()["problems"]
    assert (problem["row"], problem["column"], problem["value"]) == (2, "contract_number", "G9")
    (problem,) = post(client, "readings", readings=[{**good, "previous_value": 90}]).json()["problems"]
    assert problem["column"] == "previous_value"
    assert post(client, "readings", readings=[good]).json() == {"added": 1, "updated": 0, "unchanged": 0}

    run = post(client, "runs", month="2024-07").json()
    control.work_off()
    watched = client.get(f"/api/v1/runs/{run['id']}/").json()
    assert (run["state"], watched["state"], watched["counts"]["amount"]) == ("running", "done", 5475)

    post(client, "readings", readings=[{**good, "value": 122}], correct=True)
    assert post(client, "recalculations", first="2024-07", last="2024-07", apply=True).status_code == 400
    job = post(client, "recalculations", first="2024-07", last="2024-07", apply=True, reason="誤検針").json()
    control.work_off()
    (row,) = client.get(f"/api/v1/recalculations/{job['id']}/differences/").json()["results"]
    assert (row["old_total"], row["new_total"], world.totals()) == (5475, 5939, [5939])


@pytest.mark.parametrize("path", ["readings", "runs", "recalculations"])
def test_other_tokens_cannot_do_staffs_work(world, path):
    for user in (world.customer(), world.staff("support", roles.SUPPORT)):
        assert post(api(user), path).status_code == 403


def test_strangers_are_throttled(world, client, monkeypatch):
    monkeypatch.setitem(AnonRateThrottle.THROTTLE_RATES, "anon", "2/min")
    assert [
        client.get("/api/v1/plans/", headers={"X-Forwarded-For": f"127.0.0.{n}"}).status_code
        for n in range(3)
    ] == [200, 200, 429]


def test_the_schema_is_valid_and_complete(world):
    world.run("spectacular", "--validate", "--fail-on-warn", "--file", world.folder / "schema.yaml")
    assert "/api/v1/statements/{number}/pdf/" in (world.folder / "schema.yaml").read_text()
