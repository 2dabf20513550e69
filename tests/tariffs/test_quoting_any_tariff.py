"""Quotes by file, by the API and on a plan's page, for each shape of tariff."""

from decimal import Decimal

import pytest

from core.tables.cells import CellError
from tariffs.band_usage import parse_bands
from tests.plans import make_plan, publish_price
from tests.world import day

PERIOD = {"from": "2024-05-10", "to": "2024-06-10"}
NIGHT = {"plan": "night", "size": "12kW"}
# Basic 2,000 + 2 × 500. Day 100 × 40 + 38 × 45 = 5,710. Night 208 × 20 = 4,160. Surcharge 346 × 3.49 → 1,207.
BANDED = 3000 + 5710 + 4160 + 1207
ALL_ELECTRIC = 12226 + 1207  # 12,870 less 5% is 12,226.5
LAMP = 500 + 85 * 20 + 85 * 1 + 10 + 349  # 100 kWh, with adjustments of 1 a kWh and 10 for the first 15


@pytest.fixture
def shapes(world):
    world.today = day("2024-06-15")
    for shape in ("lamp-a", "night", "power", "lp"):
        make_plan(shape)
    for name, price in (("燃料費調整単価", 1), ("燃料費調整額（最低料金）", 10), ("容量拠出金単価", 2)):
        publish_price(name, price, last="2024-06")


def quoted(world, *rows):
    file = world.file([{"id": number, **PERIOD, **row} for number, row in enumerate(rows)])
    return [
        int(row["total"]) if row["total"] else row["error"]
        for row in world.run("quote", file, fails=None).rows
    ]


@pytest.mark.parametrize(
    "cell",
    [
        "day=1,138 night=20.5",
        "day: 1138, night: 20.5",
        "ｄａｙ＝1138、night=20.5",
        '{"day":1138,"night":20.5}',
    ],
)
def test_bands_are_read_as_people_and_scripts_write_them(cell):
    assert parse_bands(cell) == {"day": 1138, "night": Decimal("20.5")}


@pytest.mark.parametrize("cell", ["138 208", "day=1 day=2", "day=-1", "day="])
def test_unclear_bands_are_refused(cell):
    with pytest.raises(CellError):
        parse_bands(cell)


def test_a_file_quotes_each_shape(world, shapes):
    assert quoted(
        world,
        {**NIGHT, "bands": "day=138 night=208"},
        {
            **NIGHT,
            "usage": 346,
            "usage_day": 138,
            "usage_night": 208,
            "usage_summer": 0,
            "options": "オール電化割引",
        },
        {"plan": "lamp-a", "usage": 100},
        {"plan": "lamp-a", "bands": "day=40 night=60", "payment_method": "口座振替"},
        {"plan": "power", "size": "0.5", "usage": 10, "options": "power-factor"},
        {"plan": "lp", "usage": "5.79"},
    ) == [
        BANDED,
        ALL_ELECTRIC,
        LAMP,
        LAMP - 55,
        500 - 25 + 250 + 34 + 20,  # basic less 5%, 10 × 25, surcharge, levy
        6809,  # 5.7 m³: 2,000 + 4.7 × 700 + 600 + 300 = 6,190, and 10%
    ]
    assert quoted(world, {**NIGHT, "使用量（昼間）": 138, "usage_night": 208}) == [BANDED]
    assert "usage_nite" in quoted(world, {**NIGHT, "usage_day": 138, "usage_nite": 208})[0]


def test_a_row_that_lacks_what_its_tariff_needs_names_it(world, shapes):
    refusals = {
        "summer, day, holiday, night": {**NIGHT, "usage": 300},
        "合計（346）": {**NIGHT, "usage": 300, "bands": "day=138 night=208"},
        "次のいずれか": {**NIGHT, "bands": "peak=1"},
        "一方に": {**NIGHT, "bands": "day=1", "usage_day": 1},
        "all-electric": {**NIGHT, "bands": "day=1", "options": "solar"},
        "値が必要": {"plan": "lp"},
        "debit, card, slip": {"plan": "lp", "usage": 1, "payment_method": "sms"},
        "2024-07 分の「容量拠出金単価」": {
            "plan": "power",
            "size": 1,
            "usage": 1,
            "from": "2024-06-10",
            "to": "2024-07-10",
        },
    }
    for cause, error in zip(refusals, quoted(world, *refusals.values()), strict=True):
        assert cause in error


def test_the_api_describes_and_quotes_each_shape(client, shapes):
    make_plan("lp", code="fine", blocks=[{"unit_price": Decimal("700.1234")}])
    plans = {plan["code"]: plan for plan in client.get("/api/v1/plans/").json()["results"]}
    assert repr(plans["power"]["sizes"][:3]) == "[0.5, 1, 2]"
    assert repr([block["up_to"] for block in plans["lp"]["blocks"]]) == "[4.7, 20, None]"
    assert plans["fine"]["blocks"][0]["unit_price"] == "700.1234"
    assert (plans["lp"]["tax_added"], plans["lamp-a"]["first_usage"]) == (True, 15)
    assert plans["night"]["bands"][1]["hours"] == ["09:00-21:00"]
    assert [option["code"] for option in plans["night"]["options"]] == ["all-electric"]
    assert plans["power"]["monthly_prices"] == ["容量拠出金単価"]

    def post(**given):
        return client.post("/api/v1/quotes/", {**PERIOD, **given}, content_type="application/json").json()

    assert post(**NIGHT, bands={"day": 138, "night": 208}, options=["all-electric"])["total"] == ALL_ELECTRIC
    assert post(plan="lamp-a", usage=100, payment_method="debit")["total"] == LAMP - 55
    assert "holiday" in post(**NIGHT, usage=300)["bands"]


def test_a_plans_page_asks_for_what_its_bill_depends_on(client, shapes):
    def total(plan, **query):
        return client.get(f"/plans/{plan}/", query).context["result"].rating.total

    bands = {"usage_day": 138, "usage_night": 208, "usage_holiday": 0}  # June has no summer days
    assert total("night", size=12, **bands, **{"option_all-electric": "on"}) == ALL_ELECTRIC
    assert total("lamp-a", usage=100, payment_method="debit") == LAMP - 55
    assert total("power", usage=10, size="0.5") == 500 + 250 + 34 + 20
    assert total("lp", usage="5.7") == 6809
