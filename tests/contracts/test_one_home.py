"""20 m³ of gas is 1,133 + 20 × 232.10 = 5,775, less 300 alone or 600 beside 30 A."""

from importlib import import_module

import pytest
from django.apps import apps
from django.urls import reverse

from billing.console.queues import queues
from billing.contracts.models import Contract, Premises, UnpairedGas, search_key
from core.models import AuditEntry
from tests.lifecycle.people import Clerk, errors
from tests.portal.test_admin import form_data

ELECTRICITY = {"plan": "smart-family", "size": "30A"}
GAS_AT, ELECTRICITY_AT = "例市例町1丁目2番3号", "福岡県例市例町1-2-3"


def bill_gas(world):
    world.prices("2024-07", "2024-07")
    world.readings("G1", {"2024-07-10": 120})
    world.bill("2024-07")
    return world.totals("G1")


def waiting():
    return list(UnpairedGas.objects.filter(different=False).values_list("gas__number", "electricity__number"))


def decide(clerk, decision):
    row = UnpairedGas.objects.get()
    data = {"electricity": row.electricity_id, "decision": decision, "reason": "電話で確認"}
    return errors(clerk.client.post(reverse("admin:join_premises", args=[row.pk]), data))


@pytest.fixture
def clerk(world):
    world.contract("G1", address=GAS_AT)
    world.contract("E1", address=ELECTRICITY_AT, **ELECTRICITY)
    return Clerk(world)


def test_two_spellings_of_one_home_earn_the_set_discount(world):
    world.contract("G1", address=GAS_AT)
    world.contract("E1", address="例市例町1-2-3", **ELECTRICITY)
    assert (bill_gas(world), Premises.objects.count(), waiting()) == ([5175], 1, [])


def test_staff_join_what_no_key_can_and_may_undo_it(world, clerk):
    assert (bill_gas(world), waiting()) == ([5475], [("G1", "E1")])
    assert ("住所が違うガスと電気", 1) in [queue[:2] for queue in queues(world.staff("root"), world.today)]
    assert ELECTRICITY_AT in clerk.client.get(reverse("admin:contracts_unpairedgas_changelist")).text
    assert not decide(clerk, "gas")
    assert (waiting(), world.flagged(), world.totals("G1")) == ([], ["G1-20240710"], [5475])
    assert AuditEntry.objects.filter(action="ご使用場所の統合", reason="電話で確認").count() == 2
    world.recalculate("2024-07", "2024-07", apply=True)
    assert world.totals("G1") == [5175]

    # The old file neither is refused nor parts them.
    again = world.contract("E1", address=ELECTRICITY_AT, **ELECTRICITY)
    assert again.premises.address == GAS_AT

    path = reverse("admin:separate_premises", args=[Premises.objects.get(address=ELECTRICITY_AT).pk])
    assert not errors(clerk.client.post(path, {"contracts": [again.pk], "reason": "別の部屋"}))
    world.recalculate("2024-07", "2024-07", apply=True)
    assert (world.totals("G1"), waiting()) == ([5475], [("G1", "E1")])


def test_different_homes_leave_the_queue_until_new_electricity_comes(world, clerk):
    assert not decide(clerk, "different")
    world.contract("E1", address=ELECTRICITY_AT, end_date="2027-01-01", **ELECTRICITY)
    assert waiting() == []
    world.contract("E2", address="例町1-2-3", **ELECTRICITY)
    assert waiting() == [("G1", "E2")]
    world.contract("E3", address=GAS_AT, **ELECTRICITY)
    assert waiting() == []


def test_the_customer_form_refuses_a_second_spelling_of_a_home(clerk):
    path = reverse("admin:contracts_customer_change", args=[Premises.objects.first().customer_id])
    added = {"premises-TOTAL_FORMS": 3, "premises-2-address": "例市例町1-2-3", "change_reason": "追加"}
    assert "同じ住所がすでに" in clerk.client.post(path, form_data(clerk.client.get(path), **added)).text


def test_an_upgrade_gives_new_keys_and_lists_twins_without_changing_a_bill(world, clerk):
    twin = "例市例町1-2-3"
    Premises.objects.filter(address=ELECTRICITY_AT).update(address=twin)
    for premises in Premises.objects.all():
        Premises.objects.filter(pk=premises.pk).update(address_key=search_key(premises.address))
    UnpairedGas.objects.all().delete()
    assert bill_gas(world) == [5475]

    migration = import_module("billing.contracts.migrations.0004_address_keys")
    migration.make_keys(apps, None)
    migration.list_unpaired(apps, None)
    assert sorted(Premises.objects.values_list("address", "address_key")) == [(twin, twin), (GAS_AT, twin)]
    assert (world.recalculate("2024-07", "2024-07"), waiting()) == ([], [("G1", "E1")])

    world.contract("G1", address=twin)
    world.contract("E1", address=twin, **ELECTRICITY)
    assert Contract.objects.values("premises").distinct().count() == 2
    path = reverse("admin:contracts_customer_change", args=[Premises.objects.first().customer_id])
    data = form_data(clerk.client.get(path), email="a@example.com", change_reason="届出")
    assert clerk.client.post(path, data).status_code == 302

    assert not decide(clerk, "electricity")
    world.recalculate("2024-07", "2024-07", apply=True)
    assert world.totals("G1") == [5175]
