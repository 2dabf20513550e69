import io
import json
import logging

import openpyxl
import pytest

from billing.payments.models import Payment
from billing.workflows import daily
from core import outbox
from core.jobs import control
from core.logs import JsonFormatter
from portal import data_dir
from tests.payments.till import Till
from tests.pdfs import text_of
from tests.world import ACTOR

HOSTILE = '=1+1<img src=x>"{{7*7}}#panic("x")$_*髙\r\nBcc:a@example.com'
KEPT = HOSTILE.replace("\r\n", " ")


def test_a_hostile_name_stays_text_in_pages_mail_pdfs_and_exports(world, client, mailoutbox):
    world.prices()
    till = Till(world)
    till.payees()
    world.complete_retailers()
    contract = till.july(
        "G1", name=HOSTILE, address=HOSTILE, payment_method="card", electronic_delivery="yes"
    )
    till.pay("G1", "2024-07-11", 1, payer=HOSTILE)
    control.finish(daily.start_first_documents(today=world.today, actor=ACTOR))
    staff = world.staff("root")
    contract.access.create(user=staff)
    client.force_login(staff)

    pages = ["/", "/contracts/G1/", "/statements/G1-20240710-1/", "/admin/contract/G1/", "/admin/balance/G1/"]
    for path in [
        *pages,
        "/admin/payments/payment/",
        "/admin/contracts/customer/",
        "/admin/operations/delivery/",
    ]:
        page = client.get(path, follow=True).text
        assert ("<img src=x" in page, "=1+1&lt;img src=x&gt;&quot;{{7*7}}" in page) == (False, True), path
    for path in (
        "/statements/G1-20240710-1/pdf/",
        "/slips/G1-20240710/",
        f"/receipts/{Payment.objects.get().pk}/",
    ):
        assert KEPT.replace(" ", "") in text_of(client.get(path).content)

    outbox.deliver()
    assert [(message.recipients(), KEPT in message.body) for message in mailoutbox] == [
        (["a@example.com"], True)
    ] * 2
    assert not any(message.message()["Bcc"] for message in mailoutbox)

    (batch,) = world.run("collect", "card", "--month", "2024-07").rows
    assert world.run("export_batch", batch["batch"]).rows[0]["name"] == f"'{KEPT}"
    workbook = client.post(f"/admin/batches/{batch['batch'][5:]}/file/", {"format": "xlsx"}).getvalue()
    cell = openpyxl.load_workbook(io.BytesIO(workbook)).active["E2"]
    assert (cell.value, cell.data_type) == (KEPT, "s")


def test_each_installation_has_its_own_key(tmp_path):
    assert data_dir.secret_key(tmp_path) == data_dir.secret_key(tmp_path)
    (other := tmp_path / "other").mkdir()
    assert data_dir.secret_key(other) != data_dir.secret_key(tmp_path)


@pytest.mark.parametrize("path", ["/accounts/login/", "/api/v1/quotes/", "/admin/upload/readings/"])
def test_a_stranger_cannot_send_a_large_request(world, client, path):
    assert client.post(path, b"x" * 2_500_001, content_type="text/plain").status_code == 413


def test_a_log_line_is_json_without_addresses_secret_links_or_an_errors_data(caplog):
    try:
        raise ValueError("見本 花子 " + "7654321")
    except ValueError:
        logging.getLogger("test").exception("a.b@example.com asked for /accounts/password/reset/key/1-abc/")
    text = JsonFormatter().format(caplog.records[0])
    line = json.loads(text)
    assert (line["message"], line["error"]) == ("…@… asked for /accounts/password/reset/key/…", "ValueError")
    assert ("test_security.py" in line["trace"][0], "7654321" in text) == (True, False)
