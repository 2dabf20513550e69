import json
from decimal import Decimal

from billing.insights import impact
from core.admin.publishing import review_url
from tariffs.models import MonthlyPrice, Subsidy, TaxRate
from tests.insights.homes import NIGHT_BILL, REDRAWN, bill_july, lp_home, revise, smart_home
from tests.plans import DEBIT_DISCOUNT, make_plan, publish_price
from tests.world import day

OCTOBER = day("2024-10")
LEVY = {"name": "配送費", "monthly": "配送費単価", "per": "usage"}


def measured(draft):
    month = impact.impact_month(draft)
    return impact.measure(draft, month, impact.bills_of(draft, month))


def change(draft):
    counts = measured(draft).counts
    assert not counts["unrated"]
    return counts["new"] - counts["old"]


def test_a_draft_that_redraws_the_bands_divides_the_half_hours_again(world):
    make_plan("night")
    smart_home(world, "E1", "night", "6kW")
    bill_july(world)
    assert world.totals() == [NIGHT_BILL]
    assert change(revise(world, "night", REDRAWN, extra_holidays=[], effective_date=OCTOBER)) == -280
    assert change(revise(world, "night", {}, effective_date=OCTOBER, holiday_weekdays=["sun"])) == (
        48 * 20 + 36 * 45 + 12 * 50 - 96 * 25  # four Saturdays, one of them in summer
    )


def test_a_draft_that_adds_bands_says_how_many_bills_have_no_half_hours(world, client):
    make_plan("night", bands=[], blocks=[{"unit_price": 30}], extra_holidays=[])
    smart_home(world, "E1", "night", "6kW")
    world.contract("E2", plan="night", size="6kW", address="見本県見本市2-2")
    world.readings("E2", {"2024-07-10": 300})
    bill_july(world)
    client.force_login(world.staff("admin"))
    page = client.get(review_url(revise(world, "night", REDRAWN, extra_holidays=[], effective_date=OCTOBER)))
    shown = page.context["impact"]
    assert (shown["bills"], shown["change"]) == (1, 21_600 - 720 * 30)
    assert "1 件は試算できませんでした。この版の時間帯に分けるための 30分値がありません。" in page.text


def test_a_new_levy_needs_a_price_and_its_first_one_will_do(world):
    make_plan("lp", charges=[])
    lp_home(world)
    bill_july(world)
    draft = revise(world, "lp", {"charges": [LEVY]}, effective_date=OCTOBER)
    ((cause, count),) = impact.unrated_causes(measured(draft).counts)
    assert (count, "「配送費単価」がありません" in cause) == (1, True)
    publish_price("配送費単価", 50, first="2024-10")
    assert change(draft) == 154  # 2.8 × 50 × 1.1
    (mover,) = impact.largest(json.loads(json.dumps(measured(draft).notes)))
    assert mover.usage == Decimal("2.8")


def test_monthly_figures_and_discounts_on_prices_before_tax(world):
    make_plan("lp", charges=[LEVY], subsidised=True)
    publish_price("配送費単価", 0, last="2024-07")
    lp_home(world, payment_method="debit")
    bill_july(world)
    assert world.totals() == [4_356]  # (2,000 + 1,960) × 1.1
    months = {"first_month": OCTOBER, "last_month": OCTOBER}
    assert change(MonthlyPrice(name="配送費単価", price=Decimal(100), **months)) == 308  # 2.8 × 100 × 1.1
    assert impact.impact_month(MonthlyPrice(name="別の単価", price=Decimal(1), **months)) is None
    assert change(Subsidy(per_kwh=Decimal(0), per_m3=Decimal(55), **months)) == -154  # 2.8 × 55
    assert change(TaxRate(effective_date=OCTOBER, percent=15)) == 198  # 5% of 3,960
    assert change(revise(world, "lp", {"discounts": [DEBIT_DISCOUNT]}, effective_date=OCTOBER)) == -55
