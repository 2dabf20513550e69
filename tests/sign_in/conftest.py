from typing import NamedTuple

import pytest
from django.db import transaction

from core.models import User
from portal import roles
from tests.sign_in.people import Browser


@pytest.fixture(autouse=True)
def _as_in_production(world, settings, monkeypatch):
    settings.STAFF_SECOND_FACTOR = True
    # A test's transaction never commits, and allauth announces a new authenticator on commit.
    monkeypatch.setattr(transaction, "on_commit", lambda function, **_: function())


class Enrolled(NamedTuple):
    user: User
    browser: Browser
    secret: str


@pytest.fixture
def enrolled(world):
    """Makes a member of staff who has set up an authenticator app, and is still signed in."""

    def make(name, *groups):
        user = world.staff(name, *groups)
        browser = Browser().sign_in(user.email)
        secret = browser.enrol()
        user.refresh_from_db()
        return Enrolled(user, browser, secret)

    return make


@pytest.fixture
def clerk(enrolled):
    return enrolled("clerk", roles.OPERATOR)


@pytest.fixture
def root(enrolled):
    return enrolled("root")


@pytest.fixture
def hanako(world):
    """A customer whose bills go to the address that she signs in with."""
    world.contract("G1", email="Hanako@example.com")
    return world.customer("hanako@example.com", "G1")
