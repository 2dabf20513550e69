import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from billing.contracts.models import Contract
from billing.metering.models import Meter
from tests.lifecycle.people import Clerk, Customer, errors
from tests.portal.test_admin import form_data
from tests.workflows.test_contract_import import row
from tests.world import day

TWICE, ELSEWHERE = "二重の請求になります", "別の住所の契約"


def tenant(**columns):
    details = {"customer_number": "C2", "name": "試験 後", "start_date": "2024-08-01", "opening_date": ""}
    return row("X2", **{**details, "meter_number": "0071", "address": "見本県見本市一丁目1番", **columns})


def leaver(**columns):
    return row("X1", meter_number="0071", **columns)


@pytest.mark.parametrize("number", ["0071", "71"])
def test_a_second_running_contract_on_a_meter_is_refused_in_one_file_or_two(world, number):
    assert TWICE in world.load("contracts", [leaver(), tenant(meter_number=number)], fails=True).err
    world.load("contracts", [leaver()])
    assert TWICE in world.load("contracts", [tenant(meter_number=number)], "--correct", fails=True).err


def test_a_meter_passes_on_the_day_of_leaving_and_no_correction_takes_it_back(world):
    world.load("contracts", [leaver()])
    assert world.load("contracts", [tenant(), leaver(end_date="2024-08-01")]).err == ""
    assert TWICE in world.load("contracts", [leaver(end_date="2024-08-02")], "--correct", fails=True).err


def test_a_number_repeated_elsewhere_is_warned_of_and_the_other_fuel_is_another_meter(world):
    assert ELSEWHERE in world.load("contracts", [leaver(), tenant(address="別市9")]).err
    assert world.load("contracts", [row("E1", meter_number="0071", plan="jal-b", size="30A")]).err == ""


def test_a_clash_that_is_already_stored_can_be_imported_again_and_mended(world):
    world.load("contracts", [leaver(), tenant(meter_number="M2")])
    Meter.objects.update(number="0071")
    assert world.load("contracts", [leaver(), tenant()]).counts["unchanged"] == 2
    assert world.load("contracts", [leaver(end_date="2024-08-01")]).counts["updated"] == 1


def test_a_larger_file_takes_no_more_queries(world):
    def queries(numbers):
        rows = [row(f"N{n}", customer_number=f"K{n // 2}", address=f"例町{n}") for n in numbers]
        with CaptureQueriesContext(connection) as captured:
            world.load("contracts", rows)
        return len(captured)

    assert queries(range(4)) == queries(range(10, 60))


def test_the_contract_form_and_an_exchange_keep_the_rule(world):
    world.load("contracts", [leaver(), tenant(meter_number="M2"), row("X3", address="別市9")])
    client = Clerk(world).client
    edit = reverse("admin:contracts_contract_change", args=[Contract.objects.get(number="X2").pk])
    data = form_data(client.get(edit), **{"meters-0-number": "0071", "change_reason": "誤記"})
    assert TWICE in client.post(edit, data).text
    path = reverse("admin:exchange_meter")
    exchange = {"date": "2024-09-01", "removed_value": 120, "new_number": "0071", "opening_value": 0}
    assert TWICE in errors(client.post(path, {**exchange, "contract": "X2"}))
    assert ELSEWHERE in client.post(path, {**exchange, "contract": "X3"}, follow=True).text


def test_accepting_an_application_keeps_the_rule(world):
    world.complete_retailers()
    world.today = day("2025-06-15")
    world.publish_drafts()
    world.prices()
    world.load("contracts", [tenant(), row("X3", address="別市9")])
    clerk = Clerk(world)
    assert not Customer(world).apply("kyuden-gas", "2025-06-20")
    assert TWICE in clerk.admit("G1", meter_number="００７１", reason="急ぎ")
    assert ELSEWHERE in clerk.admit("G1", meter_number="MX3")
    assert not clerk.admit("G1", meter_number="MX3", reason="別のメーカー")


def test_check_books_lists_contracts_that_already_share_a_meter(world):
    world.contract("G1")
    world.contract("G2")
    assert "二重の請求" not in world.run("check_books").err
    Meter.objects.update(number="M9")
    assert world.run("check_books").err.count("二重の請求") == 2
