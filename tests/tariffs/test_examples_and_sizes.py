from datetime import date
from decimal import Decimal

import pytest

from tariffs.examples import ExampleError, check
from tariffs.models import Plan, WorkedExample
from tests.plans import make_plan


def example(**fields):
    usual = {"month": date(2024, 7, 1), "usage": 0, "size": "12", "surcharge": Decimal(0), "total": 0}
    return WorkedExample(**{**usual, **fields})


def test_an_example_stands_after_its_size_is_withdrawn_and_absurd_dates_are_refused(world):
    version = make_plan("night")
    Plan.objects.filter(code="night").update(sizes="1-10")
    plan, tariff = Plan.objects.get(code="night"), version.as_tariff()
    assert check(plan, tariff, example()).rating.total == 1_500  # half of 2,000 + 2 × 500
    with pytest.raises(ExampleError, match="1950"):
        check(plan, tariff, example(month=date(1, 1, 1)))
    with pytest.raises(ExampleError, match="366"):
        check(plan, tariff, example(from_date=date(2020, 1, 1), to_date=date(2024, 7, 1)))


def test_a_size_that_the_version_does_not_price_is_refused_with_its_remedy(world):
    make_plan("power", basic_charge=None, basic_steps=[{"up_to": 49, "amount": 1000}], charges=[])
    Plan.objects.filter(code="power").update(sizes="1-60")
    row = {"id": 1, "plan": "power", "from": "2024-06-10", "to": "2024-07-10", "usage": 1, "size": 60}
    (quoted,) = world.run("quote", world.file([row]), fails=None).rows
    assert "60kW の基本料金がありません" in quoted["error"]
