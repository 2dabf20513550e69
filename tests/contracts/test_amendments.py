import pytest

from billing.contracts import amendments
from billing.metering.models import Meter
from core.models import AuditEntry
from tests.world import ACTOR, day

JULY, AUGUST = "G1-20240710", "G1-20240810"
WHY = {"actor": ACTOR, "action": "試しの変更", "reason": "理由"}


@pytest.fixture
def contract(world):
    world.prices("2024-07", "2024-08")
    made = world.contract("G1")
    world.readings("G1", {"2024-07-10": 120, "2024-08-10": 140})
    world.bill("2024-08")
    return made


@pytest.mark.parametrize(
    ("values", "flagged"),
    [
        ({"payment_method": "card"}, []),
        ({"end_date": day("2024-07-25")}, [AUGUST]),
        ({"opening_date": day("2024-06-09")}, [JULY, AUGUST]),
    ],
)
def test_a_change_flags_the_bills_from_the_first_day_that_it_bears_on(world, contract, values, flagged):
    amendments.change_fields(contract, **WHY, **values)
    assert world.flagged() == flagged
    assert len(AuditEntry.objects.get(action="試しの変更").changes) == 1


@pytest.mark.parametrize(
    ("values", "flagged"),
    [
        ({"number": "M2"}, []),
        ({"removed_date": day("2024-08-01"), "removed_value": 135}, [AUGUST]),
        ({"opening_value": 99}, [JULY, AUGUST]),
    ],
)
def test_a_meter_is_part_of_its_contract(world, contract, values, flagged):
    with amendments.amending(contract, **WHY):
        Meter.objects.update(**values)
    assert world.flagged() == flagged
    assert len(AuditEntry.objects.get(action="試しの変更").changes) == len(values)


def test_saving_what_was_there_leaves_no_trace(world, contract):
    amendments.change_fields(contract, **WHY, reading_day=10)
    assert (world.flagged(), AuditEntry.objects.filter(action="試しの変更").count()) == ([], 0)
