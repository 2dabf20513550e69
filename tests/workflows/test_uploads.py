"""Files that go into and come out of the admin."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from openpyxl import load_workbook

from billing.metering.models import Reading
from billing.workflows.uploads import UPLOADS
from core import approval
from core.audit import Actor
from core.jobs import control
from portal import roles
from tariffs.models import ImportPrice
from tests.world import ACTOR, parse

PRICES = "month,lng\n2024-07,85000\n"
NAME, POINT, FORMULA = "髙﨑 𠮷子", "0912345678901234567890", "=1+1"


@pytest.fixture
def world(world, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    return world


def check(client, what, content, **options):
    file = SimpleUploadedFile("file", content.encode() if isinstance(content, str) else content)
    url = client.post(reverse("admin:upload", args=[what]), {"file": file, **options}).url
    control.work_off()
    return url


def upload(client, what, content, **options):
    url = client.post(check(client, what, content, **options)).url
    control.work_off()
    return client.get(url)


def prices():
    return list(ImportPrice.objects.order_by("pk").values_list("lng", "status"))


def test_uploaded_prices_wait_for_someone_else_and_are_asked_for_once(world, client):
    client.force_login(world.staff("author", roles.EDITOR, roles.APPROVER))
    assert "承認待ち" in upload(client, "prices", PRICES).text
    assert upload(client, "prices", PRICES).context["counts"]["unchanged"] == 1
    assert prices() == [(85000, "submitted")]
    approval.publish(ImportPrice.objects.get(), actor=Actor.of(world.staff("approver", roles.APPROVER)))
    assert "承認待ち" not in upload(client, "prices", PRICES).text
    assert prices() == [(85000, "published")]


def test_a_corrected_upload_replaces_the_waiting_price_and_leaves_the_published_one(world, client):
    world.load("prices", PRICES)
    client.force_login(world.staff("author", roles.EDITOR))
    assert "訂正として登録" in upload(client, "prices", "month,lng\n2024-07,86000").text
    for lng in (86000, 87000, 87000):
        upload(client, "prices", f"month,lng\n2024-07,{lng}", correct="on")
    assert "同じファイルの別の行" in upload(client, "prices", f"{PRICES}2024-07,87000", correct="on").text
    assert prices() == [(85000, "published"), (86000, "discarded"), (87000, "submitted")]
    approval.publish(ImportPrice.objects.latest("pk"), actor=ACTOR)
    assert ImportPrice.objects.current().get().lng == 87000


@pytest.mark.parametrize(("groups", "status"), [([], "submitted"), ([roles.APPROVER], "published")])
def test_without_a_second_approver_only_an_approver_publishes_by_upload(
    world, client, settings, groups, status
):
    settings.SECOND_APPROVER = False
    client.force_login(world.staff("author", roles.EDITOR, *groups))
    upload(client, "prices", PRICES)
    assert prices() == [(85000, status)]


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_every_template_is_accepted_by_its_own_import(world, client, form):
    client.force_login(world.staff("admin"))
    for what in UPLOADS.keys() - {"debit-results"}:  # the bank's format has no columns
        template = client.get(reverse("admin:upload", args=[what]), {"format": form}).getvalue()
        page = client.get(check(client, what, template), {"preview": ""})
        accepted = "照合の結果を見る" if UPLOADS[what].report_page else "確認が済みました"
        assert accepted in page.text, (what, page.context["result"])


@pytest.mark.parametrize("role", [roles.SUPPORT, roles.EDITOR])
def test_staff_without_the_right_can_neither_see_nor_import_an_upload(world, client, role):
    world.contract("1")
    client.force_login(world.staff("clerk", roles.OPERATOR))
    result = check(client, "readings", "contract_number,date,value\n1,2024-07-10,120")
    client.force_login(world.staff("other", role))
    for url in (reverse("admin:upload", args=["readings"]), result, f"{result}?format=csv"):
        assert (client.get(url).status_code, client.post(url).status_code) == (403, 403)
    control.work_off()
    assert not Reading.objects.exists()


@pytest.fixture
def export(world, client):
    world.prices("2024-07", "2024-07")
    world.contract("001", name=NAME, address=FORMULA, supply_point=POINT, plan="jal-b", size="30A")
    world.contract("002", customer_number="C2")
    world.readings("002", {"2024-07-10": 120})
    world.bill("2024-07")
    client.force_login(world.staff("clerk", roles.OPERATOR))
    return lambda name, **form: client.post(reverse(f"admin:export_{name}"), form).getvalue()


def test_an_xlsx_export_keeps_text_as_text_and_amounts_as_numbers(export):
    cells = load_workbook(io.BytesIO(export("holds", format="xlsx"))).active[2][:4]
    assert [(c.value, c.data_type) for c in cells] == [(text, "s") for text in ("001", POINT, NAME, FORMULA)]
    bills = load_workbook(io.BytesIO(export("statements", format="xlsx", month="2024-07"))).active
    bill = dict(zip(*bills.values, strict=True))
    assert (bill["contract_number"], bill["total"]) == ("002", 5475)


def test_a_csv_export_is_marked_as_utf_8_and_holds_no_formula(export):
    (row,) = parse(export("holds", format="csv").decode())
    assert list(row.items())[:4] == [
        ("\ufeff契約番号", "001"), ("供給地点特定番号", POINT), ("氏名", NAME), ("住所", f"'{FORMULA}"),
    ]  # fmt: skip


def test_an_uploaded_price_that_is_a_digit_off_needs_the_checkbox(world, client):
    client.force_login(world.staff("author", roles.EDITOR))
    slipped = "month,lng\n2024-07,8500\n"
    assert "チェックを入れて" in upload(client, "prices", slipped).text
    upload(client, "prices", slipped, confirm="on")
    assert prices() == [(8500, "submitted")]


def test_the_columns_that_were_not_used_are_named_by_the_preview_and_the_command(world, client):
    client.force_login(world.staff("author", roles.EDITOR))
    content = "month,lng,電話番号,,\n2024-07,85000,092-000-0000,至急,\n"
    named = "次の列は使っていません: 電話番号, 見出しのない 4 列目"
    assert named in client.get(check(client, "prices", content)).text
    assert world.load("prices", content).err.strip() == named
