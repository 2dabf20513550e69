"""The figures that notices quote for time-of-use and LP plans."""

from billing.lifecycle.models import Delivery
from core import approval
from tariffs.disclosures.models import Disclosure
from tests.insights.homes import REDRAWN, bill_july, lp_home, revise, smart_home
from tests.lifecycle.people import daily
from tests.plans import DEBIT_DISCOUNT, make_plan
from tests.world import ACTOR, day


def offer(world, shape, **changes):
    world.complete_retailers()
    Disclosure.objects.get(code="gas-electricity").plans.add(make_plan(shape, **changes).plan)


def announce(world, draft):
    approval.publish(draft, actor=ACTOR)
    daily(world, "2024-07-21")


def effect(number, reason):
    """The row of the last table, and the note below it."""
    *_, table, note = Delivery.objects.get(contract__number=number, reason=reason).content
    return table["rows"][0], note["text"]


def test_a_notice_of_new_bands_uses_the_customers_half_hours_or_says_what_it_assumes(world):
    offer(world, "night")
    smart_home(world, "E1", "night", "6kW")
    world.contract("E2", plan="night", size="6kW", smart_meter="yes", address="見本県見本市2-2")
    bill_july(world)
    announce(world, revise(world, "night", REDRAWN, extra_holidays=[], effective_date=day("2024-10")))
    row, note = effect("E1", Delivery.Reason.RATES)
    assert (row, "どの時間にも" in note) == (["720kWh", "26,392円", "26,112円", "−280円"], False)
    assert "どの時間にも同じだけ使う" in effect("E2", Delivery.Reason.RATES)[1]


def test_an_lp_notice_counts_tenths_tax_and_a_discount_that_ends(world):
    offer(world, "lp", discounts=[DEBIT_DISCOUNT])
    lp_home(world, payment_method="debit")
    bill_july(world)
    draft = revise(world, "lp", {"discounts": []}, effective_date=day("2024-10"), basic_charge=2100)
    announce(world, draft)
    assert effect("G1", Delivery.Reason.RATES)[0] == ["2.8m³", "4,631円", "4,796円", "+165円"]  # 110 + 55


def test_an_apology_for_wrong_bands_gives_the_right_bill(world):
    offer(world, "night")
    smart_home(world, "E1", "night", "6kW")
    bill_july(world)
    announce(world, revise(world, "night", REDRAWN, extra_holidays=[], correction=True))
    row, _note = effect("E1", Delivery.Reason.CORRECTION)
    assert row == ["2024年7月分", "26,392円", "26,112円", "−280円"]


def test_an_apology_gives_no_figure_while_the_right_tariff_lacks_a_price(world):
    offer(world, "lp")
    lp_home(world)
    bill_july(world)
    levy = {"name": "配送費", "monthly": "配送費単価", "per": "usage"}
    announce(world, revise(world, "lp", {"charges": [levy]}, correction=True))
    assert effect("G1", Delivery.Reason.CORRECTION)[0] == ["2024年7月分", "4,686円", "未確定", "未確定"]
