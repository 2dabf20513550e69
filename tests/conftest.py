import os
from datetime import date

import pytest
from django.core.cache import cache
from django.core.management.commands.flush import Command as Flush
from django.db import connection
from django.utils import translation
from hypothesis import HealthCheck, settings

from core import clock, commands
from core.db import guards
from portal.management.commands.setup import load_defaults
from tariffs.models import Plan
from tests.world import ACTOR, World

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck), database=None
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "django_db_setup" in item.fixturenames or item.get_closest_marker("django_db"):
            item.add_marker("database")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"nothing may skip in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """Loads the catalogue once, and lets the flush between tests past the guards, which it then restores."""
    flush = Flush.handle

    def unguarded_flush(self, **options):
        guards.remove(connection)
        return flush(self, **options)

    with django_db_blocker.unblock():
        load_defaults(ACTOR)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Flush, "handle", unguarded_flush)
        yield


@pytest.fixture(autouse=True)
def _clean_slate():
    cache.clear()
    translation.activate("ja")


@pytest.fixture
def world(db, tmp_path, monkeypatch):
    """An installation just after `setup`, with a clock that the test can move."""
    if not Plan.objects.exists():
        load_defaults(ACTOR)
    made = World(tmp_path, date(2026, 12, 1))
    monkeypatch.setattr(clock, "today", lambda: made.today)
    monkeypatch.setattr(commands, "is_migrated", lambda: True)  # it is, and asking takes a fifth of the time
    return made
