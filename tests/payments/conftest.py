import pytest

from tests.payments.till import Till


@pytest.fixture
def till(world):
    world.prices("2024-04", "2025-02")
    return Till(world)
