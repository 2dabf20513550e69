from decimal import Decimal

from billing.contracts.models import Contract, ContractOption, ContractPlan
from billing.insights.plan_comparison import compare, nearest
from tariffs.models import Plan
from tests.insights.homes import NIGHT_BILL, bill_july, lp_home, smart_home
from tests.plans import make_plan, publish_price
from tests.world import day


def compared(world, number):
    return compare(Contract.objects.get(number=number), Contract.objects.all(), world.today)


def totals(comparison):
    return {(option.plan.code, str(option.size or "")): option.total for option in comparison.options}


def electricity_plans():
    make_plan("lamp-a")
    publish_price("燃料費調整単価", 0)
    publish_price("燃料費調整額（最低料金）", 0)
    make_plan("night")
    make_plan("power")


def test_every_shape_is_rated_from_the_customers_own_half_hours_method_and_options(world):
    electricity_plans()
    publish_price("容量拠出金単価", 1)
    make_plan("lamp-a", code="no-debit")
    Plan.objects.filter(code="no-debit").update(allows_debit=False)
    home = smart_home(world, "E1", "lamp-a", "", payment_method="debit")
    ContractOption.objects.create(contract=home, code="all-electric", since=day("2024-04"))
    bill_july(world)
    comparison = compared(world, "E1")
    found = totals(comparison)
    lamp = 500 + 105 * 20 + 180 * 25 + 420 * 30 + 2_512
    assert (found["lamp-a", ""], found["no-debit", ""]) == (lamp - 55, lamp)
    assert found["night", "10kW"] == NIGHT_BILL - 1_000  # 5% is over the cap
    assert found["night", "12kW"] == NIGHT_BILL
    assert found["power", "0.5kW"] == 500 + 504 * 25 + 216 * 30 + 2_512 + 720
    assert {option.plan.code: option.size for option in nearest(comparison.options)}["night"].value == 3
    assert comparison.has_other_options  # the power factor


def test_plans_that_cannot_be_rated_are_named_and_only_formulas_are_called_uncapped(world, client):
    electricity_plans()
    world.prices("2024-07", "2024-07")
    world.publish_drafts()
    world.contract("E1", plan="lamp-a")
    world.readings("E1", {"2024-07-10": 300})
    bill_july(world)
    client.force_login(world.customer("hanako@example.com", "E1"))
    page = client.get("/contracts/E1/compare/")
    comparison = page.context["comparison"]
    assert [plan.code for plan in comparison.without_values] == ["night"]
    assert [plan.code for plan in comparison.without_prices] == ["power"]
    assert {plan.code for plan in comparison.uncapped} == {"smart-family-solo", "smart-business-solo"}
    assert "30 分ごとのご使用量がそろっていない" in page.text


def test_months_from_before_the_present_plan_existed_are_left_out(world):
    make_plan("lp")
    newer = make_plan("lp", code="newer", effective_date=day("2024-07-11"))
    home = lp_home(world)
    ContractPlan.objects.create(contract=home, plan=newer.plan, effective_date=day("2024-07-11"))
    world.readings("G1", {"2024-08-10": "105.6"})
    world.bill("2024-08")
    comparison = compared(world, "G1")
    assert (comparison.months, totals(comparison)["newer", ""]) == ([day("2024-08")], 4_686)


def test_lp_gas_and_city_gas_are_never_offered_for_each_other(world):
    make_plan("lp")
    make_plan("lp", code="cheap", basic_charge=Decimal(1000))
    world.prices("2024-07", "2024-07")
    lp_home(world)
    world.contract("G2", address="見本県見本市2-2")
    world.readings("G2", {"2024-07-10": 120})
    bill_july(world)
    assert totals(compared(world, "G1")) == {("lp", ""): 4_686, ("cheap", ""): 4_686 - 1_100}
    assert list(totals(compared(world, "G2"))) == [("kyuden-gas", "")]


def test_a_power_plan_is_not_offered_to_a_home_on_a_lighting_plan(world):
    electricity_plans()
    publish_price("容量拠出金単価", 1)
    Plan.objects.filter(code="power").update(three_phase=True)
    smart_home(world, "E1", "lamp-a", "")
    bill_july(world)
    offered = {code for code, _size in totals(compared(world, "E1"))}
    assert offered & {"night", "power"} == {"night"}
