"""Applications on the web and through staff, singly and in pairs."""

import pytest
from django.core import mail
from django.urls import reverse

from billing.contracts.models import BulkOperator, Contract
from billing.contracts.models import Customer as Record
from billing.lifecycle.delivery_proof import confirm_mail
from billing.lifecycle.models import Application, Delivery
from core import outbox, paper
from core.models import Letter
from tariffs.models import Plan, Retailer
from tests import pdfs
from tests.lifecycle.people import HOME, Clerk, Customer, errors
from tests.world import ACTOR, day

TERMS = {**HOME, "phone": "０９２－０００－１１１１", "payment_method": "card", "date": "2025-07-01"}
RECEIPT = {
    "channel": "phone",
    "asked_date": "2025-06-13",
    "salesperson": "受付 一子",
    "explained_by": "説明 二郎",
    "explained_date": "2025-06-12",
    "explained_how": "by_phone",
}
ELSEWHERE = {"mailing_postal_code": "100-0001", "mailing_address": "別県別市7-7"}
BY_MAIL = {"electronic": "on", "email": "hanako@example.com"}
PAIR = "kyuden-gas/?with=smart-family"
AGENT = {"phone": "000-111-2222", "hours": "毎日 9時〜21時", "address": "見本県受電町5"}


@pytest.fixture
def clerk(world):
    world.today = day("2025-06-15")
    world.publish_drafts()
    world.complete_retailers()
    world.prices("2025-06", "2025-08")
    return Clerk(world)


def send(client, path, data):
    read = client.post(path, data)
    if not read.context.get("digest"):
        return errors(read)
    return errors(
        client.post(path, data | {"digest": read.context["digest"], "consent": "on", "confirm": ""})
    )


def enter(clerk, plan="kyuden-gas/", **fields):
    return send(clerk.client, f"/admin/applications/new/{plan}", TERMS | RECEIPT | fields)


def printed(world, kind):
    batch = paper.take_batch(kind, today=world.today, actor=ACTOR)
    return pdfs.text_of(paper.batch_pdf(batch))


def accept_pair(clerk, first, other):
    path = reverse("admin:application_page", args=[Application.objects.get(plan__fuel=first).pk])
    data = dict(clerk.client.get(path).context["form"].initial)
    for prefix in ("", f"{other}_"):
        data |= {
            f"{prefix}meter_number": f"{prefix}1",
            f"{prefix}meter_digits": 5,
            f"{prefix}reading_day": 10,
        }
    return errors(clerk.client.post(path, data))


def test_after_a_phone_application_the_document_is_posted_before_there_is_a_contract(world, clerk):
    assert not enter(clerk, **ELSEWHERE)
    proof = Application.objects.get().consent
    assert (proof.channel, proof.delivered_date, proof.contract) == ("paper", None, None)
    letter = printed(world, "application")
    for text in (
        "別県別市7-7",
        "受け付けました",
        "説明二郎",
        "2025年6月12日",
        "232.10円",
        "クーリング・オフ",
    ):
        assert text in letter
    proof.refresh_from_db()
    assert proof.delivered_date == day("2025-06-15")


def test_acceptance_dates_the_contract_and_writes_the_applicants_record(clerk):
    assert not enter(clerk, channel="paper", explained_how="in_person", **ELSEWHERE, **BY_MAIL)
    assert not clerk.admit("G1")
    contract = Contract.objects.get()
    customer = contract.customer
    assert contract.contract_date == day("2025-06-15")
    assert (customer.phone, customer.mailing_address) == ("092-000-1111", "別県別市7-7")
    assert customer.electronic_since == customer.arrears_sharing_since == day("2025-06-13")
    given = contract.deliveries.order_by("pk").values_list("reason", "channel", "delivered_date")
    assert list(given) == [("application", "paper", day("2025-06-12")), ("contract", "email", None)]
    assert not contract.access.exists()


@pytest.mark.parametrize("channel", ["door", "agent"])
def test_a_solicited_sale_gets_its_contract_on_paper_despite_consent(clerk, channel):
    assert not enter(clerk, channel=channel, agent="見本商会", explained_how="in_person", **BY_MAIL)
    assert not clerk.admit("G1")
    document = Delivery.objects.get(reason="contract")
    assert document.channel == "paper"
    assert ["担当者", "受付 一子"] in document.details
    assert ["お申込みを受けた代理店", "見本商会"] in document.details


def test_a_document_explained_by_phone_goes_by_mail_to_one_who_consented_in_writing(clerk):
    assert not enter(clerk, channel="paper", **BY_MAIL)
    outbox.deliver()
    confirm_mail()
    proof = Application.objects.get().consent
    assert proof.copy_id in mail.outbox[0].body
    assert (proof.channel, bool(proof.delivered_date), Letter.objects.count()) == ("email", True, 0)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        (BY_MAIL, "電話では受けられません"),
        ({"channel": "paper", "electronic": "on"}, "メールアドレスが必要"),
        ({"channel": "agent"}, "代理店の名称"),
        ({"explained_date": "2025-06-16"}, "2025年6月15日までの日付"),
        ({"mailing_address": "別県別市7-7"}, "郵便番号も"),
        ({"phone": ""}, "必須"),
    ],
)
def test_an_entry_that_cannot_be_right_is_refused_with_the_cause(clerk, fields, cause):
    assert cause in enter(clerk, **fields)
    assert not Application.objects.exists()


def test_an_application_is_entered_once_and_declined_on_paper(world, clerk):
    assert not enter(clerk, email="hanako@example.com", **ELSEWHERE)
    assert "すでに受け付けています" in enter(clerk)
    path = reverse("admin:decline_application", args=[Application.objects.get().pk])
    assert not errors(clerk.client.post(path, {"reason": "供給区域の外です"}))
    letter = printed(world, "declined")
    assert "供給区域の外です" in letter
    assert "別県別市7-7" in letter


def test_an_existing_customer_keeps_what_the_application_leaves_blank(world, clerk):
    world.contract("G1", email="old@example.com")
    Record.objects.update(electronic_since=day("2024-04-01"), **ELSEWHERE)
    assert not enter(clerk, "smart-family/", size="30A", email="new@example.com")
    assert not clerk.admit("E1")
    customer = Record.objects.get()
    assert (customer.email, customer.mailing_address) == ("old@example.com", "別県別市7-7")
    assert (customer.electronic_since, customer.phone) == (day("2024-04-01"), "092-000-1111")


def test_a_web_applicant_who_does_not_consent_is_acknowledged_and_gets_paper(world, clerk):
    assert not send(Customer(world).client, "/apply/kyuden-gas/", TERMS)
    outbox.deliver()
    assert "お申込みを受け付けました" in mail.outbox[0].subject
    assert "郵送でも" in mail.outbox[0].body
    assert not clerk.admit("G1")
    assert Record.objects.get().electronic_since is None
    assert set(Delivery.objects.values_list("channel", flat=True)) == {"paper"}
    assert sorted(Letter.objects.values_list("kind", flat=True)) == ["application", "delivery"]


@pytest.mark.parametrize(
    ("plan", "fields", "is_asked"),
    [("kyuden-gas", {}, True), ("tosu-summer-1", {"size": "125kW", "has_dedicated_meter": "on"}, False)],
)
def test_consent_to_sharing_arrears_is_taken_where_the_terms_require_it(world, clerk, plan, fields, is_asked):
    customer = Customer(world)
    page = customer.client.post(f"/apply/{plan}/", TERMS | fields).text
    assert ("他の小売事業者に伝えられることにも同意します" in page) == is_asked
    assert not customer.apply(plan, "2025-07-01", **fields)
    assert not clerk.admit("G1")
    assert Record.objects.get().arrears_sharing_since == (day("2025-06-15") if is_asked else None)


def test_an_incomplete_document_cannot_be_applied_with_and_only_staff_see_what_it_lacks(world, clerk):
    Retailer.objects.update(phone="")
    refusal = Customer(world).apply("kyuden-gas", "2025-07-01")
    assert (
        refusal
        == "「きゅうでんガス（一般）」は、重要事項の書面がまだ整っていないため、お申し込みいただけません。"
    )
    assert "電話番号" in enter(clerk)
    assert not Application.objects.exists()


def test_a_gas_m_applicant_reads_of_their_buildings_operator_and_may_pay_by_card(world, clerk):
    BulkOperator.objects.create(name="別の受電", **AGENT)
    operator = BulkOperator.objects.create(name="見本受電", **AGENT)
    customer, data = Customer(world), TERMS | {"has_bulk": "on"}
    assert "一括受電事業者を選んでください" in send(customer.client, "/apply/kyuden-gas-m/", data)
    assert not send(customer.client, "/apply/kyuden-gas-m/", data | {"bulk_operator": operator.pk})
    read = customer.read(reverse("disclosure_copy", args=[Application.objects.get().consent.copy_id]))
    assert all(text in read for text in ("見本受電", *AGENT.values()))
    assert not clerk.admit("G1")
    assert Contract.objects.values_list("bulk_operator", "payment_method").get() == (operator.pk, "card")


def test_no_size_is_chosen_for_the_applicant(world, clerk):
    page = Customer(world).read("/apply/smart-family-solo/")
    assert page.index('<option value="" selected>') < page.index('<option value="10A">')


@pytest.mark.parametrize(("first", "other"), [("gas", "electricity"), ("electricity", "gas")])
def test_a_pair_is_applied_for_in_one_form_and_accepted_from_either_page(world, clerk, first, other):
    data = TERMS | {"size": "40A", "gas_supply_point": "1" * 17, "supply_point": "2" * 22, "two_year": "on"}
    assert not send(Customer(world).client, f"/apply/{PAIR}", data)
    assert not accept_pair(clerk, first, other)
    gas, electricity = Contract.objects.order_by("-fuel")
    assert gas.premises == electricity.premises
    assert (gas.supply_point, gas.two_year_since) == ("1" * 17, None)
    assert (electricity.supply_point, electricity.two_year_since) == ("2" * 22, day("2025-07-01"))
    assert str(electricity.plans.get().size) == "40A"


def test_staff_enter_a_pair_and_declining_its_gas_declines_the_set_plan(world, clerk):
    assert not enter(clerk, PAIR, size="30A")
    path = reverse("admin:decline_application", args=[Application.objects.get(plan__fuel="gas").pk])
    assert "一緒にお断りします" in clerk.client.get(path).text
    clerk.client.post(path, {"reason": "供給区域の外です"})
    assert list(Application.objects.values_list("state", flat=True)) == ["declined", "declined"]
    assert "電気だけのプランには" in printed(world, "declined")


@pytest.mark.parametrize(("plan", "state"), [("smart-family", "withdrawn"), ("smart-family-solo", "open")])
def test_withdrawing_gas_takes_only_electricity_that_needs_it(world, clerk, plan, state):
    client = Customer(world).client
    assert not send(client, f"/apply/kyuden-gas/?with={plan}", TERMS | {"size": "30A"})
    client.post("/apply/", {"withdraw": Application.objects.get(plan__fuel="gas").pk})
    assert Application.objects.get(plan__fuel="electricity").state == state


def test_two_retailers_plans_are_no_pair(world, clerk):
    assert Customer(world).client.get("/apply/tosu-summer-1/?with=smart-family").status_code == 404


def test_staff_are_warned_of_a_return_to_tosus_plan_soon_after_moving_to_the_general_tariff(world, clerk):
    contract = world.contract("T1", plan="tosu-summer-1", size="125kW", end_date="2025-06-10")
    contract.plans.create(effective_date=day("2024-10-11"), plan=Plan.objects.get(code="tosu-general"))
    assert not enter(clerk, "tosu-summer-1/", size="125kW", has_dedicated_meter="on")
    page = clerk.client.get(reverse("admin:application_page", args=[Application.objects.get().pk]))
    assert "期間の途中（2024年10月10日）" in page.text
