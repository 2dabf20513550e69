from datetime import timedelta

import pytest
from django.utils import timezone

from core.models import OutboxMessage
from tests.payments.till import Till
from tests.smtp import MailServer


@pytest.fixture
def stopped_server(db, settings):
    with MailServer() as server:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
        yield server


@pytest.fixture
def server(stopped_server):
    stopped_server.start()
    return stopped_server


@pytest.fixture
def let_pass(monkeypatch):
    """Stops the time of day, and moves it on when called. The world's date stays."""
    start, passed = timezone.now(), []

    def now():
        return start + sum(passed, timedelta())

    monkeypatch.setattr(timezone, "now", now)
    for name in ("queued_at", "next_try_at"):
        monkeypatch.setattr(OutboxMessage._meta.get_field(name), "get_default", now)
    return lambda **time: passed.append(timedelta(**time))


@pytest.fixture
def till(world):
    world.prices("2024-04", "2025-02")
    made = Till(world)
    made.payees()
    return made
