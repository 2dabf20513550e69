import io
import re
from datetime import datetime, timedelta
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.core import mail
from openpyxl import load_workbook

from billing.contracts import access
from billing.contracts.models import CallNote, Customer
from billing.lifecycle import successions
from billing.lifecycle.models import Succession
from billing.metering.models import IntervalDay
from billing.payments.models import Mandate, Payee
from billing.statements.models import Statement
from billing.workflows.personal_data import erasing
from billing.workflows.personal_data.holdings import Blank
from billing.workflows.personal_data.inventory import INVENTORY, NOT_OF_A_CUSTOMER
from core.models import AuditEntry, Letter, OutboxMessage
from portal import tokens
from tests.lifecycle.people import signed_in
from tests.payments.till import ACCOUNT, POWER, Till
from tests.world import ACTOR, day

ROOTS = {"contracts.Customer", "contracts.Premises", "contracts.Contract", "core.User"}
PERSONAL_FIELD = re.compile(
    r"email|phone|address|postal|kana|recipient|payer|holder|account_number|customer|contract_number|^ip$"
)
PERSON = {
    "name": "秘密 太郎",
    "name_kana": "ヒミツ タロウ",
    "address": "秘密町1",
    "email": "himitsu@example.com",
    "phone": "090-1234-5678",
    "forwarding_address": "秘密の転居先2",
    "end_date": "2024-07-10",
    "smart_meter": "yes",
}
TRACES = re.compile("秘密|ヒミツ|ひみつ|ﾊﾅｺ|himitsu|kazoku|1234-?5678|7654321")


def test_every_model_that_could_hold_a_person_is_in_the_inventory():
    def could(model):
        return any(
            PERSONAL_FIELD.search(field.name)
            or (field.is_relation and field.related_model._meta.label in ROOTS)
            for field in model._meta.concrete_fields
        )

    declared = {holding.model_label for holding in INVENTORY}.union(*NOT_OF_A_CUSTOMER.values())
    assert {model._meta.label for model in apps.get_models() if could(model)} - declared == set()


def test_the_inventory_names_real_fields_with_japanese_headings_and_no_secret():
    for holding in INVENTORY:
        fields = {field.name: field for field in holding.model._meta.concrete_fields}
        for column in holding.exported:
            heading, source = (fields[column].verbose_name, column) if isinstance(column, str) else column
            assert not str(heading).isascii(), (holding.title, heading)
            assert callable(source) or hasattr(holding.model, source)
            assert source not in ("password", "digest", "data", "context", "session_key", "account_number")
        if isinstance(holding.erasure, Blank):
            assert {*holding.erasure.fields, *holding.erasure.instead} <= fields.keys()


@pytest.fixture
def till(world):
    world.prices("2024-04", "2024-12")
    world.complete_retailers()
    world.today = day("2024-07-11")
    made = Till(world)
    made.payees()
    return made


def exported(client, customer):
    response = client.post(f"/admin/customer/{customer.pk}/personal-data/", {"reason": "ご本人の請求"})
    archive = ZipFile(io.BytesIO(b"".join(response.streaming_content)))
    return {
        name.removesuffix(".xlsx"): list(load_workbook(io.BytesIO(archive.read(name))).active.values)
        for name in archive.namelist()
    }


def erase(client, customer, number=None):
    form = {"reason": "ご本人の請求", "number": number or customer.number}
    return client.post(f"/admin/customer/{customer.pk}/erase/", form)


def models_with_traces():
    """The retailer's own account has the sample holder's name too."""
    return {
        model._meta.label
        for model in apps.get_models()
        if model is not Payee and TRACES.search(str(list(model._default_manager.values_list())))
    }


def test_a_leaver_is_exported_and_then_erased_for_good(world, till):
    customer = till.contract("E1", **PERSON).customer
    till.contract("G2", email="tonari@example.com")
    till.mandate("E1")
    # The bill covers 10 June through 9 July, so it has no use for 9 June.
    starts = [datetime.fromisoformat("2024-06-09") + timedelta(minutes=30 * slot) for slot in range(31 * 48)]
    world.load(
        "intervals", [{"contract_number": "E1", "start": f"{at:%F %R}", "kwh": "0.1"} for at in starts]
    )
    own = world.customer("himitsu@example.com", "E1")
    world.customer("kazoku@example.com", "E1")
    shared = world.customer("both@example.com", "E1", "G2")
    tokens.create_token(user=own, name="家計簿")
    access.issue_code(customer=customer, send=True, actor=ACTOR)
    CallNote.objects.create(customer=customer, author="clerk@example.com", text="=秘密の相談")
    browser, clerk = signed_in(own), signed_in(world.staff("clerk", "請求担当"))

    assert "最終の請求がまだ" in erase(clerk, customer).text
    world.bill("2024-08")
    assert "未払いか" in erase(clerk, customer).text
    till.pay("E1", "2024-07-12", world.balance("E1"))
    assert "お客さま番号が違います" in erase(clerk, customer, "G2").text

    sheets = exported(clerk, customer)
    assert sheets["お客さま情報"][1][:4] == ("E1", "秘密 太郎", "ヒミツ タロウ", "himitsu@example.com")
    assert sheets["通話メモ"][1][1] == "=秘密の相談"
    assert sheets["30 分値"][1][4] == 100
    assert {"明細", "入金", "メール", "振替口座", "API トークン"} <= sheets.keys()
    assert set(re.findall(r"\w+@example", str(sheets))) == {"himitsu@example"}
    assert own.password not in str(sheets)

    logged = AuditEntry.objects.latest("pk").pk
    for _twice in range(2):
        assert erase(clerk, customer).status_code == 302
    assert models_with_traces() == {"statements.Statement", "core.AuditEntry"}
    assert not TRACES.search(str(list(AuditEntry.objects.filter(pk__gt=logged).values_list())))
    assert (IntervalDay.objects.count(), IntervalDay.objects.earliest("date").date) == (30, day("2024-06-10"))
    assert browser.get("/").wsgi_request.user.is_anonymous
    assert [each.number for each in access.visible_contracts(shared)] == ["G2"]

    for flags in ((), ("--correct",)):
        world.contract("E1", *flags, customer_number="E1", plan="smart-family-solo", size="30A", **PERSON)
        world.load("mandates", [{"contract_number": "E1", **ACCOUNT}], *flags, fails=True)
    assert models_with_traces() == {"statements.Statement", "core.AuditEntry"}

    mail.outbox.clear()
    world.bill("2024-08")
    world.run("daily")
    corrected = world.run("correct_invoices", "--from", "2024-07", "--to", "2024-08", "--parties", "both")
    assert corrected.rows == []
    assert world.recalculate("2024-07", "2024-08") == []
    world.check_books()
    assert {address for message in mail.outbox for address in message.to} <= {"tonari@example.com"}
    assert not Letter.objects.filter(subject__startswith="E1").exists()
    assert OutboxMessage.objects.filter(key__startswith="statement:G2").exists()
    for path in ("", f"customer/{customer.pk}/", f"customer/{customer.pk}/erase/", "payments/mandate/"):
        assert clerk.get(f"/admin/{path}").status_code == 200


def test_a_succession_keeps_each_holder_out_of_the_other_s_data(world, till):
    contract = till.contract("E1", **{**PERSON, "end_date": "", "forwarding_address": ""})
    holder = contract.customer
    till.mandate("E1")
    world.customer("himitsu@example.com", "E1")
    world.bill("2024-07")
    till.pay("E1", "2024-07-12", POWER, payer="ヒミツ タロウ")
    clerk = signed_in(world.staff("clerk", "請求担当"))
    assert "契約が続いています" in erase(clerk, holder).text

    heir = Customer(number="H1", name="後継 次郎", email="heir@example.com")
    record = Succession(holder=holder, cause="divorce", date=world.today, checked="書面")
    successions.succeed(
        record, heir, homes=[contract.premises], kept_logins=[], today=world.today, actor=ACTOR
    )
    till.august("E1")

    former, present = exported(clerk, holder), exported(clerk, heir)
    assert [row[0] for row in former["明細"][1:]] == ["E1-20240710-1"]
    assert [row[0] for row in present["明細"][1:]] == ["E1-20240810-1"]
    assert {"入金", "振替口座", "ログインアカウント"} <= former.keys() - present.keys()
    assert not re.search("後継|heir", str(former))
    assert not re.search("太郎|タロウ|himitsu", str(present))

    erasing.erase(holder, today=world.today, actor=ACTOR, reason="ご本人の請求")
    assert Mandate.objects.get().account_number == ""
    assert {**exported(clerk, heir), "変更の記録（監査ログ）": [], "00 目次": []} == {
        **present,
        "変更の記録（監査ログ）": [],
        "00 目次": [],
    }
    assert Statement.objects.count() == 2
    world.check_books()
