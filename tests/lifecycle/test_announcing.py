"""Renewals, revisions and corrections. Prices are neutral: 20 m³ is 1,133 + 4,642 − 300 = 5,475."""

import pytest
from django.core import mail
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from billing.contracts.models import Contract, ContractPlan, Customer
from billing.insights import previews
from billing.lifecycle.models import Delivery
from billing.statements import selection
from billing.statements.models import Statement
from billing.workflows.daily import daily_chunk, start_daily, start_first_documents
from core import approval, outbox
from core.jobs import control
from tariffs.disclosures.models import DisclosureVersion
from tariffs.models import Retailer
from tests import pdfs
from tests.lifecycle import people
from tests.lifecycle.people import daily, notices
from tests.world import ACTOR, NEUTRAL, day


@pytest.fixture(autouse=True)
def complete(world):
    world.complete_retailers()


def tables(delivery):
    return [block["rows"] for block in delivery.content if block["type"] == "table"]


def billed(world, **usages):
    """July's bills, and then the day is 20 July."""
    world.today = day("2024-07-20")
    world.prices("2024-07", "2024-07")
    for number, usage in usages.items():
        world.contract(number, customer_number=number, email=f"{number}@example.com")
        world.readings(number, {"2024-07-10": 100 + usage})
    Customer.objects.update(electronic_since=day("2024-04"))
    world.bill("2024-07")


def give_documents(world):
    control.finish(start_first_documents(today=world.today, actor=ACTOR))


def test_a_rate_notice_gives_old_against_new_the_effect_on_the_bill_and_the_right_to_leave(world):
    billed(world, G1=20, G2=10)
    Contract.objects.filter(number="G1").update(contract_date=day("2024-03-15"), supply_point="1" * 17)
    world.version("kyuden-gas", effective_date=day("2024-10"), unit_prices={1: "240.10"})
    daily(world, "2024-07-21")
    first, second = Delivery.objects.order_by("contract__number")
    ((figure,), effect) = tables(first)
    assert (figure[1:], effect) == (
        ["232.10", "240.10"],
        [["20m³", "5,475円", "5,635円", "+160円"]],
    )  # 20 × 8
    assert tables(second)[1][0][3] == "0円"  # 10 m³ is in table A
    (body,) = [each.body for each in mail.outbox if "+160円" in each.body]
    said = ("1" * 17, "2024年3月15日", "240.10", "2025年1月1日までに", "違約金", "000-0000-0001")
    assert [words for words in said if words not in body] == []
    told = first.contract.deliveries
    assert [told.free_to_leave(day(when)).exists() for when in ("2025-01-01", "2025-01-02")] == [True, False]


def test_a_plain_cut_is_no_disadvantage(world):
    world.contract("G1")
    world.version("kyuden-gas", effective_date=day("2027-01"), unit_prices={1: "230.10"})
    daily(world, "2026-12-02")
    assert Delivery.objects.get().leave_until is None


def test_the_link_in_a_rate_notice_opens_that_plans_short_table(world, client):
    world.contract("G1")
    world.version("kyuden-gas", effective_date=day("2027-01"), unit_prices={1: "240.10"})
    world.version("smart-family", effective_date=day("2027-01"), unit_prices={1: "25.00"})
    daily(world, "2026-12-02")
    link = dict(Delivery.objects.get().details)["変更点"]
    for address, moved in ((link, ["240.10"]), (link.partition("&plan")[0], ["240.10", "25.00"])):
        shown = client.get(address).context["comparison"]
        assert [row[2] for table in shown for row in table["rows"]] == moved


def test_a_held_rate_notice_outlasts_its_announcement_and_goes_with_corrected_figures(world):
    world.contract("G1")
    Retailer.objects.update(phone="")
    world.version("kyuden-gas", effective_date=day("2027-01"), unit_prices={1: "420.10"})
    assert [daily(world, f"2026-12-0{n}") for n in (2, 3)] == [0, 0]
    world.version("kyuden-gas", correction=True, unit_prices={1: "240.10"})
    assert [daily(world, f"2026-12-0{n}") for n in (4, 5)] == [0, 0]
    world.complete_retailers()
    assert [daily(world, f"2027-01-0{n}") for n in (6, 7)] == [1, 0]
    given = Delivery.objects.get()
    assert (given.reason, tables(given)[0][0][2], given.leave_until) == ("rates", "240.10", day("2027-04-06"))


@pytest.mark.parametrize("recalculated_first", [False, True])
def test_a_mistyped_price_is_apologised_for_only_to_those_whose_bills_it_changes(world, recalculated_first):
    billed(world, G1=20, G2=10)
    world.version("kyuden-gas", correction=True, unit_prices={1: "223.10"})
    if recalculated_first:
        world.recalculate("2024-07", "2024-07", apply=True)
    assert [daily(world, "2024-07-21"), daily(world, "2024-07-22")] == [1, 0]
    given = Delivery.objects.get()
    ((figure,), bills) = tables(given)
    assert (given.contract.number, given.reason, figure[1:]) == ("G1", "correction", ["232.10", "223.10"])
    assert bills == [["2024年7月分", "5,475円", "5,295円", "−180円"]]  # 20 × 9
    assert sum("ご迷惑をおかけしたことをお詫び" in each.body for each in mail.outbox) == 1


def test_a_second_correction_does_not_list_again_a_bill_that_the_first_put_right(world):
    billed(world, G1=20)
    world.version("kyuden-gas", correction=True, unit_prices={1: "223.10"})
    daily(world, "2024-07-21")
    world.recalculate("2024-07", "2024-07", apply=True)
    world.version("kyuden-gas", correction=True, unit_prices={3: "200.00"})  # 20 m³ is in table B
    daily(world, "2024-07-22")
    assert sum("−180円" in str(each.content) for each in Delivery.objects.all()) == 1


def test_a_bill_recalculated_over_a_mistyped_import_price_comes_with_an_apology(world):
    billed(world, G1=20, G2=0)
    outbox.deliver()
    mail.outbox.clear()
    world.load("prices", [{"month": "2024-07", **NEUTRAL, "lng": 91000}], "--correct")
    world.recalculate("2024-07", "2024-07", apply=True)
    assert daily(world, "2024-07-21") == 0
    outbox.deliver()
    (told,) = mail.outbox
    assert (told.to, "これまでのご請求額：5,475円" in told.body) == (["G1@example.com"], True)
    reader = people.Customer(world, "G1")
    for revision, apologises in ((1, False), (2, True)):
        number = Statement.objects.get(bill__contract__number="G1", revision=revision).number
        printed = pdfs.text_of(reader.client.get(reverse("statement_pdf", args=[number])).content)
        page = reader.read(reverse("statement", args=[number]))
        assert ["お詫び" in text for text in (page, printed)] == [apologises] * 2
    assert "お詫び" in told.body


def test_a_correction_reaches_whoever_was_given_the_wrong_figure_and_nobody_given_the_right_one(world):
    world.contract("G1")
    world.contract("E1", plan="smart-family", size="30A")
    give_documents(world)
    world.contract("G2", address="見本市2")
    world.version("kyuden-gas", correction=True, unit_prices={1: "223.10"})
    give_documents(world)
    daily(world, "2026-12-02")
    assert [notices(n) for n in ("G1", "G2", "E1")] == [
        ["contract", "correction"],
        ["contract"],
        ["contract"],
    ]


@pytest.mark.parametrize(("told", "expected"), [(True, ["rates", "correction"]), (False, ["rates"])])
def test_correcting_a_coming_version_apologises_only_to_those_who_were_told_of_it(world, told, expected):
    world.contract("G1")
    world.version("kyuden-gas", effective_date=day("2027-01"), unit_prices={1: "420.10"})
    if told:
        daily(world, "2026-12-02")
    world.version("kyuden-gas", correction=True, unit_prices={1: "240.10"})
    daily(world, "2026-12-03")
    daily(world, "2026-12-04")
    assert notices("G1") == expected
    assert tables(Delivery.objects.latest("pk"))[0][0][1:] == ["420.10" if told else "232.10", "240.10"]


def test_a_corrected_text_goes_to_those_who_were_given_it(world):
    world.contract("G1")
    give_documents(world)
    world.contract("G2", address="見本市2")
    wrong = (
        DisclosureVersion.objects.current()
        .filter(disclosure__code="gas-electricity")
        .latest("effective_date")
    )
    draft = approval.copy_to_draft(wrong, actor=ACTOR, correction=True)
    draft.sections.create(position=999, title="抜けていた節", body="正しい文です。")
    approval.publish(draft, actor=ACTOR)
    daily(world, "2026-12-02")
    assert (notices("G1"), notices("G2")) == (["contract", "correction"], [])
    assert tables(Delivery.objects.latest("pk")) == [[["抜けていた節", "（なし）", "正しい文です。"]]]


@pytest.mark.parametrize(
    ("fields", "price", "warned"),
    [
        ({"correction": True}, "232.11", True),
        ({"correction": True}, "232.09", False),
        ({"effective_date": day("2026-11-30")}, "232.11", True),
        ({"effective_date": day("2026-12-01")}, "232.11", False),
    ],
)
def test_the_approver_is_warned_of_a_backdated_rise(world, fields, price, warned):
    draft = world.version("kyuden-gas", unit_prices={1: price}, publish=False, **fields)
    assert any("さかのぼる値上げ" in text for text in previews.preview(draft)["warnings"]) == warned


def test_renewal_notices_give_the_contract_its_figures_and_how_to_leave(world):
    world.contract("G1", supply_point="1" * 17)
    Contract.objects.update(contract_date=day("2024-03-15"))
    daily(world, "2027-02-01")
    daily(world, "2027-04-01")
    assert notices("G1") == ["renewal_ahead", "renewal"]
    for given in Delivery.objects.all():
        said = dict(given.details)
        assert (said["契約日"], said["供給地点特定番号"]) == ("2024年3月15日", "1" * 17)
        assert said["更新後の契約期間"] == "2027年4月1日〜2028年3月31日"
        assert ("違約金はかかりません" in said["解約"], "000-0000-0001" in said["解約のお申出"]) == (
            True,
            True,
        )
        assert tables(given)[0][1][1:] == ["1,133.00円", "232.10円"]


def test_tosus_renewal_notice_states_no_deadline_and_offers_a_change_of_capacity(world):
    world.contract("T1", plan="tosu-summer-1", size="125kW")  # its term ends with the reading of 10 April
    daily(world, "2027-04-05")
    said = dict(Delivery.objects.get(reason="renewal_ahead").details)
    assert ("更新しないお申出の期限" in said, "更新の際に変更できます" in said["契約使用可能量"]) == (
        False,
        True,
    )


def test_a_term_that_restarts_with_a_new_size_is_not_announced_as_renewed(world):
    own = world.contract("E1", plan="smart-family", size="30A")
    plan = own.plans.get().plan
    ContractPlan.objects.create(
        contract=own, effective_date=day("2027-04"), plan=plan, size_value=40, size_unit="A"
    )
    daily(world, "2027-04-01")
    assert notices("E1") == []
    daily(world, "2028-04-01")
    assert notices("E1") == ["renewal"]


def test_more_contracts_take_no_more_queries_to_hold_release_and_correct(world):
    billed(world, G1=20, G2=21, G3=22, G4=23)
    world.version("kyuden-gas", correction=True, unit_prices={1: "223.10"})
    world.version("kyuden-gas", effective_date=day("2024-10"), unit_prices={1: "240.10"})
    job = start_daily(today=world.today, actor=ACTOR)
    ids = list(Contract.objects.order_by("pk").values_list("pk", flat=True))
    selection.published_rates(job)

    def queries(first, last):
        with CaptureQueriesContext(connection) as captured:
            daily_chunk(job, {"first": first, "last": last})
        return len(captured)

    Retailer.objects.update(phone="")
    assert queries(ids[0], ids[0]) == queries(ids[1], ids[3])
    world.complete_retailers()
    assert queries(ids[0], ids[0]) == queries(ids[1], ids[3])
    assert sorted(notices("G4")) == ["correction", "rates"]
    assert not Delivery.objects.held().exists()
