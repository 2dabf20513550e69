"""Why a bill changed, for tariffs of each shape. Periods have 30 days, and the surcharge is nil."""

from datetime import timedelta
from decimal import Decimal
from itertools import product

from msgspec.structs import replace

from billing.statements.display.comparison import causes
from billing.statements.document import Addressee, Basis, Document, Inputs, Issuer, store_parts
from core.dates import Period
from tariffs.rating import Adjustment, Band, Block, Facts, Kind, Modifier, Part, Prices, Tariff, rate
from tests.world import day


def tariff(name, **fields):
    common = {"id": 1, "label": "", "fuel": "electricity", "tax_percent": 10, "basic_charge": Decimal(1000)}
    return Tariff(plan_code=name, plan_name=name, **common | fields)


FLAT = tariff("flat", blocks=(Block(Decimal(30)),))
NIGHT = tariff(
    "night",
    bands=(Band("day", "昼間", hours=("08:00-22:00",)), Band("night", "夜間")),
    blocks=(Block(Decimal(40), band="day"), Block(Decimal(20), band="night")),
)
SEASONS = tariff(
    "seasons",
    bands=(Band("summer", "夏季", dates=("07-01..09-30",)), Band("other", "その他季")),
    blocks=(Block(Decimal(30), band="summer"), Block(Decimal(25), band="other")),
)
LEVIED = replace(
    FLAT,
    plan_name="levied",
    adjustments=(Adjustment("fuel", monthly_unit="fuel"),),
    charges=(Modifier("容量拠出金", monthly="levy", per="usage"),),
)
DISCOUNTED = replace(
    FLAT,
    discounts=(
        Modifier("長期割引", percent=Decimal(10), of=("usage",)),
        Modifier("口座振替割引", amount=Decimal(55), stage="last", payment_methods=("debit",)),
    ),
)
LP = tariff(
    "lp",
    fuel="gas",
    usage_places=1,
    tax_added=True,
    blocks=(Block(Decimal(600)),),
    adjustments=(Adjustment("raw_material", monthly_unit="fuel"),),
    charges=(Modifier("設備料金", amount=Decimal(300)),),
)


def bill(terms, usage, *, start="2024-05-01", days=30, bands=None, method="", **monthly):
    period = Period(day(start), day(start) + timedelta(days))
    parts = [Part(period, terms, bands=bands and {code: Decimal(kwh) for code, kwh in bands.items()})]
    facts = Facts(Kind.REGULAR, *period, usage, payment_method=method)
    named = tuple((name, Decimal(price)) for name, price in monthly.items())
    prices = Prices(surcharge=None if terms.fuel == "gas" else Decimal(0), monthly=named)
    inputs = Inputs(Addressee("", "", "", ""), facts, store_parts(parts))
    return Document(Basis(Issuer(""), (terms,), prices), inputs, rate(parts, facts, prices))


def told(old, new):
    return {cause.label: (cause.amount, cause.detail) for cause in causes(old, new) if cause.amount}


def test_moving_usage_to_the_night_is_a_cause_apart_from_using_more():
    old = bill(NIGHT, 200, bands={"day": 100, "night": 100})
    new = bill(NIGHT, 300, bands={"day": 75, "night": 225})
    assert told(old, new) == {
        "ご使用量": (3000, "1 日あたり 6.67 → 10 kWh"),  # 50 × 40 + 50 × 20
        "使った時間帯": (-1500, "昼間 50% → 25%、夜間 50% → 75%"),  # 75 × (20 − 40)
    }


def test_the_coming_of_summer_is_a_cause():
    # 10 of the 30 days are in July: 100 × (30 − 25).
    assert told(bill(SEASONS, 300), bill(SEASONS, 300, start="2024-06-11")) == {
        "季節": (500, "夏季 0% → 33%、その他季 100% → 67%")
    }


def test_giving_way_to_the_off_season_plan_is_the_seasons_doing():
    summer = tariff("summer", blocks=(Block(Decimal(20)),), season=(4, 11, "flat"))
    old = bill(summer, 100, start="2024-10-10")
    assert told(old, bill(FLAT, 100, start="2024-11-09")) == {"季節": (1000, "summer → flat")}
    assert list(told(old, bill(FLAT, 100, start="2024-09-10"))) == ["料金表・契約内容"]


def test_a_published_adjustment_is_the_fuel_cause_and_a_levy_has_its_own_name():
    assert told(bill(LEVIED, 100, fuel=-2, levy=1), bill(LEVIED, 100, fuel=1, levy="1.5")) == {
        "燃料価格": (300, "1kWh あたり −2.00円 → 1.00円"),
        "容量拠出金": (50, "1kWh あたり 1.00円 → 1.50円"),
    }


def test_each_discount_that_moved_is_named():
    assert told(bill(DISCOUNTED, 100, method="debit"), bill(DISCOUNTED, 200, method="card")) == {
        "ご使用量": (3000, "1 日あたり 3.33 → 6.67 kWh"),
        "割引": (-300 + 55, "長期割引 −300円 → −600円、口座振替割引 −55円 → 0円"),
    }


def test_on_prices_before_tax_each_cause_includes_its_tax_and_tenths_count():
    dearer = replace(LP, charges=(Modifier("設備料金", amount=Decimal(400)),))
    assert told(bill(LP, 3, fuel=0), bill(dearer, Decimal("4.5"), days=33, fuel=20)) == {
        "日数": (198, "30日 → 33日"),  # 0.3 × 600 × 1.1
        "ご使用量": (792, "1 日あたり 0.1 → 0.14 m³"),  # 1.2 × 600 × 1.1
        "燃料価格": (99, "1m³ あたり 0.00円 → 20.00円（税抜）"),  # 4.5 × 20 × 1.1
        "設備料金": (110, ""),
    }


def test_a_new_tax_rate_is_a_cause_where_tax_is_added():
    # 2% of 1,000 + 1,800 + 300.
    old, new = bill(replace(LP, tax_percent=8), 3, fuel=0), bill(LP, 3, fuel=0)
    assert told(old, new) == {"消費税率": (62, "8% → 10%")}


def test_a_change_of_shape_is_put_down_to_the_plan_and_not_to_fuel_or_bands():
    night, levied = bill(NIGHT, 100, bands={"night": 100}), bill(LEVIED, 100, fuel=2, levy=1)
    assert told(night, levied) == {
        "容量拠出金": (100, "1kWh あたり 0.00円 → 1.00円"),
        "料金表・契約内容": (1200, "night → levied"),  # 100 × (30 + 2 − 20)
    }
    assert told(levied, night) == {
        "容量拠出金": (-100, "1kWh あたり 1.00円 → 0.00円"),
        "料金表・契約内容": (-1200, "levied → night"),
    }


def test_the_causes_add_up_between_any_two_shapes_with_or_without_usage():
    bills = [
        bill(NIGHT, 0),
        bill(NIGHT, 211, days=33, bands={"day": 70, "night": 141}),
        bill(SEASONS, 0),
        bill(SEASONS, 97, start="2024-09-20"),
        bill(LEVIED, 301, fuel="-1.23", levy="0.77"),
        bill(replace(DISCOUNTED, tax_added=True), 123, days=28, method="debit"),
    ]
    for old, new in product(bills, repeat=2):
        assert sum(cause.amount for cause in causes(old, new)) == new.rating.total - old.rating.total
    assert [told(each, each) for each in bills] == [{}] * len(bills)
