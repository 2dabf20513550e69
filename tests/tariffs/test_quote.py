import pytest

from core import approval
from tests.world import ACTOR, EXAMPLES, NEUTRAL, day, parse


def quote(world, **row):
    (result,) = world.run("quote", world.file([{"id": "x", **NEUTRAL, **row}]), fails=None).rows
    return result


def test_every_worked_example_is_matched(world):
    result = world.run("quote", EXAMPLES / "quotes.csv", fails=True)
    got = [{**row, "error": row["error"] and "refused"} for row in result.rows]
    assert got == parse((EXAMPLES / "quotes.expected.csv").read_text())


# Table B with no adjustment, 23 m³, less 300 yen:
#   at  8%: 1,112.40 + 227.88 × 23 = 6,353.64 → 6,353 − 300 = 6,053
#   at 10%: 1,133.00 + 232.10 × 23 = 6,471.30 → 6,471 − 300 = 6,171
@pytest.mark.parametrize(
    ("start", "end", "total", "tax"),
    [
        ("2019-09-30", "2019-10-31", 6053, 448),
        # 1 October to 31 October is one month, and to 1 November two: 3,026 + 3,085; tax 224 + 280.
        ("2019-09-30", "2019-11-01", 6111, 504),
        # From 29 September, both 31 October and 1 November are in the second month: all at 8%.
        ("2019-09-28", "2019-11-01", 6053, 448),
        ("2019-10-01", "2019-11-01", 6171, 561),
    ],
)
def test_october_2019_is_shared_between_the_tax_rates_by_months(world, start, end, total, tax):
    row = quote(world, plan="kyuden-gas-m", usage=23, electricity="bulk", **{"from": start, "to": end})
    assert (int(row["total"]), int(row["tax"])) == (total, tax)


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


def test_tosu_uses_the_general_tariff_in_winter_once_it_is_published(world):
    world.publish_drafts()
    # 56,000 × 1.0057 = 56,319.2 → 56,320: no adjustment. Table B: 1,740.20 + 188.74 × 35 = 8,346.10.
    dates = {"from": "2024-11-14", "to": "2024-12-13"}
    row = quote(world, plan="tosu-summer-2", size="10m3", usage=35, lng=56000, lpg=56000, **dates)
    # 2 January is closed, and so are the 3rd and the weekend after it.
    assert (row["total"], row["late_total"], row["due_date"]) == ("8346", "8596", "2025-01-06")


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
