from datetime import date

import pytest
from django.core import mail
from django.urls import reverse

from billing.contracts import consents
from billing.contracts.models import BulkOperator, Contract
from billing.lifecycle.models import Application, Delivery, Request
from core import outbox
from core.dates import add_months
from core.models import PrintBatch
from portal import roles
from tariffs.models import Plan
from tests import pdfs
from tests.lifecycle.people import HOME, OPERATOR, Clerk, Customer, daily, errors, notices, plans, signed_in
from tests.world import ACTOR, day


def plan(code):
    return Plan.objects.get(code=code).pk


@pytest.fixture
def clerk(world):
    world.today = day("2025-06-15")
    world.publish_drafts()
    world.complete_retailers()
    world.prices()
    return Clerk(world)


@pytest.fixture
def customer(world, clerk):
    """Has had gas and 30 A since April 2024, billed elsewhere up to 10 June 2025."""
    both = {"opening_date": "2025-06-10", "email": "hanako@example.com"}
    world.contract("G1", **both)
    world.contract("E1", plan="smart-family", size="30A", **both)
    return Customer(world, "G1", "E1")


@pytest.mark.parametrize(("moving", "repaid"), [({}, 777), ({"moving": "on"}, 0)])
def test_leaving_after_14_months_repays_777_yen_unless_it_is_a_move(world, clerk, moving, repaid):
    world.today, customer = day("2024-05-01"), Customer(world)
    assert not customer.apply("smart-family-solo", "2024-05-10", size="30A", two_year="on")
    assert not clerk.admit("E1")
    world.today = day("2025-07-01")
    assert "777円" in customer.consequences("E1", "end", date="2025-07-10", **moving)
    assert not customer.ask("E1", "end", date="2025-07-10", **moving)
    assert not clerk.accept(**moving)
    world.today = day("2025-07-10")
    world.readings("E1", {add_months(date(2024, 5, 10), n): 200 * n for n in range(1, 15)})
    for n in range(14):
        world.bill(f"{add_months(date(2024, 6, 1), n):%Y-%m}")
    # 948.72 + 120 × 18.37 + 80 × 23.97 = 5,070.72, and 200 × 3.98 of surcharge.
    assert world.totals()[-3:] == [5866 - 777, 5866, 5866 + repaid]


def test_a_move_that_staff_do_not_confirm_is_repaid_and_the_notice_says_so(customer, clerk):
    Contract.objects.filter(number="E1").update(two_year_since=day("2024-04"))
    assert not customer.ask("E1", "end", date="2025-07-10", moving="on")
    assert not clerk.accept()
    assert "777円 をお返しいただきます" in str(Delivery.objects.get(reason="end").details)


def test_the_two_year_discount_can_be_joined_and_left_at_the_end_of_its_term(world, customer, clerk):
    assert "2年契約割引のないプラン" in customer.ask("G1", "join-two-year", date="2025-07-01")
    assert not customer.ask("E1", "join-two-year", date="2025-07-01")
    assert not clerk.accept()
    assert "加入済み" in customer.ask("E1", "join-two-year", date="2025-06-20")
    world.today = day("2026-12")
    assert "2027年7月1日の割引を最後に" in customer.consequences("E1", "leave-two-year")
    assert not customer.ask("E1", "leave-two-year")
    assert not clerk.accept()
    daily(world, "2027-06-01")
    daily(world, "2027-07-01")
    assert notices("E1") == ["acknowledgement", "change", "acknowledgement", "change"]


@pytest.mark.parametrize(
    ("code", "fields", "cause"),
    [
        ("smart-family", {"size": "30A"}, "ガスのご契約が必要"),
        ("kyuden-gas-m", {"payment_method": "bulk"}, "一括受電"),
        ("tosu-summer-1", {"size": "125kW"}, "専用のガスメーター"),
        ("tosu-summer-1", {"has_dedicated_meter": "on"}, "kW"),
        ("kyuden-gas", {"supply_point": "123"}, "17 桁"),
        ("kyuden-gas", {"date": "2025-06-14"}, "2025年6月15日から"),
    ],
)
def test_an_application_that_cannot_be_granted_is_refused_with_the_cause(world, clerk, code, fields, cause):
    assert cause in Customer(world).apply(code, **{"date": "2025-07-01", **fields})
    assert not Application.objects.exists()


def test_another_retailers_gas_does_not_make_a_set(world, clerk):
    world.contract("T1", plan="tosu-summer-1", size="125kW")
    world.contract("E1", plan="smart-family-solo", size="30A")
    customer = Customer(world, "T1", "E1")
    assert "ガスのご契約が必要" in customer.apply("smart-family", "2025-07-01", size="30A")
    change = {"plan": plan("smart-family"), "size": "30A", "date": "2025-07-01"}
    assert "ガスのご契約が必要" in customer.ask("E1", "change", **change)


def test_nobody_applies_without_consenting_to_the_text_in_force(world, clerk):
    client, path = Customer(world).client, "/apply/kyuden-gas/"
    data = {**HOME, "payment_method": "card", "date": "2025-07-01"}
    data |= {"digest": client.post(path, data).context["digest"], "confirm": ""}
    assert "同意が必要" in errors(client.post(path, data))
    world.version("kyuden-gas", effective_date=day("2025-07"), unit_prices={0: "250.00"})
    assert "改定されました" in errors(client.post(path, data | {"consent": "on"}))
    assert not Application.objects.exists()


def test_a_declined_applicant_is_told_why_and_gets_no_contract(world, clerk):
    customer = Customer(world)
    assert not customer.apply("kyuden-gas", "2025-07-01")
    assert "すでに受け付けています" in customer.apply("kyuden-gas", "2025-07-01")
    assert not customer.apply("smart-family", "2025-07-01", size="30A")
    gas = Application.objects.earliest("pk")
    clerk.client.post(reverse("admin:decline_application", args=[gas.pk]), {"reason": "供給区域の外です"})
    outbox.deliver()
    assert any("供給区域の外です" in message.body for message in mail.outbox)
    assert "供給区域の外です" in customer.read("/apply/")
    assert set(Application.objects.values_list("state", flat=True)) == {"declined"}
    assert not Contract.objects.exists()


def test_staff_are_warned_of_a_second_contract_for_the_same_fuel_and_home(customer, clerk):
    assert not customer.apply("kyuden-gas", "2025-07-01")
    assert "警告があります" in clerk.admit("G2")
    assert not clerk.admit("G2", reason="離れのメーター")


def test_withdrawing_what_staff_have_just_decided_says_so(customer, clerk):
    assert not customer.ask("G1", "end", date="2025-07-01")
    assert not customer.apply("kyuden-gas", "2025-07-01", address="見本県見本市2-2")
    assert not clerk.accept()
    assert not clerk.admit("G2")
    for path, model in (("/contracts/G1/procedures/", Request), ("/apply/", Application)):
        response = customer.client.post(path, {"withdraw": model.objects.get().pk}, follow=True)
        assert "すでに処理されています" in response.text
        assert model.objects.get().state == "accepted"


def test_a_withdrawn_request_can_no_longer_be_accepted(customer, clerk):
    assert not customer.ask("G1", "end", date="2025-07-01")
    pk = Request.objects.get().pk
    customer.client.post("/contracts/G1/procedures/", {"withdraw": pk})
    assert "すでに処理されています" in errors(clerk.client.post(reverse("admin:request_page", args=[pk])))
    assert Contract.objects.get(number="G1").end_date is None


def test_only_billing_staff_decide_and_customers_cannot_use_staff_procedures(world, customer):
    assert not customer.ask("G1", "end", date="2025-07-01")
    support = signed_in(world.staff("support", roles.SUPPORT))
    path = reverse("admin:request_page", args=[Request.objects.get().pk])
    assert [support.get(path).status_code, support.post(path).status_code] == [200, 403]
    for kind in ("suspend", "resume", "terminate"):
        assert customer.client.get(f"/contracts/G1/procedures/{kind}/").status_code == 404


def test_an_objection_in_time_ends_supply_with_31_march_and_a_late_one_is_refused(world, customer, clerk):
    world.today = day("2026-02-28")
    assert not customer.ask("E1", "object")
    world.today = day("2026-03-01")
    assert "2026年2月28日" in customer.ask("G1", "object")
    assert not clerk.accept()
    assert "警告があります" in clerk.do("G1", "object")
    assert not clerk.accept(reason="電話は期限内")
    # Gas is supplied on its end date, and electricity is not.
    ends = dict(Contract.objects.values_list("number", "end_date"))
    assert ends == {"G1": day("2026-03-31"), "E1": day("2026-04-01")}
    assert daily(world, "2026-04-01") == 0
    assert (notices("E1"), notices("G1")) == (["acknowledgement", "end"], ["end"])


def test_suspended_days_are_billed_at_half_the_basic_charge(world, customer, clerk):
    assert not clerk.do("E1", "suspend", date="2025-06-20")
    assert "すでにその状態" in clerk.enter("E1", "suspend", date="2025-06-25")
    assert not clerk.do("E1", "resume", date="2025-06-30")
    world.today = day("2025-07-10")
    world.readings("E1", {"2025-07-10": 160})
    world.bill("2025-07")
    # Twice 10 days of 30 kWh: 316.24 + 30 × 18.37. Between them 158.12. The surcharge is 60 × 3.98.
    assert world.totals("E1") == [1892 + 238]
    assert notices("E1") == ["supply", "supply"]


def test_dating_a_suspension_earlier_keeps_the_resumption_that_follows(customer, clerk):
    for kind, when in (("suspend", "2025-06-20"), ("resume", "2025-06-30"), ("suspend", "2025-06-18")):
        assert not clerk.do("E1", kind, date=when)
    contract = Contract.objects.get(number="E1")
    assert [contract.plan_on(date(2025, 6, n)).suspended for n in (17, 18, 29, 30)] == [
        False,
        True,
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("number", "kind", "when", "warned"),
    [
        ("E1", "suspend", "2025-07-09", True),
        ("E1", "suspend", "2025-07-10", False),
        ("E1", "end", "2025-07-10", True),
        ("G1", "end", "2025-07-10", True),
        ("G1", "end", "2025-07-11", False),
    ],
)
def test_staff_are_warned_when_a_date_alters_an_issued_bill(
    world, customer, clerk, number, kind, when, warned
):
    world.today = day("2025-07-15")
    world.readings(number, {"2025-07-10": 120})
    world.bill("2025-07")
    assert not clerk.enter(number, kind, date=when)
    assert ("すでに請求しています" in clerk.warnings()) == warned


def test_paper_fees_are_shown_before_choosing_then_billed_and_the_paper_printed(world, customer, clerk):
    assert ["220円" in customer.read(f"/apply/{code}/") for code in ("jal-b", "kyuden-gas")] == [True, False]
    path = "/contracts/E1/payments/method/"
    assert "ご使用量のお知らせを郵送する（1 回 110円）" in customer.read(path)
    assert not errors(customer.client.post(path, {"method": "slip", "paper_usage_notice": "on"}))
    world.today = day("2025-07-10")
    world.readings("E1", {"2025-07-10": 300})
    world.bill("2025-07")
    assert world.totals() == [5070 + 796 + 220 + 110]
    clerk.client.post(reverse("admin:printing"), {"kind": "statement"})
    printed = clerk.client.get(reverse("admin:batch_pdf", args=[PrintBatch.objects.get().pk]))
    assert "6,196円" in pdfs.text_of(printed.content)


def test_gas_m_is_accepted_only_with_the_buildings_operator(world, clerk):
    BulkOperator.objects.create(**OPERATOR)
    assert not Customer(world).apply("kyuden-gas-m", "2025-07-01", has_bulk="on", payment_method="bulk")
    assert "一括受電事業者を選んでください" in clerk.admit("G1", bulk_operator="")
    assert not clerk.admit("G1")
    assert Delivery.objects.get(reason="contract").version.disclosure.code == "gas-m"


def test_a_smaller_size_shows_the_set_discount_that_is_lost(customer):
    shown = customer.consequences("E1", "change", plan=plan("smart-family"), size="20A", date="2025-07-01")
    assert "100–1,000円 から 100–700円" in shown


def test_a_change_of_plan_in_the_first_year_needs_a_reason(world, customer, clerk):
    change = {"plan": plan("jal-b"), "size": "30A", "date": "2025-07-01"}
    assert not clerk.do("E1", "change", **change)
    back = change | {"plan": plan("smart-family"), "date": "2026-06-30"}
    world.today = day("2026-06-15")
    assert "原則としてプランを変更できません" in customer.consequences("E1", "change", **back)
    assert "原則として" not in customer.consequences("E1", "change", **back | {"date": "2026-07-01"})
    assert "警告があります" in clerk.do("E1", "change", **back)
    assert not clerk.accept(reason="案内の誤り")
    assert plans("E1")[1:] == [("2025-07-01", "jal-b 30A"), ("2026-06-30", "smart-family 30A")]


def test_a_change_says_that_it_replaces_one_already_agreed_for_later(customer, clerk):
    assert not clerk.do("E1", "change", plan=plan("smart-family"), size="60A", date="2025-09-01")
    earlier = {"plan": plan("smart-family"), "size": "40A", "date": "2025-07-01"}
    assert "2025年9月1日からの スマートファミリープラン[ガスセット] 60A への変更は、取り消します" in (
        customer.consequences("E1", "change", **earlier)
    )
    assert not clerk.do("E1", "change", **earlier)
    assert plans("E1")[-1][1] == "smart-family 40A"


def test_the_solo_plan_follows_gas_that_ends_sooner_than_first_agreed(customer, clerk):
    assert "「スマートファミリープラン」に変わります" in customer.consequences("G1", "object")
    assert not clerk.do("G1", "object")
    assert not clerk.do("G1", "end", date="2025-08-01")
    assert plans("E1")[1] == ("2025-08-01", "smart-family-solo 30A")


def test_gas_ended_by_an_edit_moves_electricity_at_the_next_daily_run(world, customer):
    Contract.objects.filter(number="G1").update(end_date=day("2025-06-20"))
    assert [daily(world, today) for today in ("2025-06-19", "2025-06-22", "2025-06-23")] == [0, 1, 0]
    assert plans("E1")[1:] == [("2025-06-20", "smart-family-solo 30A")]


def test_moving_out_of_both_fuels_sends_no_word_of_a_solo_plan(customer, clerk):
    assert not customer.ask("G1", "end", date="2025-07-01", moving="on", both="on")
    assert not clerk.accept()
    assert not clerk.accept()
    assert notices("G1") == notices("E1") == ["acknowledgement", "end"]


@pytest.mark.parametrize(
    ("left", "warned"), [("2024-10-10", True), ("2024-06-20", False), ("2025-04-10", False)]
)
def test_tosu_staff_are_warned_of_a_return_within_a_year_of_leaving_early(world, clerk, left, warned):
    world.contract("T1", plan="tosu-summer-1", size="125kW", end_date=left)  # its term ran to 10 April
    assert not Customer(world).apply("tosu-summer-1", "2025-07-01", size="125kW", has_dedicated_meter="on")
    assert ("警告があります" in clerk.admit("T2")) == warned


def test_the_next_tenant_and_the_last_see_nothing_of_each_other(world, clerk):
    point = {"supply_point": "1" * 17}
    world.contract("G1", opening_date="2025-06-10", **point)
    last, tenant = Customer(world, "G1"), Customer(world, email="jiro@example.com")
    assert not tenant.apply("kyuden-gas", "2025-07-01", name="次野 次郎", **point)
    assert "期間が重なります" in clerk.admit("G2")
    assert not clerk.do("G1", "end", date="2025-07-01")
    assert "名義と違います" in clerk.admit("G2", customer_number="C1")
    assert not clerk.admit("G2", opening_value=177)
    world.today = day("2025-07-10")
    world.readings("G1", {"2025-07-01": 177})
    world.readings("G2", {"2025-07-10": 180})
    world.bill("2025-07")
    assert world.usages() == [77, 3]

    def paths(number):
        tabs = ("", "usage/", "payments/", "procedures/", "documents/")
        return [
            *(f"/contracts/{number}/{tab}" for tab in tabs),
            *(f"/statements/{row['statement_number']}/" for row in world.statements(number)),
            *(f"/deliveries/{each.pk}/" for each in Delivery.objects.filter(contract__number=number)),
        ]

    traces = {"G1": ["見本 花子", "77 m³"], "G2": ["次野 次郎"]}
    for person, own, other in ((tenant, "G2", "G1"), (last, "G1", "G2")):
        seen = "".join(person.read(path) for path in ("/", *paths(own)))
        assert [trace for trace in traces[own] + traces[other] if trace in seen] == traces[own]
        assert {person.client.get(path).status_code for path in paths(other)} == {404}


def test_the_daily_job_catches_up_after_downtime_and_never_sends_twice(world, customer):
    consents.give(
        Contract.objects.first().customer,
        consents.Consent.ELECTRONIC,
        day=world.today,
        how="書面",
        actor=ACTOR,
    )
    assert daily(world, "2026-01-30") == 0
    assert [daily(world, today) for today in ("2026-01-31", "2026-01-31", "2026-02-01")] == [2, 0, 0]
    assert [daily(world, today) for today in ("2026-06-01", "2026-06-01", "2026-06-02")] == [2, 0, 0]
    assert notices("G1") == notices("E1") == ["renewal_ahead", "renewal"]
    assert len(mail.outbox) == 4


def test_a_contract_taken_over_is_not_told_of_renewals_from_before(world, clerk):
    world.contract("G1", opening_date="2025-04-10")
    assert daily(world, "2025-04-15") == 0
