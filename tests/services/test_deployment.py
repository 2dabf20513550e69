"""`check --deploy` and the probes, on real installations."""

import re

import psycopg
import pytest

from tests.services.sites import postgresql_server
from tests.services.visitor import Visitor
from tests.smtp import MailServer

SITE = {"KENSHIN_SITE_URL": "https://bills.example.com"}


def findings(site):
    done = site.run("check", "--deploy", check=False)
    return done.returncode, sorted(re.findall(r"\(kenshin\.(\w+)\)", done.stderr))


def test_before_setup_it_fails_with_its_reasons_and_blocks_no_command(make_site):
    site = make_site("sqlite", "blank", **SITE)
    assert findings(site) == (1, ["no_relay", "not_set_up", "sqlite"])
    assert "no issues" in site.run("check").stdout


@pytest.mark.services
def test_redis_with_sqlite_is_an_error(make_site, redis_server):
    site = make_site("sqlite", "set_up", REDIS_URL=redis_server.url, **SITE)
    redis_server.stop()
    assert findings(site) == (1, ["no_relay", "redis_down", "redis_with_sqlite"])


@pytest.mark.services
def test_a_sound_installation_passes_until_its_database_is_made_unsafe_or_is_lost(make_site, redis_server):
    with MailServer() as relay, psycopg.connect(postgresql_server(), autocommit=True) as server:
        site = make_site("postgresql", "set_up", REDIS_URL=redis_server.url, EMAIL_URL=relay.url, **SITE)
        assert "no issues (0 silenced)" in site.run("check", "--deploy", "--fail-level", "WARNING").stdout

        (name,) = site.column("SELECT current_database()")
        server.execute(f"ALTER DATABASE {name} SET synchronous_commit = off")
        assert findings(site) == (1, ["not_durable"])

        monitor = Visitor(site.serve("serve", "--workers", 1)[1])
        server.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        assert findings(site) == (1, ["database_down"])
        assert [monitor.get(path).status_code for path in ("/healthz", "/readyz")] == [200, 503]
        status = monitor.get("/statusz")
        assert (status.status_code, status.json()["faults"]) == (503, ["database_down"])
