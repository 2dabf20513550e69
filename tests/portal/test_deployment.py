from datetime import timedelta

import pytest
from django.core import checks
from django.db import connection
from django.utils import timezone

from core import chores
from core.db import guards
from core.models import Heartbeat
from portal import deployment

SOUND = {
    "SITE_URL": "https://bills.example.com",
    "ALLAUTH_TRUSTED_PROXY_COUNT": 1,
    "MAIL_RELAY_SET": True,
    "EMAIL_HOST": "relay.example.com",
    "EMAIL_HOST_PASSWORD": "secret",
    "EMAIL_USE_TLS": True,
    "DEFAULT_FROM_EMAIL": "見本エナジー <bills@example.com>",
    "STAFF_SECOND_FACTOR": True,
}
ERROR, WARNING = checks.ERROR, checks.WARNING


@pytest.fixture
def findings(db, settings, monkeypatch):
    """What the check says of sound settings, with some changed. It sends no mail."""
    monkeypatch.setattr(deployment, "is_migrated", lambda: True)  # it is, and asking is slow
    chores.note_heartbeat()

    def check(**changes):
        for name, value in (SOUND | changes).items():
            setattr(settings, name, value)
        found = checks.run_checks(tags=["kenshin"], include_deployment_checks=True)
        assert all(message.hint for message in found)
        levels = {message.id.removeprefix("kenshin."): message.level for message in found}
        # These depend on the database that the tests were given.
        return {name: level for name, level in levels.items() if name not in ("sqlite", "not_durable")}

    return check


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {}),
        ({"MAIL_RELAY_SET": False}, {"no_relay": ERROR}),
        ({"EMAIL_USE_TLS": False}, {"relay_password_in_clear": ERROR}),
        ({"EMAIL_USE_TLS": False, "EMAIL_HOST_PASSWORD": ""}, {"relay_in_clear": WARNING}),
        ({"EMAIL_USE_TLS": False, "EMAIL_USE_SSL": True}, {}),
        ({"EMAIL_USE_TLS": False, "EMAIL_HOST": "localhost"}, {}),
        ({"DEFAULT_FROM_EMAIL": "no-reply@127.0.0.1"}, {"sender": ERROR}),
        ({"DEFAULT_FROM_EMAIL": "no-reply@192.0.2.10"}, {"sender": ERROR}),
        ({"DEFAULT_FROM_EMAIL": "no-reply@localhost"}, {"sender": ERROR}),
        ({"DEFAULT_FROM_EMAIL": "見本エナジー"}, {"sender": ERROR}),
        ({"DEFAULT_FROM_EMAIL": "a@example.com, b@example.com"}, {"sender": ERROR}),
        ({"SITE_URL": "http://127.0.0.1:8000"}, {"site_url": ERROR}),
        ({"SITE_URL": "https://localhost"}, {"site_url": ERROR}),
        ({"SITE_URL": "https://example.com/bills"}, {"site_url": ERROR}),
        ({"SITE_URL": "http://bills.example.com"}, {"site_not_https": ERROR}),
        ({"ALLAUTH_TRUSTED_PROXY_COUNT": 0}, {"no_proxies": WARNING}),
        ({"STAFF_SECOND_FACTOR": False}, {"no_second_factor": ERROR}),
        ({"SECOND_APPROVER": False}, {"no_second_approver": WARNING}),
        ({"DEBUG": True}, {"debug": ERROR}),
        ({"DEMO": True}, {"demo": ERROR}),
    ],
    ids=str,
)
def test_each_unsafe_setting_is_named(findings, changes, expected):
    assert findings(**changes) == expected


def test_a_redis_elsewhere_should_be_checked_by_its_certificate(findings, monkeypatch):
    monkeypatch.setattr("core.redis_link.answers", lambda: True)  # so that nothing is connected to
    checked = "rediss://redis.example.com/0?ssl_cert_reqs=required&ssl_check_hostname=true"
    urls = [checked, "redis://127.0.0.1/0", checked.replace("true", "false"), "redis://redis.example.com/0"]
    assert ["redis_unchecked" in findings(REDIS_URL=url) for url in urls] == [False, False, True, True]


def test_a_folder_that_cannot_take_uploads_is_an_error(findings, tmp_path):
    (tmp_path / "uploads").write_text("a file where the folder should be")
    assert findings(DATA_DIR=tmp_path) == {"data_folder": ERROR}


def test_a_database_without_its_guards_is_an_error(findings):
    guards.remove(connection)
    assert findings() == {"guards_missing": ERROR}


def test_a_scheduler_that_has_stopped_is_an_error_and_one_not_yet_started_a_warning(findings):
    Heartbeat.objects.update(at=timezone.now() - timedelta(minutes=6))
    assert findings() == {"scheduler_silent": ERROR}
    Heartbeat.objects.all().delete()
    assert findings() == {"scheduler_not_started": WARNING}
    assert findings(DAILY_HOUR=24) == {}
