import pytest

from portal import roles
from tests.payments.till import Till


@pytest.fixture
def till(world):
    world.prices("2024-04", "2025-02")
    return Till(world)


@pytest.fixture
def books_balance(world):
    yield
    world.check_books()


@pytest.fixture
def debit(till):
    """G1's July bill, due on 9 August and debited on the 23rd."""
    till.payees()
    till.july("G1", payment_method="debit")
    till.mandate("G1")


@pytest.fixture
def clerk(world, client):
    client.force_login(world.staff("operator", roles.OPERATOR))
    return client
