import logging

import pytest
import redis

from core import redis_link
from core.cache import RedisWithFolderCache
from core.jobs import broker
from tests.services.sites import BILL, CLERK, CUSTOMER, PERIODS
from tests.services.visitor import Visitor
from tools import portfolio
from tools.installation import wait_until

pytestmark = pytest.mark.services

HURRY = """
from core import redis_link
from core.jobs import control
from django.conf import settings
redis_link.REST_SECONDS = 0.5
control._STALLED_AFTER *= 0
settings.REST_FRAMEWORK["DEFAULT_THROTTLE_RATES"]["anon"] = "4/hour"
from portal.celery import app
app.conf.beat_schedule["tick"]["schedule"] = 0.5
"""


@pytest.fixture
def cache(redis_server, tmp_path, settings, monkeypatch):
    settings.REDIS_URL = redis_server.url
    monkeypatch.setattr(redis_link, "_resting_until", 0.0)
    monkeypatch.setattr(redis_link, "REST_SECONDS", 3600)
    return RedisWithFolderCache(redis_server.url, {"OPTIONS": {"folder": tmp_path / "cache"}})


def end_the_rest():
    redis_link._resting_until = 0.0


def test_what_was_marked_before_or_during_an_outage_stays_marked(cache, redis_server):
    assert cache.add("used-before", True)
    cache.set("attempts", [1])
    redis_server.stop()
    assert (cache.add("used-before", True), cache.get("attempts")) == (False, [1])
    assert cache.add("used-during", True)
    cache.set("attempts", [1, 2])
    redis_server.start()
    end_the_rest()
    assert (cache.add("used-during", True), cache.get("attempts")) == (False, [1, 2])
    cache.delete("used-during")
    assert cache.add("used-during", True)


def test_a_redis_that_hangs_is_waited_for_once_and_used_again_after_a_rest(cache, redis_server, caplog):
    with redis_server.frozen(), caplog.at_level(logging.WARNING):
        for count in range(20):
            cache.set("count", count)
            assert cache.get("count") == count
        broker.dispatch([1])
        assert not broker.has_workers()
    assert [record.getMessage()[:25] for record in caplog.records] == ["cannot use Redis: Timeout"]
    end_the_rest()
    cache.set("back", 7)
    with redis.Redis.from_url(redis_server.url) as client:
        assert client.get(":1:back") == b"7"


def test_a_redis_that_is_full_counts_as_down(cache, redis_server):
    assert redis_link.answers()
    with redis.Redis.from_url(redis_server.url) as client:
        client.config_set("maxmemory", 1)
    assert not redis_link.answers()


def test_redis_alone_is_enough_but_with_nowhere_to_write_no_limit_is_lifted(cache, redis_server, tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be")
    assert [cache.add("code", True), cache.add("code", True)] == [True, False]
    redis_server.stop()
    with pytest.raises(OSError, match="neither Redis nor the data folder"):
        cache.add("code", True)


def test_two_servers_go_on_without_redis_and_its_return_resumes_the_work(make_site, redis_server):
    site = make_site("postgresql", REDIS_URL=redis_server.url, KENSHIN_STAFF_SECOND_FACTOR="false")
    with site.rigged("from django.conf import settings; settings.REDIS_URL = ''"):
        site.run("bill", "--month", f"{portfolio.month(1):%Y-%m}")
    site.add_logins()
    with site.rigged(HURRY):
        one, two = (site.serve("serve", "--workers", 1)[1] for _ in range(2))
        site.start("beat")
        site.worker(1)
    wait_until(lambda: site.count("core_heartbeat"), "the first tick")
    assert Visitor(one).get("/statusz").json() == {"status": "ok", "faults": []}
    redis_server.stop()

    customer = Visitor(one)
    customer.sign_in(CUSTOMER)
    (number,) = site.column("SELECT min(number) FROM statements_statement")
    assert number in customer.get(f"/statements/{number}/").text
    assert customer.get(f"/statements/{number}/pdf/").content.startswith(b"%PDF")
    assert [row["number"] for row in customer.get("/api/v1/statements/").json()["results"]] == [number]
    ready, status = customer.get("/readyz"), customer.get("/statusz")
    assert (ready.status_code, ready.json()) == (200, {"database": True, "cache": True})
    assert (status.status_code, status.json()["faults"]) == (503, ["redis_down"])

    # Neither server alone sees enough to reach a limit: four calls an hour, and five wrong passwords.
    calls = [Visitor(address).get("/api/v1/plans/").status_code for address in (one, two) * 3]
    assert calls == [200, 200, 200, 200, 429, 429]
    balanced = {
        "Host": "localhost",
        "Origin": "http://localhost",
    }  # allauth counts wrong passwords for each Host
    for address in (one, two, one, two, one):
        Visitor(address, headers=balanced).sign_in(CUSTOMER, "a guess")
    locked_out = Visitor(two, headers=balanced)
    assert locked_out.sign_in(CUSTOMER).status_code == 200
    assert (customer.is_signed_in, locked_out.is_signed_in) == (True, False)

    clerk = Visitor(two)
    assert "Redis を使えません" in clerk.sign_in(CLERK).text
    site.run(*BILL, "--dry-run")
    (dry_run,) = site.column("SELECT max(id) FROM core_job WHERE kind = 'bill'")
    assert "実行中" in clerk.submit(f"/admin/run/{dry_run}/issue/").text

    redis_server.start()
    wait_until(lambda: site.count("statements_statement") == PERIODS, "the run", 300)
    wait_until(lambda: clerk.get("/statusz").ok, "the server to return to Redis")
    site.assert_each_period_billed_once()
