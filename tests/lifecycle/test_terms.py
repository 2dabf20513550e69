"""How a change bears on the term, under each retailer's terms."""

import pytest

from billing.contracts.models import Contract
from core import formats
from tests.lifecycle.people import Customer, daily, plan_id, plans, told
from tests.world import day


@pytest.fixture
def hotel(world, clerk):
    """On Tosu's type 1 since April 2024. Its term runs from 11 April 2025 to 10 April 2026."""
    world.contract("T1", plan="tosu-summer-1", size="125kW")
    return Customer(world, "T1")


def term(world, customer, number, today):
    world.today = day(today)
    return formats.period(customer.client.get(f"/contracts/{number}/procedures/").context["term"])


def change(code, date, size="125kW"):
    return {"plan": plan_id(code), "size": size, "date": date}


@pytest.mark.parametrize(
    ("changed", "first_day", "expected"),
    [
        ("2025-09-10", "2025-09-11", "2025年9月11日〜2026年9月10日"),
        ("2025-09-30", "2025-10-01", "2025年10月1日〜2026年9月10日"),
    ],
)
def test_tosus_changed_term_starts_the_next_day_and_counts_from_the_month_of_the_change(
    world, hotel, clerk, changed, first_day, expected
):
    assert not hotel.ask("T1", "change", **change("tosu-summer-2", changed))
    assert "契約期間の途中" in clerk.warnings()
    assert not clerk.accept(reason="設備の入替え")
    assert plans("T1")[1][0] == first_day
    assert term(world, hotel, "T1", "2025-10-01") == expected
    assert [daily(world, today) for today in ("2026-04-11", "2026-08-01", "2026-09-11")] == [0, 1, 1]
    assert "2026年9月11日〜2027年9月10日" in told("T1", "renewal")


def test_tosus_first_term_ends_with_the_reading_of_the_twelfth_month(world, hotel):
    assert term(world, hotel, "T1", "2024-06-01") == "2024年4月1日〜2025年4月10日"


def test_tosus_type_changes_at_renewal_without_a_warning(hotel, clerk):
    assert not clerk.do("T1", "change", **change("tosu-summer-2", "2026-04-10", "100kW"))


def test_a_customers_new_capacity_waits_for_tosus_next_term(hotel, clerk):
    smaller = change("tosu-summer-1", "2025-07-01", "50kW")
    assert "2026年4月11日から" in hotel.consequences("T1", "change", **smaller)
    assert not hotel.ask("T1", "change", **smaller)
    assert not clerk.accept()
    assert plans("T1")[1:] == [("2026-04-11", "tosu-summer-1 50kW")]


def test_staff_need_a_reason_to_cut_tosus_capacity_in_mid_term_and_the_term_stays(world, hotel, clerk):
    assert "警告があります" in clerk.do("T1", "change", **change("tosu-summer-1", "2025-07-10", "50kW"))
    assert "契約の更新のときに定めます" in clerk.warnings()
    assert not clerk.accept(reason="熱源機の撤去")
    assert term(world, hotel, "T1", "2025-08-01") == "2025年4月11日〜2026年4月10日"


@pytest.mark.parametrize(
    ("left", "back", "warned"),
    [
        ("2025-07-10", "2026-07-08", True),
        ("2025-07-10", "2026-07-09", False),
        ("2026-04-10", "2026-06-10", False),
    ],
)
def test_moving_to_the_general_tariff_is_free_but_returning_within_a_year_is_warned_of(
    world, hotel, clerk, left, back, warned
):
    assert not clerk.do("T1", "change", **change("tosu-general", left, ""))
    world.today = day("2026-05-01")
    assert not hotel.ask("T1", "change", **change("tosu-summer-1", back))
    assert ("1 年たっていない" in clerk.warnings(), bool(clerk.warnings())) == (warned, warned)


def test_tosus_customer_may_object_to_renewal_until_the_last_day(world, hotel, clerk):
    world.today = day("2026-04-10")
    assert not hotel.ask("T1", "object")
    assert not clerk.accept()
    assert Contract.objects.get().end_date == day("2026-04-10")


def test_a_new_size_restarts_kyudens_term_but_not_the_year_in_which_the_plan_is_kept(world, clerk):
    world.contract("E1", plan="smart-family-solo", size="30A")
    customer = Customer(world, "E1")
    assert not clerk.do("E1", "change", **change("smart-family-solo", "2025-07-01", "40A"))
    assert "2025年7月1日から数え直します" in told("E1", "change")
    assert term(world, customer, "E1", "2025-08-01") == "2025年7月1日〜2026年3月31日"
    world.contract("G1")
    assert not clerk.do("E1", "change", **change("jal-b", "2025-09-01", "40A"))
    assert term(world, customer, "E1", "2025-09-01") == "2025年9月1日〜2026年3月31日"
