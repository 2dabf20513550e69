import pytest

from tests.lifecycle.people import Clerk
from tests.world import day


@pytest.fixture
def clerk(world):
    """At a retailer that is ready to bill and to deliver documents, on 15 June 2025."""
    world.today = day("2025-06-15")
    world.complete_retailers()
    world.publish_drafts()
    world.prices()
    return Clerk(world)
