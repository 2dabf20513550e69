"""Documents for plans that the samples do not have: a first charge, bands, kW and LP gas."""

from core import approval
from core.blocks import text_of
from tariffs import comparisons
from tariffs.disclosures import checklist, completeness, drawing
from tariffs.disclosures.models import Disclosure
from tariffs.models import Retailer, TariffVersion
from tariffs.published import PublishedRates
from tests.plans import SHAPES, make_plan
from tests.world import ACTOR, day

TODAY = day("2026-12")
OF_CITY_GAS = ("heat", "pressure", "gas_group")


def draft_for(*plans, body="{{料金表}}\n\n{{調整の計算式}}", unanswered=OF_CITY_GAS):
    disclosure = Disclosure.objects.create(code=plans[0].code, title="重要事項", retailer=plans[0].retailer)
    disclosure.plans.set(plans)
    version = disclosure.versions.create(label="第1版", effective_date=day("2024-04"))
    answers = [item.key for item in checklist.ITEMS if item.key not in unanswered]
    version.sections.create(position=1, title="料金", body=body, answers=answers)
    return version


def text(content):
    return "\n".join(line for block in content for line in text_of(block))


def test_each_shapes_document_can_be_delivered_with_a_true_summary_and_every_discount(world):
    world.complete_retailers()
    Retailer.objects.update(gas_registration="")
    plans = {shape: make_plan(shape).plan for shape in SHAPES}
    version = draft_for(*plans.values())
    approval.publish(version, actor=ACTOR)
    version.refresh_from_db()
    expected = {
        "lamp-a": [
            "最初の15kWhまで月500.00円と、1kWhあたり20.00〜30.00円",
            "毎月公表する燃料費調整",
            "口座振替のとき",
        ],
        "night": ["月2,000.00円から", "単価は時間帯で異なります", "オール電化割引"],
        "power": ["1kWあたり月1,000.00円", "容量拠出金の単価は、月によって変わります", "力率割引"],
        "lp": [
            "月2,200.00円と、使用量1m³あたり550.00〜770.00円（税込）。設備料金（税込で月330.00円）",
            "消費税 ｜ 1円未満",
        ],
    }
    rates = PublishedRates()
    for shape, plan in plans.items():
        assert completeness.lacks(plan, TODAY, rates) == []
        content = text(drawing.draw(version, TODAY, rates, plan).blocks)
        assert [phrase for phrase in expected[shape] if phrase not in content] == []
        assert "上限はありません" not in content


def test_a_document_must_say_how_kilowatts_are_set_and_may_not_give_lp_gas_the_heat_of_city_gas(world):
    world.complete_retailers()
    (gap,) = draft_for(make_plan("power").plan, unanswered=["size"]).faults()
    assert "契約電力とその決め方" in gap
    (fault,) = draft_for(make_plan("lp").plan, body="{{標準熱量}}メガジュール").faults()
    assert "都市ガスの値です" in fault


def test_a_revision_shows_each_changed_figure_and_a_moved_limit_of_a_band_may_be_worse(world):
    old = make_plan("night")

    def revised(rows, where, **values):
        draft = approval.copy_to_draft(old, actor=ACTOR)
        getattr(draft, rows).filter(**where).update(**values)
        return TariffVersion.objects.get(pk=draft.pk)

    for rows, where, values, shown, is_worse in [
        ("basic_steps", {}, {"unit_price": 543}, "543", True),
        ("bands", {"code": "day"}, {"hours": ["08:00-21:00"]}, "08:00", True),
        ("discounts", {}, {"cap": 987}, "987", True),
        ("blocks", {"up_to": 100}, {"up_to": 123}, "123", True),
        ("blocks", {"band": "night"}, {"unit_price": 19}, "19", False),
    ]:
        new = revised(rows, where, **values)
        assert shown in text(comparisons.figure_table(old, new))
        assert comparisons.may_be_worse(old, new) == is_worse
