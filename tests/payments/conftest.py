import pytest

from portal import roles
from tariffs.models import ImportPrice
from tests.payments.till import Till


@pytest.fixture(scope="session")
def imported_prices():
    """The first test's rows, which the others copy, since importing them takes half of a test's time."""
    return []


@pytest.fixture
def till(world, imported_prices):
    if imported_prices:
        ImportPrice.objects.bulk_create(ImportPrice(**values) for values in imported_prices)
    else:
        world.prices("2024-04", "2025-02")
        fields = [field.attname for field in ImportPrice._meta.concrete_fields if not field.primary_key]
        imported_prices += ImportPrice.objects.order_by("pk").values(*fields)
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
