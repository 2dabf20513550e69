"""Each line of each shape in words. The figures in the sentences are worked by hand in the comments."""

import re
from datetime import date
from decimal import Decimal

import msgspec
import pytest
from django.utils import translation
from msgspec.structs import replace

from tariffs.explain import LABELS, Explainer
from tariffs.explain.bands import band_times
from tariffs.rating import Band, Facts, Kind, Part, Period, Prices, Rating, Size, Tariff, rate
from tests.plans import SHAPES

START, MIDDLE, END, MONTH = date(2024, 6, 11), date(2024, 6, 21), date(2024, 7, 11), date(2024, 7, 1)
MONTHLY = {
    "燃料費調整単価": "-1.5",
    "燃料費調整額（最低料金）": "-22.55",
    "容量拠出金単価": "0.55",
    "平均": "93484",
}
PRICES = Prices(
    lng=Decimal(50000),
    subsidy=Decimal(2),
    surcharge=Decimal("3.49"),
    monthly=tuple((name, Decimal(price)) for name, price in MONTHLY.items()),
)
KILOWATTS = {"night": 12, "power": "0.5"}
BANDS = {"summer": Decimal("50.4"), "day": Decimal(120), "holiday": Decimal(30), "night": Decimal("99.7")}
BY_AVERAGE = {
    "kind": "raw_material",
    "monthly_average": "平均",
    "base_price": 87530,
    "rate": "0.215",
    "per": 100,
}
BY_AVERAGE |= {"average_unit": 10, "difference_unit": 100}


def tariff_of(shape, **changes):
    own, fields = SHAPES[shape]
    names = {"id": 1, "label": "2024", "plan_code": shape, "plan_name": shape, "tax_percent": 10}
    return msgspec.convert({**own, **fields, **names, **changes}, Tariff)


def explained(shape, usage, *, language="ja", split=False, short=False, facts=None, size=None, **changes):
    """The lines of 30 days, or of a first period of 20, as they come back from a stored statement."""
    tariff, start = tariff_of(shape, **changes), MIDDLE if short else START
    size = Size(Decimal(size or KILOWATTS[shape]), "kW") if shape in KILOWATTS else None
    whole = Part(Period(start, END), tariff, size, bands=BANDS if shape == "night" else None)
    parts = [whole]
    if split:
        parts = [replace(whole, period=Period(start, MONTH)), replace(whole, period=Period(MONTH, END))]
    given = {"payment_method": "debit", "options": ("all-electric", "power-factor"), **(facts or {})}
    facts = Facts(Kind.FIRST if short else Kind.REGULAR, start, END, usage, **given)
    rating = rate(parts, facts, PRICES)
    stored = msgspec.json.decode(msgspec.json.encode(rating), type=Rating)
    with translation.override(language):
        explain = Explainer(parts, facts, PRICES, MONTH)
        lines = [explain(line) for line in stored.lines]
        assert lines == [explain(line) for line in rating.lines]
    return lines


def steps(*arguments, **options):
    return {line.label: line.steps for line in explained(*arguments, **options)}


@pytest.mark.parametrize("language", ["ja", "en"])
def test_every_line_of_every_shape_has_clean_words_when_whole_prorated_and_split(language):
    extras = {"subsidised": True, "usage_rounding": "round_yen", "total_rounding": "cut_ten", "slip_fee": 220}
    tables = [{"label": "A", "basic_charge": "1000.000", "unit_price": "525.640", "up_to": "8.0"}]
    tables.append({"label": "B", "basic_charge": 1440, "unit_price": "470.64"})
    cases = [
        ("lamp-a", 9, {"minimum_charge": 900}),
        ("lamp-a", 301, {}),
        ("night", 300, {}),
        ("power", 101, {}),
        ("lp", Decimal("22.5"), {"adjustments": [BY_AVERAGE]}),
        ("lp", Decimal("2.8"), {"blocks": [], "tables": tables}),
        ("lp", 0, {}),
    ]
    codes = set()
    for shape, usage, changes in cases:
        for form in ({}, {"short": True}, {"split": True}, {"short": True, "split": True}):
            facts = {"paper": ("slip",)}
            for line in explained(shape, usage, language=language, facts=facts, **form, **extras, **changes):
                words = " ".join([line.label, line.calculation, *line.steps])
                assert line.steps
                assert not re.search(r"\.\d\d+0\b|\.\d\d+0円|None|%\(|E\+", words), words
                assert language == "ja" or not re.search(r"[぀-鿿（）、]", words), words
                codes.add(line.code)
    of_older_shapes = {"island", "set_discount", "two_year_discount", "two_year_repayment", "tax_share"}
    assert codes == set(LABELS) - of_older_shapes - {"usage_notice_fee", "debit_notice_fee"}


def test_a_first_charge_is_prorated_with_its_usage_and_its_adjustment():
    found = steps("lamp-a", 100, short=True)
    # 20 days of 30: 500 × 2/3 = 333.33, 15 kWh × 2/3 = 10, and −22.55 × 2/3 = −15.03.
    assert found["最低料金"] == [
        "最初の 15kWhまでは、使用量にかかわらず 1か月 500.00円 です。",
        "日割：500.00円 × 20日 ÷ 30日 ＝ 333.33円（1銭未満を切り捨て）",
        "含まれる使用量も日割りして、10kWh とします（四捨五入）。",
    ]
    assert "−22.55円 × 20日 ÷ 30日 ＝ −15.03円" in found["燃料費調整額（最低料金の分）"][1]
    assert found["燃料費調整額"][1] == "最低料金に含まれる 10kWh を超えた分にかけます。"
    # The first block is (120 − 15) × 2/3 = 70 wide.
    assert found["電力量料金（10kWh超 80kWhまで）"][1] == "段階の幅も、日数に応じて日割りしています。"
    assert found["口座振替割引"] == [
        "お支払方法が口座振替のときに適用します。",
        "1契約につき、1か月 55.00円 です。",
    ]


def test_the_surcharge_and_the_subsidy_say_why_they_count_more_than_was_used():
    found = steps("lamp-a", 9, subsidised=True, language="en")
    for label in ("Renewable energy surcharge", "Government subsidy"):
        assert re.fullmatch("You used 9 kWh, .* on 15 kWh.", found[label][1])


def test_a_time_of_use_bill_names_each_band_with_its_hours_and_what_was_measured():
    found = steps("night", 300)
    assert found["基本料金"][1] == "12kW の基本料金：2,000.00円 ＋ 500.00円 × 2 ＝ 3,000.00円"
    assert found["電力量料金（夏の昼間）"][:3] == [
        "夏の昼間：7月1日〜9月30日 平日 09:00〜21:00",
        "休日は土曜日、日曜日、国民の祝日・休日、1月2日〜1月3日、12月30日〜12月31日で、そのほかの日が平日です。",
        "30分ごとの計量値の合計は 50.4kWh です。全体が 300kWh になるよう端数を処理して、50kWh とします。",
    ]
    assert found["電力量料金（昼間、100kWh超）"][0] == "昼間：平日 09:00〜21:00（夏の昼間を除く）"
    assert found["電力量料金（休日）"][0] == "休日：休日 終日"
    # 3,000 + 50 × 50 + 100 × 40 + 20 × 45 + 30 × 25 + 100 × 20 = 13,150.
    assert found["オール電化割引"][1:3] == [
        "対象は基本料金、電力量料金で、13,150.00円 です。",
        "13,150.00円 × 5% ＝ 657.50円",
    ]


def test_a_band_does_not_except_an_earlier_one_that_it_never_meets():
    bands = (
        Band("summer", "夏", dates=("07-01..09-30",)),
        Band("winter", "冬", dates=("12-01..02-29",)),
        Band("sunday", "日曜", days=("sun",), dates=("09-01..10-31",)),
    )
    tariff = replace(tariff_of("power"), bands=bands)
    assert band_times(tariff, bands[1]) == "12月1日〜2月29日"
    assert band_times(tariff, bands[2]) == "9月1日〜10月31日 日曜日 終日（夏を除く）"


def test_seasons_say_that_they_are_split_by_days():
    found = steps("power", 101)
    assert found["基本料金"] == ["1kW あたり 1,000.00円 の、0.5kW 分です。"]
    # 1–10 July is 10 days of 30: 101 ÷ 3 = 33.67.
    assert (
        found["電力量料金（夏季）"][1]
        == "30日のうち 10日が当たるため、使用量 101kWh を日数で按分して 34kWh とします。"
    )
    assert found["容量拠出金"] == [
        "2024年7月分として公表した単価は 0.55円 です。",
        "使用量 101kWh × 0.55円 ＝ 55.55円",
        "55.55円 の 1円未満を切り捨てて、55円 にします。",
    ]


def test_a_block_that_goes_by_size_is_not_called_prorated():
    blocks = [{"up_to": 100, "unit_price": 20}, {"unit_price": 30}]
    found = steps("power", 600, size=5, bands=[], blocks=blocks, blocks_per_size=True)
    assert found["電力量料金（500kWhまで）"][1:] == [
        "この段階は、契約 1kW あたり 100kWhまでで、ご契約は 5kW です。"
    ]


def test_a_capped_discount_shows_each_step_and_falls_back_to_its_japanese_name():
    discount = {
        "name": "割",
        "percent": "3.3",
        "of": ["total"],
        "rounding": "raise_yen",
        "cap": 90,
        "prorated": True,
    }
    found = steps("lp", 3, short=True, language="en", discounts=[discount])
    # 1,333.33 + 3 × 700 + 200 = 3,633.33, and the cap is 90 × 2/3.
    assert found["割"][1:] == [
        "¥3,633.33 × 3.3% = ¥119.89989",
        "¥119.89989, rounded up to the yen, is ¥120.",
        "This is above the cap of ¥90.00 a month once that is prorated, so ¥60.00 is used instead.",
    ]


def test_an_lp_bill_has_tenths_an_average_without_tax_and_each_rounding_by_its_name():
    roundings = {"tax_rounding": "round_yen", "total_rounding": "raise_ten"}
    found = steps("lp", Decimal("8.1"), adjustments=[BY_AVERAGE], **roundings)
    assert found["従量料金（4.7m³超 20m³まで）"] == [
        "4.7m³超 20m³までの分は 3.4m³ で、単価は 600.00円 です。"
    ]
    # 93,480 − 87,530 = 5,950, cut to 5,900, which moves the price by 12.685.
    assert found["原料費調整額"][:4] == [
        "2024年7月分として公表した平均価格は 93,484円 です。",
        "10円単位に四捨五入して、93,480円 とします。",
        "基準価格 87,530円 との差は 5,900円 です（100円未満を切り捨て）。",
        "調整単位料金：700.00円 ＋（5,900円 × 0.215 ÷ 100） ＝ 712.68円（1銭未満を切り捨て）",
    ]
    # 2,000 + 3,290 + 2,040 + 8.1 × 12.68 + 300 = 7,732.708.
    assert found["1円未満の切り捨て"] == [
        "ここまでの合計 7,732.708円 の 1円未満を切り捨てて、7,732円 にします。"
    ]
    assert found["消費税"][1] == "773.20円 の 1円未満を四捨五入して、773円 にします。"
    assert found["10円未満の切り上げ"] == [
        "ここまでの合計 8,505.00円 の 10円未満を切り上げて、8,510円 にします。"
    ]


def test_a_split_period_keeps_charges_with_their_part_unless_they_come_after_the_sum():
    places = [(line.code, line.part) for line in explained("power", 101, split=True)]
    assert [place for place in places if place[0] in ("discount", "charge", "surcharge")] == [
        ("discount", 0),
        ("discount", 1),
        ("surcharge", None),
        ("charge", None),
    ]
