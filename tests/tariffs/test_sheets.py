"""The printed tariff and the month's unit prices, for each shape."""

import re
from decimal import Decimal

import pytest
from django.utils import translation

from core.blocks import text_of
from tariffs import sheets
from tariffs.models import Plan
from tariffs.rating import Prices
from tariffs.unit_prices import unit_prices
from tests.plans import SHAPES
from tests.tariffs.test_explain import BY_AVERAGE, MONTH, PRICES, tariff_of

_SHEETS = (sheets.rates, sheets.discounts, sheets.formulas, sheets.roundings, sheets.proration)


def printed(shape, **changes):
    plan, tariff = Plan(**SHAPES[shape][0]), tariff_of(shape, **changes)
    return [line for sheet in _SHEETS for block in sheet(plan, tariff) for line in text_of(block)]


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        (
            "lamp-a",
            [
                "最低料金（最初の 15kWhまで） ｜ 500.00円",
                "1kWh あたり（15kWh超 120kWhまで） ｜ 20.00円",
                "1kWh あたりの調整単価を、毎月公表します。",
                "最低料金に含まれる 15kWh の分は、1契約あたりの調整額を毎月公表します。",
            ],
        ),
        (
            "night",
            [
                "基本料金（最初の 10kWまで） ｜ 2,000.00円",
                "基本料金（10kW を超える 1kW あたり） ｜ 500.00円",
                "1kWh あたり（昼間、100kWh超） ｜ 45.00円",
                "夜間 ｜ ほかの時間帯に当たらない時間",
            ],
        ),
        ("power", ["夏季 ｜ 7月1日〜9月30日", "基本料金（1kW あたり） ｜ 1,000.00円"]),
        (
            "lp",
            [
                "基本料金（1契約 あたり） ｜ 2,200.00円 ｜ 2,000.00円",
                "1m³ あたり（4.7m³まで） ｜ 770.00円 ｜ 700.00円",
                "消費税 ｜ 1円未満を切り捨て",
            ],
        ),
    ],
)
def test_each_shape_is_printed_with_its_own_figures_in_both_languages(shape, expected):
    assert [line for line in expected if line not in printed(shape)] == []
    with translation.override("en"):
        assert not re.search(r"[぀-鿿（）、]", " ".join(printed(shape)))


@pytest.mark.parametrize(
    ("shape", "untrue"),
    [
        ("lamp-a", "基本料金（|50%|輸入価格|上限はありません"),
        ("lp", "を含みます|料金表は|1 ＋ 消費税率|輸入価格"),
    ],
)
def test_a_sheet_says_nothing_of_what_its_tariff_lacks(shape, untrue):
    changes = {"adjustments": [BY_AVERAGE]} if shape == "lp" else {}
    assert not re.search(untrue, " ".join(printed(shape, **changes)))


def test_a_discount_is_printed_with_its_base_its_cap_and_its_condition():
    (line,) = [line for line in printed("night") if line.startswith("オール電化割引")]
    assert "基本料金、電力量料金の 5% です。 上限は 1か月 1,000.00円 です。 ご使用期間の最終日に" in line


def test_tables_and_charges_before_tax_are_also_shown_with_it():
    lines = printed("lp", blocks=[], tables=[{"label": "A", "basic_charge": 1000, "unit_price": "525.64"}])
    assert lines[1].endswith("1,100.00円 ｜ 578.204円")
    assert any("1か月 330.00円（税抜 300.00円） です。" in line for line in lines)


def test_the_unit_prices_of_lp_gas_have_the_adjustment_and_tax():
    prices = unit_prices(tariff_of("lp", adjustments=[BY_AVERAGE]), Prices(monthly=PRICES.monthly), MONTH)
    # (700 + 12.68) × 1.1, and likewise from 600 and 500.
    assert [price.total for price in prices] == [Decimal("783.948"), Decimal("673.948"), Decimal("563.948")]


def test_the_unit_prices_of_seasons_have_the_levy_on_each_kwh():
    prices = unit_prices(tariff_of("power"), PRICES, MONTH)
    # 30 or 25, with 0.55 and the surcharge of 3.49.
    assert [(price.usage, price.total) for price in prices] == [
        ("夏季", Decimal("34.04")),
        ("その他季", Decimal("29.04")),
    ]


def test_the_unit_prices_begin_above_the_first_charge_and_give_its_adjustment():
    first = unit_prices(tariff_of("lamp-a"), PRICES, MONTH)[0]
    assert (first.usage, first.total) == ("15kWh超 120kWhまで", Decimal("21.99"))  # 20 − 1.50 + 3.49
    assert "1契約あたり −22.55円" in first.steps[1]
