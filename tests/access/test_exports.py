"""What the audit log says of an export. `test_every_route.py` checks that each download has an entry."""

import pytest

from billing.payments.models import Batch
from core.models import AuditEntry
from portal import roles
from tests.payments.till import Till


@pytest.fixture
def till(world):
    world.prices("2024-04", "2024-08")
    till = Till(world)
    till.payees()
    till.july("G1", payment_method="debit")
    till.mandate("G1")
    return till


def exports():
    entries = AuditEntry.objects.filter(action="データの出力").order_by("pk")
    return [
        (each.actor.split(" (")[0], each.subject, {label: new for label, (_old, new) in each.changes.items()})
        for each in entries
    ]


def test_read_only_staff_export_a_list_and_the_log_says_who_what_and_which_month(till, world, client):
    client.force_login(world.staff("support", roles.SUPPORT))
    asked = {"format": "csv", "month": "2024-07", "once": "x", "csrfmiddlewaretoken": "y"}
    assert b"G1-20240710-1" in client.post("/admin/export/statements/", asked).getvalue()
    details = {"画面": "/admin/export/statements/", "条件": "format=csv month=2024-07"}
    assert exports() == [("support@example.com", "statements-2024-07.csv", details)]


def test_a_form_that_is_refused_is_no_export(till, world, client):
    client.force_login(world.staff("support", roles.SUPPORT))
    client.post("/admin/export/statements/", {"format": "csv", "month": "July"})
    assert exports() == []


def test_a_bank_file_is_logged_each_time_and_a_link_cannot_take_it(till, world, client):
    number = till.collect("2024-08-23")[0]["batch"]
    path = f"/admin/batches/{number.removeprefix('DEBIT-')}/file/"
    client.force_login(world.staff("clerk", roles.OPERATOR))
    assert "まだ出力していません" in client.get(path, {"format": "zengin"}, follow=True).text
    for _ in range(2):
        client.post(path, {"format": "zengin"})
    till.export(number)
    assert [entry[:2] for entry in exports()] == [
        ("clerk@example.com", f"{number}.txt"),
        ("clerk@example.com", f"{number}.txt"),
        ("kenshin export_batch", f"{number}.txt"),
    ]


def test_each_command_that_exports_is_logged(till, world):
    till.july("G2", payment_method="card")
    card = world.run("collect", "card", "--month", "2024-07").rows[0]["batch"]
    world.run("export_batch", card)
    world.run("export_statements", "--month", "2024-07")
    world.run("export_arrears")
    world.run("export_refunds")
    world.run("export_accounts", "--month", "2024-07")
    world.run("export_accounts", "--month", "2024-07", "--journal")
    world.recalculate("2024-07", "2024-08", "--contract", "G1")
    *listed, (_actor, _name, asked) = exports()
    july = {"条件": "month=2024-07"}
    assert listed == [
        ("kenshin export_batch", f"{card}.csv", {}),
        ("kenshin export_statements", "statements.csv", july),
        ("kenshin export_arrears", "arrears.csv", {}),
        ("kenshin export_refunds", "refunds.csv", {}),
        ("kenshin export_accounts", "accounts.csv", july),
        ("kenshin export_accounts", "journal.csv", july),
    ]
    assert asked == {"条件": "from=2024-07 to=2024-08 contract=G1"}


def test_a_link_on_another_site_cannot_fix_a_batchs_amounts(world, client):
    world.prices()
    Till(world).july("G1", payment_method="card")
    world.run("collect", "card", "--month", "2024-07")
    client.force_login(world.staff("clerk", roles.OPERATOR))
    path = f"/admin/batches/{Batch.objects.get().pk}/?format=csv"
    client.get(path, headers={"Sec-Fetch-Site": "cross-site"})
    assert not Batch.objects.get().sent
    assert (b"5475" in client.get(path).getvalue(), Batch.objects.get().sent) == (True, True)
