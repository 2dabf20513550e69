from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from billing.insights.previews import preview
from core import approval
from core.admin.publishing import review_url
from core.errors import RefusalError
from tariffs import draft_review
from tariffs.models import MonthlyPrice, TariffVersion
from tests.plans import DEBIT_DISCOUNT, SHAPES, make_plan, publish_price
from tests.world import ACTOR, day

# 2,000 + 4.7 × 700 + 3.3 × 600 + 300 = 7,570, and 757 of tax.
LP_BILL = {"name": "8m³", "month": day("2024-07"), "usage": 8, "total": 8327}
FORMULA = {
    "kind": "raw_material",
    "lng": 1,
    "base_price": 80000,
    "rate": Decimal("0.2"),
    "per": 100,
    "average_unit": 10,
}


def revision(version, **fields):
    draft = approval.copy_to_draft(version, actor=ACTOR)
    TariffVersion.objects.filter(pk=draft.pk).update(effective_date=date(2025, 4, 1), **fields)
    return TariffVersion.objects.get(pk=draft.pk)


def test_a_version_that_misses_an_example_or_cannot_rate_it_goes_no_further(world):
    draft = make_plan("lp", publish=False, examples=[LP_BILL])
    for wrong, cause in [
        ({"total": 8328}, "請求額は 8,328円のはずですが、この料金表では 8,327円"),
        ({"total": 8327, "tax": 756}, "消費税は 756円のはずですが、この料金表では 757円"),
        ({"tax": 757, "options": ["gift"]}, "計算例1「8m³」を計算できません"),
    ]:
        draft.examples.update(**wrong)
        for move in (approval.submit, approval.publish):
            with pytest.raises(RefusalError, match=cause):
                move(draft, actor=ACTOR)
    draft.examples.update(options=[])
    approval.publish(draft, actor=ACTOR)

    correction = approval.copy_to_draft(draft, actor=ACTOR, correction=True)
    assert [example.total for example in (*draft.examples.all(), *correction.examples.all())] == [8327, 8327]
    assert preview(correction)["warnings"] == []
    (warning,) = preview(revision(draft))["warnings"]
    assert warning.startswith("計算例がありません")


def test_the_approver_sees_a_wrong_example_beside_the_workings_and_what_it_left_untried(world, client):
    example = {**LP_BILL, "adjustment_unit": 0, "total": 8000}
    draft = make_plan("lp", publish=False, examples=[example], adjustments=[FORMULA])
    client.force_login(world.staff("approver"))
    page = client.get(review_url(draft)).text
    shown = page.partition('id="examples"')[2].partition("</section>")[0]
    expected = (
        "合いません",
        "8,000円",
        "3,290.00円",
        "設備料金",
        "8,327円",
        "調整の計算式は確かめていません",
    )
    assert [each for each in expected if each not in shown] == []
    assert 'value="publish"' not in page


def test_every_shape_is_charted_and_has_nothing_to_warn_of_but_what_is_missing(world):
    for shape in SHAPES:
        shown = preview(make_plan(shape, publish=False))
        others = [each for each in shown["warnings"] if not each.startswith(("計算例が", "月ごとの単価"))]
        assert (others, len(shown["chart_rows"]) > 5) == ([], True)


def test_changed_bands_steps_and_discounts_are_listed_beside_the_old(world):
    old = make_plan("night")
    new = revision(old)
    new.bands.filter(code="day").update(hours=["08:00-21:00"])
    new.blocks.filter(band="night").update(unit_price=21)
    new.basic_steps.update(covers=8)
    new.discounts.update(of=["night"])
    assert [[each.label, *each.shown[:2]] for each in draft_review.figures(old, new) if each.changed] == [
        ["基本料金 第1区分 基本料金にふくまれる大きさ", "10.0", "8.0"],
        ["時間帯「昼間」 時間", "09:00-21:00", "08:00-21:00"],
        ["電力量料金（夜間） 第1段階 単価（円）", "20.00", "21.00"],
        ["割引「オール電化割引」 率をかける料金", "基本料金・最低料金、使用量に応じた料金", "夜間"],
        ["実施日", "2024年4月1日", "2025年4月1日"],
    ]


def test_likely_slips_are_warned_of(world):
    bare = {"first_charge": None, "first_usage": 0, "adjustments": []}
    free = [{"up_to": 15, "unit_price": 0}, {"unit_price": 20}]
    cases = [
        ("lamp-a", {**bare, "minimum_charge": 500}, "最低月額料金は料金の下限"),
        ("lamp-a", {**bare, "basic_charge": 500, "blocks": free}, "はじめの 15kWh の単価が 0 円"),
        ("lamp-a", {"adjustments": [{"kind": "fuel", "monthly_unit": "燃調"}]}, "「燃調」は、まだ一度も"),
        ("power", {"charges": [], "basic_charge": 10_000}, "10kW の基本料金が月 100,000.00円"),
        ("power", {"charges": [], "basic_per": 10}, "10kW の基本料金が月 1,000.00円"),
        ("lp", {"blocks": [{"unit_price": 70}]}, "70.00円の単価"),
        ("lp", {"adjustments": [{**FORMULA, "per": 1000}]}, "単価が 0.2円動きます"),
        ("lp", {"discounts": [{**DEBIT_DISCOUNT, "payment_methods": ["sms"]}]}, "このプランでは選べません"),
    ]
    for number, (shape, changes, expected) in enumerate(cases):
        (found,) = draft_review.warnings(make_plan(shape, code=f"p{number}", publish=False, **changes), [])
        assert expected in found


def test_a_rise_is_seen_wherever_it_hides(world):
    night, lamp = make_plan("night"), make_plan("lamp-a")
    cases = [
        (night, lambda new: new.blocks.filter(band="night").update(unit_price=19), False),
        (night, lambda new: new.bands.filter(code="summer").update(dates=["06-01..09-30"]), True),
        (night, lambda new: new.basic_steps.update(unit_price=501), True),
        (night, lambda new: new.blocks.filter(up_to=100).update(up_to=90), True),
        (night, lambda new: new.discounts.update(cap=900), True),
        (lamp, lambda new: new.discounts.update(amount=60), False),
        (lamp, lambda new: new.discounts.update(amount=50), True),
        (lamp, lambda new: new.charges.create(name="容量拠出金", monthly="容量拠出金単価"), True),
    ]
    for old, change, rises in cases:
        new = revision(old)
        change(new)
        assert draft_review.raises_prices(old, new) is rises


def test_a_version_split_by_days_keeps_the_tax_basis_of_its_neighbours(world):
    old = make_plan("lp")
    (fault,) = revision(old, tax_added=False, split_by_days=True).faults()
    assert "日割りできません" in fault
    approval.publish(revision(old, split_by_days=True), actor=ACTOR)
    correction = approval.copy_to_draft(old, actor=ACTOR, correction=True)
    correction.tax_added = False
    (fault,) = correction.faults()
    assert "その版に合わせてください" in fault


def test_a_plan_cannot_come_to_offer_a_size_without_a_basic_charge(world):
    plan = make_plan("night", basic_steps=[{"up_to": 49, "amount": 2000}]).plan
    plan.clean()
    plan = type(plan).objects.get(pk=plan.pk)
    plan.sizes = "1-50"
    with pytest.raises(ValidationError, match="超える大きさの基本料金がありません"):
        plan.clean()


def test_a_monthly_price_is_shown_with_its_plans_and_judged_against_its_own_last_month(world):
    plan = make_plan("lamp-a").plan
    make_plan("lp", discounts=[{"name": "特別割引", "monthly": "特別割引単価", "per": "usage"}])
    publish_price("燃料費調整単価", "-2.00", "2024-06", "2024-06")
    publish_price("燃料費調整額（最低料金）", "-30", "2024-07")

    def shown(price, name="燃料費調整単価"):
        months = {"first_month": day("2024-07"), "last_month": day("2024-07")}
        return preview(MonthlyPrice.objects.create(name=name, price=Decimal(price), **months))

    world.publish_drafts()
    usual = shown("-1.25")
    assert (usual["warnings"], usual["price_move"]) == ([], Decimal("0.75"))
    ((user, prices, _problem),) = usual["plans"]
    assert (user, prices[-1].base, prices[-1].adjustment) == (plan, 30, Decimal("-1.25"))
    assert "符号と桁" in shown("2.00")["warnings"][0]
    assert "桁を確かめて" in shown("-125")["warnings"][0]
    assert "請求に加わります" in shown("-5", "特別割引単価")["warnings"][0]
    assert "使う料金表はありません" in shown("1", "燃調")["warnings"][0]
