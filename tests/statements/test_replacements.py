from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection

from billing.metering.models import Reading
from billing.statements.models import Replacement
from billing.workflows import readings
from core.db import guards
from tests.world import ACTOR, day


def links():
    return sorted(Replacement.objects.values_list("original", "statement"))


@pytest.fixture
def read_a_day_earlier(world):
    world.prices("2024-07", "2024-08")
    world.contract("G1")
    world.readings("G1", {"2024-07-10": 120, "2024-08-10": 140})
    world.bill("2024-08")
    july = Reading.objects.get(date="2024-07-10")
    readings.correct_reading(
        july, date=day("2024-07-09"), value=july.value, month=None, actor=ACTOR, reason="-", today=world.today
    )
    world.recalculate("2024-07", "2024-07", apply=True)


@pytest.mark.usefixtures("read_a_day_earlier")
def test_each_statement_that_takes_days_from_a_bill_links_to_it():
    assert links() == [("G1-20240710", "G1-20240709-1"), ("G1-20240710", "G1-20240810-2")]


@pytest.mark.usefixtures("read_a_day_earlier")
def test_the_upgrade_finds_the_links_that_the_first_release_did_not_store():
    connection.check_constraints()
    guards.remove(connection)
    Replacement.objects.all().delete()
    import_module("billing.statements.migrations.0003_link_earlier_replacements").link(apps, None)
    assert links() == [("G1-20240710", "G1-20240709-1"), ("G1-20240710", "G1-20240810-2")]
