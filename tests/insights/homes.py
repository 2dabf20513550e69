"""Homes on the plans of `tests.plans`, from Monday 10 June to 9 July 2024.

Those days are 15 working days of June, 7 of summer and 8 holidays. At 0.5 kWh each half hour, 720 kWh are 180
by day, 84 by summer day, 192 on holidays and 264 at night. The night plan charges 2,000 + 7,600 + 4,200 +
4,800 + 5,280 = 23,880 for them, and the surcharge is 2,512.
"""

from tests.metering.test_intervals import wide
from tests.world import day

NIGHT_BILL = 23_880 + 2_512

# The night plan with one band from 9 to 17 on every day: 240 × 50 + 480 × 20 = 21,600, or 280 less.
REDRAWN = {
    "bands": [{"code": "day", "name": "昼間", "hours": ["09:00-17:00"]}, {"code": "night", "name": "夜間"}],
    "blocks": [{"band": "day", "unit_price": 50}, {"band": "night", "unit_price": 20}],
}


def smart_home(world, number, plan, size, *, days=30, **columns):
    contract = world.contract(number, plan=plan, size=size, smart_meter="yes", **columns)
    world.load("intervals", wide("2024-06-10", days, "0.5", number))
    return contract


def lp_home(world, **columns):
    """2.8 m³ cost 2,000 + 1,960 + 300 = 4,260, and 4,686 with tax."""
    contract = world.contract("G1", plan="lp", **columns)
    world.readings("G1", {"2024-07-10": "102.8"})
    return contract


def bill_july(world):
    world.today = day("2024-07-20")
    world.bill("2024-07")


def revise(world, plan, rows, **fields):
    """A draft of the plan's next version, with those tables of rows replaced."""
    draft = world.version(plan, publish=False, **fields)
    for name, listed in rows.items():
        getattr(draft, name).all().delete()
        for row in listed:
            getattr(draft, name).create(**row)
    return draft
