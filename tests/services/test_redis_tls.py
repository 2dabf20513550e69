"""The cache and the broker each have their own connection, so each is tried."""

import pytest
from celery import Celery
from django.core.exceptions import ImproperlyConfigured
from kombu.exceptions import OperationalError

from core import redis_link
from core.cache import RedisWithFolderCache
from portal.celery import broker_settings
from portal.settings.redis_url import with_tls_checks
from tests.services.certificates import Authority
from tests.services.sites import ALL_ISSUED, BILL, require
from tests.services.test_faults import start_on_workers
from tools.installation import RedisServer


def broker_connects(url):
    with Celery(set_as_current=False, fixups=[]) as app:
        app.conf.update(broker_settings(url))
        with app.connection_for_write() as connection:
            try:
                connection.ensure_connection(max_retries=0)
            except OperationalError as error:
                if "CERTIFICATE_VERIFY_FAILED" not in str(error):
                    raise
                return False
    return True


def cache_connects(url, folder):
    RedisWithFolderCache(url, {"OPTIONS": {"folder": folder}}).set("key", 1)
    return not redis_link.is_resting()


@pytest.mark.services
@pytest.mark.parametrize(
    ("issued_to", "options", "connects"),
    [
        ("127.0.0.1", "?ssl_ca_certs={ca}", True),
        ("127.0.0.1", "?ssl_ca_certs={ca}&ssl_cert_reqs=CERT_REQUIRED&socket_timeout=9&db=1", True),
        ("127.0.0.1", "", False),
        ("redis.example.com", "?ssl_ca_certs={ca}", False),
        ("redis.example.com", "?ssl_ca_certs={ca}&ssl_check_hostname=no", True),
        ("redis.example.com", "?ssl_cert_reqs=none", True),
    ],
)
def test_the_certificate_and_its_name_are_checked_unless_the_url_says_otherwise(
    tmp_path, monkeypatch, issued_to, options, connects
):
    require("redis-server")
    monkeypatch.setattr(redis_link, "_resting_until", 0.0)
    authority = Authority(tmp_path)
    with RedisServer(**authority.issue(issued_to)) as server:
        url = with_tls_checks(server.url + options.format(ca=authority.file))
        assert (broker_connects(url), cache_connects(url, tmp_path / "cache")) == (connects, connects)


@pytest.mark.services
def test_a_worker_bills_over_tls_and_ignores_another_programs_broker(make_site, tmp_path):
    require("redis-server")
    authority = Authority(tmp_path)
    with RedisServer(**authority.issue("127.0.0.1")) as server:
        url = f"{server.url}?ssl_ca_certs={authority.file}"
        site = make_site("postgresql", REDIS_URL=url, CELERY_BROKER_URL="memory://")
        site.worker(1)
        assert ALL_ISSUED in site.outcome(start_on_workers(site, *BILL))


@pytest.mark.parametrize(
    "url",
    [
        "redis://127.0.0.1/0?ssl_ca_certs=/ca.pem",
        "rediss://127.0.0.1/0?ssl_cert_reqs=maybe",
        "rediss://127.0.0.1/0?ssl_ca_cert=/ca.pem",
    ],
)
def test_an_option_that_cannot_work_is_refused_at_the_start(url):
    with pytest.raises(ImproperlyConfigured, match="REDIS_URL has an option"):
        with_tls_checks(url)
