import pytest

from core import approval
from tests.world import ACTOR, NEUTRAL, day


def quote(world, **row):
    (result,) = world.run("quote", world.file([{"id": "x", **NEUTRAL, **row}]), fails=None).rows
    return result


def test_a_refused_row_fails_the_command_and_does_not_stop_the_others(world):
    row = {"plan": "kyuden-gas", "from": "2024-06-10", "to": "2024-07-10", **NEUTRAL}
    rows = [{"id": name, "usage": usage, **row} for name, usage in (("c", 20), ("b", -3), ("a", 0))]
    result = world.run("quote", world.file(rows), fails=True)
    assert [(row["id"], row["total"]) for row in result.rows] == [("c", "5475"), ("b", ""), ("a", "813")]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ({"plan": "kyuden-gas", "from": "2019-09-10", "to": "2019-10-10"}, "消費税率 8%"),
        (
            {"plan": "smart-family", "size": "30A", "from": "2024-02-10", "to": "2024-03-10"},
            "料金表がありません",
        ),
        ({"plan": "smart-family", "size": "30A", "from": "2024-06-10", "to": "2024-07-26"}, "46 日"),
        ({"plan": "smart-family", "size": "30A", "from": "2027-04-10", "to": "2027-05-10"}, "再エネ賦課金"),
        ({"plan": "smart-family"}, "契約の大きさ"),
        ({"plan": "jal-c", "size": "50kVA"}, "6-49"),
        ({"plan": "jal-c", "size": "30A"}, "6-49"),
        ({"plan": "tosu-summer-1", "size": "125"}, "125kW"),
        ({"plan": "kyuden-gas", "electricity": "35A"}, "列「electricity」 値「35A」"),
        ({"plan": "kyuden-gas-m", "electricity": "30A"}, "bulk"),
        ({"plan": "no-such"}, "列「plan」 値「no-such」"),
        ({"plan": "kyuden-gas", "usage": "NaN"}, "数値として読めません"),
        ({"plan": "kyuden-gas", "lng": "94.610"}, "範囲"),
    ],
)
def test_a_row_that_cannot_be_rated_names_its_cause(world, row, cause):
    result = quote(world, **{"from": "2024-06-10", "to": "2024-07-10", "usage": 20, **row})
    assert cause in result["error"]
    assert result["total"] == ""


def test_stored_prices_fill_in_for_those_that_a_row_lacks(world):
    world.prices("2024-07", "2024-07")
    # LNG 95,000 × 0.9423 + 85,000 × 0.062 = 94,788.5 → 94,790; 9,400 × 0.000891 = 8.3754 → 240.47 a m³.
    row = quote(
        world, plan="kyuden-gas", usage=20, lng=95000, lpg="", **{"from": "2024-06-10", "to": "2024-07-10"}
    )
    assert int(row["total"]) == 1133 + 4809 - 300


def test_a_version_applies_to_the_whole_period_unless_it_is_split_by_days(world):
    row = {"plan": "kyuden-gas", "usage": 21, "from": "2024-06-10", "to": "2024-07-10"}
    world.version("kyuden-gas", effective_date=day("2024-07-01"), unit_prices={1: "240"})
    assert int(quote(world, **row)["total"]) == 1133 + 21 * 240 - 300
    world.version("kyuden-gas", correction=True, split_by_days=True)
    # 20 and 10 days: 755.33 + 14 × 232.10 + 377.66 + 7 × 240 = 6,062.39.
    assert int(quote(world, **row)["total"]) == 6062 - 300


def test_a_cap_limits_the_average_price(world):
    draft = world.version("kyuden-gas", correction=True, publish=False)
    draft.adjustments.update(cap=95350)
    approval.publish(draft, actor=ACTOR)
    row = quote(world, plan="kyuden-gas", usage=20, lng=150000, **{"from": "2024-06-10", "to": "2024-07-10"})
    assert int(row["total"]) == 1133 + 4820 - 300  # 10,000 × 0.000891 = 8.91 → 241.01 a m³


def test_an_id_that_looks_like_a_formula_stays_text(world):
    row = quote(world, id="=1+1", plan="kyuden-gas", usage=0, **{"from": "2024-06-10", "to": "2024-07-10"})
    assert row["id"] == "'=1+1"
