from decimal import Decimal

import pytest

from core import approval
from core.audit import Actor
from core.errors import RefusalError
from core.models import User
from tariffs import draft_review, trade
from tariffs.models import ImportPrice, Plan, Retailer, Subsidy, TariffVersion, TradeStatistic
from tests.world import ACTOR, day


def test_setup_adds_no_user_or_price_and_leaves_staffs_edits_alone(world):
    Retailer.objects.update(name="編集した社名")
    Plan.objects.filter(code="jal-b").update(name="編集したプラン")
    approval.discard(Subsidy.objects.undecided().earliest("first_month"), actor=ACTOR)
    Subsidy.objects.undecided().latest("first_month").delete()
    before = [list(model.objects.values()) for model in (Retailer, Plan, Subsidy, TariffVersion)]
    world.run("setup")
    assert [list(model.objects.values()) for model in (Retailer, Plan, Subsidy, TariffVersion)] == before
    assert not User.objects.exists()
    assert not ImportPrice.objects.exists()


def test_only_a_second_person_approves_unless_that_is_turned_off(world, settings):
    author = Actor.of(world.staff("author"))
    draft = approval.copy_to_draft(TariffVersion.objects.current().first(), actor=author, correction=True)
    with pytest.raises(RefusalError, match="本人は承認できません"):
        approval.publish(draft, actor=author)
    settings.SECOND_APPROVER = False
    approval.publish(draft, actor=author)
    assert draft in TariffVersion.objects.current()
    assert draft.supersedes not in TariffVersion.objects.current()


def test_a_version_that_clashes_or_is_corrected_twice_is_refused(world):
    with pytest.raises(RefusalError, match="重なります"):
        world.version("jal-b")
    late = world.version("jal-b", correction=True, publish=False)
    world.version("jal-b", correction=True)
    with pytest.raises(RefusalError, match="最新の内容ではありません"):
        approval.publish(late, actor=ACTOR)


def test_a_version_with_a_gap_cannot_be_published(world):
    draft = world.version("jal-b", correction=True, publish=False)
    draft.blocks.filter(up_to=None).delete()
    with pytest.raises(RefusalError, match="300 を超える使用量の料金がありません"):
        approval.publish(draft, actor=ACTOR)


def warnings(row):
    return list(draft_review.warnings(row, draft_review.figures(draft_review.baseline(row), row)))


def test_swapped_digits_are_caught_by_the_jump_at_the_table_boundary(world):
    assert warnings(world.version("kyuden-gas", correction=True, publish=False)) == []
    found = warnings(world.version("kyuden-gas", correction=True, unit_prices={1: "223.10"}, publish=False))
    assert found == [
        "料金表Aと料金表Bの境目（15m³）で、料金に 134.90円の段差があります。",
        "料金表Bと料金表Cの境目（30m³）で、料金に 270.00円の段差があります。",
    ]


def test_a_rate_that_moves_by_more_than_a_fifth_is_warned_of(world):
    assert warnings(world.version("jal-b", correction=True, unit_prices={0: "22.02"}, publish=False)) == []
    (found,) = warnings(world.version("jal-b", correction=True, unit_prices={0: "22.03"}, publish=False))
    assert "18.35 から 22.03" in found


def test_trade_statistics_give_the_three_month_weighted_average(world):
    for month, quantity, value in [
        ("2024-01", 1000, 90000),
        ("2024-02", 3000, 288000),
        ("2024-03", 1000, 95073),
    ]:
        TradeStatistic.objects.create(month=day(month), lng_quantity=quantity, lng_value=value)
    draft = trade.draft_prices(day("2024-06"), actor=ACTOR)
    # Rounded to the yen first, 94,614.6 would go on to 94,620 for gas instead of 94,610.
    assert (draft.lng, draft.lpg, draft.status) == (Decimal("94614.6"), None, "draft")
    with pytest.raises(RefusalError, match="2024年4月"):
        trade.draft_prices(day("2024-07"), actor=ACTOR)


def test_a_price_is_replaced_only_as_a_correction_and_stays_as_history(world):
    world.load("prices", "month,lng\n2024-07,90000\n")
    assert world.load("prices", "month,lng,lpg\n2024-07,90000,80000\n").counts["updated"] == 1
    assert "90000" in world.load("prices", "month,lng\n2024-07,91000\n", fails=True).err
    assert (
        "同じファイル"
        in world.load("prices", "month,lng\n2024-07,91000\n2024-07,92000\n", "--correct", fails=True).err
    )
    world.load("prices", "month,lng\n2024-07,91000\n", "--correct")
    assert list(ImportPrice.objects.current().values_list("lng", "lpg")) == [(91000, 80000)]
    assert ImportPrice.objects.count() == 3


@pytest.mark.parametrize("earlier", ["", "2024-06,85000,85000,79300,10400\n"])
def test_any_price_that_is_a_digit_off_is_refused_until_it_is_confirmed(world, earlier):
    rows = "2024-07,8500,8500,7930,1040\n2024-08,850000,850000,793000,104000\n"
    content = f"month,lng,lpg,crude,coal\n{earlier}{rows}"
    assert world.load("prices", content, fails=True).err.count("--confirm") == 8
    world.load("prices", content, "--confirm")
    assert world.load("prices", content).counts["added"] == 0


def test_a_usual_price_is_doubted_after_one_ten_times_as_high(world):
    world.load("prices", "month,lng\n2024-07,250000\n", "--confirm")
    assert "2024-07 分の 250,000 円" in world.load("prices", "month,lng\n2024-08,25000\n", fails=True).err


def test_the_review_warns_of_a_price_that_is_a_digit_off_with_no_month_to_compare(world):
    (found,) = warnings(ImportPrice.objects.create(month=day("2024-07"), lng=Decimal(8500)))
    assert found.startswith("LNG（円/t）の 8,500 は、通常の範囲")
