import pytest

from portal import roles
from tests.lifecycle.people import signed_in
from tests.payments.till import Till


@pytest.fixture
def till(world):
    """G1's July bill of 5,475 yen has gone out, by mail and with a slip."""
    world.complete_retailers()
    world.prices("2024-07", "2024-08")
    made = Till(world)
    made.payees()
    made.july("G1", payment_method="slip")
    return made


@pytest.fixture
def clerk(world):
    return signed_in(world.staff("desk", roles.OPERATOR))
