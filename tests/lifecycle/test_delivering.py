"""Which way a document goes, whose document it is, and what holds it."""

import pytest
from django.core import mail
from django.db import IntegrityError, transaction
from django.urls import reverse

from billing.contracts.models import BulkOperator, Contract, Customer
from billing.lifecycle import deadlines, delivery_letters, delivery_proof
from billing.lifecycle.deliveries import Courier, contract_details
from billing.lifecycle.models import Delivery
from billing.workflows.daily import start_first_documents
from core import outbox, paper
from core.blocks import text_of
from core.errors import RefusalError
from core.jobs import control
from core.models import Letter
from core.outbox import remedies
from tariffs.models import Plan, Retailer
from tests import pdfs
from tests.lifecycle import people
from tests.lifecycle.people import Clerk, daily
from tests.world import ACTOR, RETAILER, day

EMAIL = "hanako@example.com"


def contract(world, number="G1", *, consents=True, **columns):
    world.contract(number, **{"email": EMAIL, **columns})
    Customer.objects.update(electronic_since=day("2024-04") if consents else None)
    return Contract.objects.in_detail().get(number=number)


def send(world, to, reason="contract", **options):
    courier = Courier()
    courier.add(to, reason, "new", world.today, [], **options)
    courier.send()
    return Delivery.objects.get(contract=to, reason=reason)


def blank_retailers():
    Retailer.objects.update(**dict.fromkeys(RETAILER, ""))


def post(world):
    return paper.take_batch("delivery", today=world.today, actor=ACTOR)


@pytest.mark.parametrize(
    ("reason", "consents", "options", "mails", "letters", "channel"),
    [
        ("contract", True, {}, 1, 0, "email"),
        ("contract", False, {}, 0, 1, "paper"),
        ("acknowledgement", False, {}, 1, 0, "email"),
        ("termination", True, {}, 1, 1, "paper"),
        ("termination", False, {}, 0, 1, "paper"),
        ("contract", True, {"on_paper": True}, 1, 1, "paper"),
    ],
)
def test_a_statutory_document_is_mailed_only_with_consent(
    world, reason, consents, options, mails, letters, channel
):
    world.complete_retailers()
    given = send(world, contract(world, consents=consents), reason, **options)
    outbox.deliver()
    delivery_proof.confirm_mail()
    given.refresh_from_db()
    assert (len(mail.outbox), Letter.objects.count(), given.channel) == (mails, letters, channel)
    assert bool(given.delivered_date) == (channel == "email")  # paper is delivered when it is printed


def test_consent_withdrawn_while_mail_waits_posts_the_full_text_and_records_the_address(world):
    world.complete_retailers()
    given = send(world, contract(world))
    Customer.objects.update(
        electronic_since=None, mailing_postal_code="100-0001", mailing_address="郵送県9-9"
    )
    outbox.deliver()
    with pytest.raises(RefusalError, match="電子交付の同意がありません"):
        remedies.resend(f"delivery:{given.key}", actor=ACTOR)
    printed = pdfs.text_of(paper.batch_pdf(post(world)))
    given.refresh_from_db()
    assert (mail.outbox, given.channel, given.posted_to) == ([], "paper", "〒100-0001 郵送県9-9")
    assert [text for text in ("郵送県9-9", "232.10円", "クーリング・オフ") if text not in printed] == []


def test_reading_on_the_site_does_not_stand_in_for_paper_that_is_owed(world):
    world.complete_retailers()
    given = send(world, contract(world), on_paper=True)
    people.Customer(world, "G1").client.post(f"/deliveries/{given.pk}/")
    given.refresh_from_db()
    assert (bool(given.acknowledged_at), given.delivered_date) == (True, None)


def test_a_document_names_its_contract_and_retailer_on_the_page_in_mail_and_on_paper(world):
    world.complete_retailers()
    world.contract("G1", supply_point="12345678901234567")
    Contract.objects.update(contract_date=day("2024-03-15"))
    Customer.objects.update(email=EMAIL, electronic_since=day("2024-04"))
    given = send(world, Contract.objects.in_detail().get())
    outbox.deliver()
    reader = people.Customer(world, "G1")
    path = f"/deliveries/{given.pk}/"
    own = ("2024年3月15日", "12345678901234567", "見本県見本市中央0-0-0", "X0001", "246.76円")
    for text in (
        reader.read(path),
        mail.outbox[0].body,
        pdfs.text_of(reader.client.get(f"{path}?pdf=1").content),
    ):
        assert [words for words in own if words not in text] == []
        assert "JAL" not in text


def test_each_building_gets_its_own_sales_agent(world):
    world.complete_retailers()
    for number in ("1", "2"):
        contract(
            world,
            f"M{number}",
            plan="kyuden-gas-m",
            bulk_operator=f"受電{number}社",
            address=f"見本市{number}",
        )
        BulkOperator.objects.filter(name=f"受電{number}社").update(
            phone=f"000-111-000{number}", hours="10時〜16時", address=f"代理市{number}"
        )
    control.finish(start_first_documents(today=world.today, actor=ACTOR))
    first, second = Delivery.objects.order_by("contract__number")
    assert ["販売代理店", "受電1社\n代理市1\n000-111-0001\n10時〜16時"] in first.details
    assert ["000-111-0002" in each.copy.content for each in (first, second)] == [False, True]
    own = "/disclosures/gas-m/?plan=kyuden-gas-m&contract="
    reader = people.Customer(world, "M1")
    assert "plan=kyuden-gas-m&amp;contract=M1" in reader.read("/contracts/M1/documents/")
    assert ("000-111-0001" in reader.read(f"{own}M1"), "000-111-0002" in reader.read(f"{own}M2")) == (
        True,
        False,
    )


def test_the_public_page_shows_one_plans_document(world, client):
    page = "/disclosures/gas-electricity/"
    assert ["18.37円" in client.get(page + query).text for query in ("", "?plan=kyuden-gas")] == [True, False]
    assert client.get(f"{page}?plan=tosu-summer-1").status_code == 404


def test_a_document_with_a_blank_waits_visibly_and_goes_once_when_it_is_complete(world):
    blank_retailers()
    own = contract(world)
    held = send(world, own)
    result = world.run("daily")
    assert (result.counts["notices"], mail.outbox, Letter.objects.count()) == (0, [], 0)
    assert "1 通を保留" in result.err
    assert deadlines.cooling_off_deadline(own) > day("2099-01")
    assert people.Customer(world, "G1").client.get(f"/deliveries/{held.pk}/").status_code == 404
    staff = Clerk(world).client
    assert reverse("admin:held_documents") in staff.get(reverse("admin:index")).text
    assert "電話番号" in staff.get(reverse("admin:held_documents")).text

    world.complete_retailers()
    assert [daily(world, "2027-01-15"), daily(world, "2027-01-16")] == [1, 0]
    given = Delivery.objects.get()
    assert (len(mail.outbox), "（未登録）" in given.copy.content) == (1, False)
    assert given.delivered_date
    assert ["小売登録番号", "X0001"] in given.details
    for change in ({"held": "again"}, {"content": [{}]}, {"details": []}):
        with pytest.raises(IntegrityError), transaction.atomic():
            Delivery.objects.update(**change)


def test_a_plan_with_no_disclosure_gets_no_empty_document(world):
    world.complete_retailers()
    contract(world, consents=False)
    plan = Plan.objects.get(code="kyuden-gas")
    disclosures = list(plan.disclosures.all())
    plan.disclosures.clear()
    job = start_first_documents(today=world.today, actor=ACTOR)
    control.finish(job)
    assert (control.progress(job).counts["documents_held"], Letter.objects.count()) == (1, 0)
    plan.disclosures.set(disclosures)
    assert (daily(world, "2026-12-02"), Letter.objects.count()) == (1, 1)


@pytest.mark.parametrize(
    "reason", ["end", "termination", "acknowledgement", "supply", "notice", "renewal_ahead", "correction"]
)
def test_a_notice_is_not_held_for_a_gap_that_it_does_not_contain(world, reason):
    blank_retailers()
    given = send(world, contract(world), reason)
    assert (given.held, given.copy, outbox.deliver()) == ("", None, 1)


def test_a_renewal_waits_only_for_the_retailers_address(world):
    blank_retailers()
    assert "所在地" in send(world, contract(world), "renewal").held
    Retailer.objects.update(address="見本市0")
    assert daily(world, "2026-12-02") == 1


def test_what_an_earlier_system_never_recorded_is_said_to_be_missing_and_holds_nothing(world):
    world.complete_retailers()
    given = send(world, contract(world))
    lines = [
        line for block in delivery_letters.delivery_blocks(given, world.today)[1:2] for line in text_of(block)
    ]
    assert "契約日 ｜ 記録なし（2024年4月1日使用開始）" in lines
    assert "供給地点特定番号 ｜ 未登録（当社にお問い合わせください）" in lines


def test_a_held_document_never_goes_once_its_contract_is_cooled_off(world):
    blank_retailers()
    held = send(world, contract(world, start_date="2026-11-25", opening_date=""))
    assert not people.Customer(world, "G1").ask("G1", "cooling-off")
    world.complete_retailers()
    assert daily(world, "2026-12-02") == 0
    assert [each.reason for each in Delivery.objects.filter(held="")] == ["end"]
    staff = Clerk(world).client
    assert reverse("admin:held_documents") not in staff.get(reverse("admin:index")).text
    assert "交付しません" in staff.get(reverse("admin:delivery_page", args=[held.pk])).text
    listed = staff.get(reverse("admin:operations_delivery_changelist"), {"state": "held"})
    assert listed.context["cl"].result_count == 0


@pytest.mark.parametrize(("end_date", "sent"), [("2027-01-01", 0), ("2027-01-02", 1)])
def test_a_held_rate_notice_goes_to_a_leaver_only_if_the_rates_applied_to_them(world, end_date, sent):
    world.complete_retailers()
    contract(world)
    world.version("kyuden-gas", effective_date=day("2027-01"), unit_prices={1: "240.10"})
    blank_retailers()
    assert daily(world, "2026-12-02") == 0
    Contract.objects.update(end_date=day(end_date), ending="asked")
    world.complete_retailers()
    assert daily(world, "2027-01-10") == sent
    assert ["解約でき" in each.body for each in mail.outbox] == [False] * sent
    assert not Delivery.objects.held().exists()


def test_a_held_document_names_whoever_holds_the_contract_when_it_goes(world):
    blank_retailers()
    own = contract(world, payment_method="card")
    courier = Courier()
    courier.add(own, "contract", "new", world.today, contract_details(own, world.today))
    courier.send()
    successor = {
        "cause": "death",
        "day": "2026-11-30",
        "checked": "戸籍",
        "number": "C2",
        "name": "見本 春子",
    }
    path = reverse("admin:succession", args=[own.customer.pk])
    assert not people.errors(Clerk(world).client.post(path, successor))
    world.complete_retailers()
    assert daily(world, "2026-12-02") == 2
    said = dict(Delivery.objects.get(reason="contract").details)
    assert (said["ご契約名義"], "カード" in said["お支払方法"]) == ("見本 春子", False)
