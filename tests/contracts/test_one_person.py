import pytest
from django.urls import reverse

from billing.contracts.models import Customer
from core.models import AuditEntry
from tests.lifecycle.people import Clerk, errors
from tests.portal.test_admin import form_data
from tests.workflows.test_contract_import import row


@pytest.mark.parametrize("flags", [(), ("--correct",)])
@pytest.mark.parametrize("number", ["U1", "U2"])
def test_an_import_never_gives_a_customer_number_to_someone_else(world, number, flags):
    world.contract("U1", email="old@example.com")
    refusal = world.contract(number, *flags, name="別人 次住", email="new@example.com", fails=True).err
    assert "新しいお客さま番号" in refusal
    assert "--correct" not in refusal
    assert list(Customer.objects.values_list("name", "email")) == [("見本 花子", "old@example.com")]


def test_width_spaces_and_kana_make_no_other_name(world):
    world.contract("1", name="見本 はな", name_kana="ミホン ハナ")
    counts = world.load("contracts", [row("1", name="見本　ﾊﾅ", name_kana="みほんはな")]).counts
    assert (counts["unchanged"], Customer.objects.get().name) == (1, "見本 はな")


def test_a_new_contract_that_changes_its_customer_counts_as_an_update_too(world):
    world.contract("1", email="a@example.com")
    counts = world.load("contracts", [row("2", email="b@example.com")], "--correct").counts
    assert counts == {"added": 1, "updated": 1, "unchanged": 0, "refused": 0}


def test_a_name_changes_only_by_its_own_audited_procedure(world):
    pk, client = world.contract("1").customer.pk, Clerk(world).client
    edit = reverse("admin:contracts_customer_change", args=[pk])
    client.post(edit, form_data(client.get(edit), name="別人 次住", change_reason="入居"))
    rename, data = reverse("admin:rename_customer", args=[pk]), {"name": "例 花子", "reason": "改姓"}
    assert "新しいお客さま番号" in client.get(rename).text
    assert errors(client.post(rename, data))
    assert not errors(client.post(rename, {**data, "same_person": "on"}))
    entry = AuditEntry.objects.get(subject_type="contracts.customer")
    assert (entry.changes, entry.reason) == ({"氏名・名称": ["見本 花子", "例 花子"]}, "改姓")
    assert world.contract("1", name="例 花子")
