"""Each kind of charge, worked by hand on the plans of `tests.plans`."""

from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from tariffs.rating import Kind, Size
from tariffs.rating.rounding import ROUNDINGS
from tariffs.rating.tariff import STAGES
from tests.plans import SHAPES
from tests.tariffs.rated import amounts, part, rated, tariff, yen

FUEL = {"燃料費調整単価": "-2", "燃料費調整額（最低料金）": "-31"}
FLAT = {"bands": [], "blocks": [{"unit_price": 20}], "charges": [], "discounts": []}


def flat(**changes):
    """1,000 yen for each kW, and 20 for each kWh."""
    return tariff("power", **{**FLAT, **changes})


def off(**fields):
    return [{"name": "割引", **fields}]


@pytest.mark.parametrize(
    ("usage", "total"),
    [
        (0, 500 - 31 - 15 + 45),  # the subsidy of 1 and the surcharge of 3 count the 15 kWh
        (15, 500 - 31 - 15 + 45),
        (16, 500 + 20 - 31 - 2 - 16 + 48),
        (301, 500 + 105 * 20 + 180 * 25 + 30 - 31 - 286 * 2 - 301 + 903),
    ],
)
def test_a_first_charge_is_due_in_full_and_the_blocks_start_above_it(usage, total):
    parts = [part(tariff("lamp-a", subsidised=True))]
    assert rated(parts, usage, monthly=FUEL, surcharge=3, subsidy=1).total == total


def test_a_first_charge_its_usage_and_its_adjustment_are_prorated():
    # 15 days of 30: 250 covers 7.5 → 8 kWh; the first block is 52.5 → 53 wide; 39 kWh are in the second.
    rating = rated([part(tariff("lamp-a"), 15)], 100, Kind.FINAL, monthly=FUEL, payment_method="debit")
    assert amounts(rating, "block") == [53 * 20, 39 * 25]
    assert amounts(rating, "fuel") == yen("-15.50", -92 * 2)
    assert rating.total == 2085 - 55  # 250 + 1,060 + 975 − 199.50; the debit discount is whole


def test_the_surcharge_of_a_split_period_counts_each_parts_covered_usage():
    lamp = tariff("lamp-a")
    parts = [part(lamp, 10, usage=Decimal(20)), part(lamp, 20, after=10, usage=Decimal(0))]
    assert amounts(rated(parts, 20, surcharge=3), "surcharge") == [(20 + 10) * 3]


@pytest.mark.parametrize(("kw", "basic"), [(1, 1200), (6, 1200), (7, 1700), (10, 1700), (12, 1700 + 2 * 500)])
def test_a_stepped_basic_charge_goes_by_size_and_is_halved_without_use(kw, basic):
    steps = [{"up_to": 6, "amount": 1200}, {"amount": 1700, "covers": 10, "unit_price": 500}]
    parts = [part(flat(basic_charge=None, basic_steps=steps), kw=kw)]
    assert (rated(parts, 1).total, rated(parts, 0).total) == (basic + 20, basic / 2)


def test_half_a_kilowatt_pays_half_and_the_power_factor_spares_a_month_without_use():
    parts = [part(tariff("power"), kw="0.5")]
    assert rated(parts, 10, options=("power-factor",)).total == 500 + 250 - 25
    assert rated(parts, 10).total == 500 + 250
    assert rated(parts, 0, options=("power-factor",)).total == 250


def test_a_suspended_part_has_half_its_basic_charge_and_no_power_factor_discount():
    power = tariff("power")
    parts = [part(power, 15, kw=4), part(power, 15, after=15, kw=4, suspended=True)]
    assert rated(parts, 100, options=("power-factor",)).total == 2000 + 2500 - 100 + 1000


def test_seasons_share_the_usage_by_days_unless_it_is_measured():
    days = {"start": date(2024, 6, 21), "kw": 1}  # 10 days of June and 20 of July
    assert amounts(rated([part(tariff("power"), **days)], 100), "block") == [67 * 30, 33 * 25]
    measured = {"summer": Decimal("89.5"), "other": Decimal("10.6")}
    assert amounts(rated([part(tariff("power"), **days, bands=measured)], 100), "block") == [2700, 250]


def test_a_limit_for_each_kilowatt_is_shared_by_seasons_but_not_by_hours():
    def by_size(shape, first, second):
        blocks = [{"band": first, "up_to": 125, "unit_price": 10}, {"band": first, "unit_price": 20}]
        return tariff(shape, blocks_per_size=True, blocks=[*blocks, {"band": second, "unit_price": 1}])

    mix = {"summer": Decimal(300), "other": Decimal(100)}
    rating = rated([part(by_size("power", "summer", "other"), kw=2, bands=mix)], 400)
    assert amounts(rating, "block") == [1880, 2240, 100]  # 250 × 300 ÷ 400 = 187.5 → 188 kWh
    mix = {"day": Decimal(300), "night": Decimal(100)}
    rating = rated([part(by_size("night", "day", "night"), kw=2, bands=mix)], 400)
    assert amounts(rating, "block") == [2500, 1000, 100]
    half = flat(blocks_per_size=True, blocks=[{"up_to": 125, "unit_price": 10}, {"unit_price": 20}])
    assert amounts(rated([part(half, kw="0.5")], 100), "block") == [630, 740]  # 62.5 → 63 kWh


def test_each_band_has_its_own_prorated_blocks_and_cannot_do_without_its_usage():
    bands = {"day": Decimal(80), "night": Decimal(100)}
    rating = rated([part(tariff("night"), 15, kw=12, bands=bands)], 180, Kind.FINAL)
    assert rating.total == 3000 / 2 + 50 * 40 + 30 * 45 + 100 * 20
    with pytest.raises(ValueError, match="usage of each band"):
        rated([part(tariff("night"), kw=12)], 180)


def test_lp_gas_is_prorated_in_tenths_and_then_taxed():
    # 15 days of 30: 1,000; 2.35 → 2.4 m³ at 700; 2.9 at 600; half the equipment fee.
    rating = rated([part(tariff("lp"), 15)], "5.3", Kind.FINAL)
    assert [line.amount for line in rating.lines] == [1000, 1680, 1740, 150, 457]
    assert (rating.total, rating.tax) == (5027, 457)


def test_gas_without_use_pays_its_whole_basic_charge_and_shows_a_fee_of_nothing():
    rating = rated([part(tariff("lp", charges=[{"name": "設備料金", "amount": 0}]))], 0)
    assert (rating.total, amounts(rating, "charge")) == (2200, [0])


def test_a_late_total_raises_the_charge_with_its_tax_and_spares_a_paper_fee():
    rating = rated([part(tariff("lp", late_percent=3, slip_fee=110))], 1, paper=("slip",))
    # 3,000 + 300 of tax; × 1.03 = 3,399.
    assert (rating.total, rating.tax, rating.late_total, rating.late_tax) == (3410, 310, 3509, 319)


def test_a_change_of_tax_rate_shares_a_discount_between_the_rates():
    parts = [
        part(tariff("lp", tax_percent=percent, discounts=off(amount=100, stage="last")), share=(1, 2))
        for percent in (8, 10)
    ]
    # (3,240 − 100) ÷ 2 and (3,300 − 100) ÷ 2
    assert [(tax.total_incl_tax, tax.tax) for tax in rated(parts, 1).taxes] == [(1570, 116), (1600, 145)]


@pytest.mark.parametrize("stage", STAGES)
def test_a_split_never_doubles_a_fixed_amount_or_a_cap(stage):
    rates = flat(
        charges=[{"name": "手数料", "amount": 300, "stage": stage}],
        discounts=off(amount=90, stage=stage) + off(percent=50, of=["usage"], cap=600, stage=stage),
    )
    parts = [part(rates, 10, kw=3), part(rates, 20, after=10, kw=6)]
    assert rated(parts, 300).total == 1000 + 4000 + 6000 + 300 - 90 - 600


def test_inside_the_sum_each_version_has_its_share_and_after_it_the_last_decides():
    def split(stage):
        old, new = (flat(discounts=off(amount=amount, stage=stage)) for amount in (300, 600))
        return amounts(rated([part(old, 10, kw=3), part(new, 20, after=10, kw=3)], 300), "discount")

    assert (split("in_sum"), split("last")) == ([-100, -400], [-600])


@pytest.mark.parametrize(("prorated", "taken"), [(True, [-50, -100]), (False, [-100, -200])])
def test_an_amount_and_a_cap_shrink_with_a_short_period_only_if_prorated(prorated, taken):
    discounts = off(amount=100, prorated=prorated) + off(percent=50, of=["total"], cap=200, prorated=prorated)
    assert amounts(rated([part(flat(discounts=discounts), 15, kw=1)], 50, Kind.FINAL), "discount") == taken


@pytest.mark.parametrize(("stage", "total"), [("in_sum", 3190), ("after_sum", 3080), ("last", 3100)])
def test_a_discount_stands_before_the_floor_before_the_tax_or_after_both(stage, total):
    # 3,000 less 200: raised to 2,900 and taxed; 2,800 taxed; 3,300 less 200.
    rates = tariff("lp", minimum_charge=2900, discounts=off(amount=200, stage=stage))
    assert rated([part(rates)], 1).total == total


def test_a_percentage_is_of_the_lines_that_it_names():
    discounts = [
        {"name": "夜間割", "percent": 10, "of": ["night"]},
        {"name": "長期割", "percent": 1, "of": ["basic", "usage", "夜間割"]},
    ]
    bands = {"day": Decimal(50), "night": Decimal(100)}
    rating = rated([part(tariff("night", discounts=discounts), kw=10, bands=bands)], 150)
    assert amounts(rating, "discount") == [-200, -58]  # 1% of 2,000 + 2,000 + 2,000 − 200


def test_a_charge_may_go_by_size_or_by_a_monthly_price():
    charges = [{"name": "容量", "amount": 70, "per": "size"}, *SHAPES["power"][1]["charges"]]
    rating = rated([part(flat(charges=charges), kw=3)], 101, monthly={"容量拠出金単価": "1.55"})
    assert amounts(rating, "charge") == [210, 156]  # 156.55, cut


def test_a_charge_by_size_counts_ten_amperes_as_a_kilowatt():
    levy = flat(charges=[{"name": "容量", "amount": 70, "per": "size"}])
    thirty_amperes = replace(part(levy, kw=3), size=Size(Decimal(30), "A"))
    assert amounts(rated([thirty_amperes], 100), "charge") == [210]


def test_gas_that_a_first_charge_covers_is_adjusted_only_as_far_as_it_is_used():
    adjustments = [{"kind": "raw_material", "monthly_unit": "調整"}]
    lp = tariff("lp", first_charge=500, first_usage=Decimal("0.5"), adjustments=adjustments)
    assert amounts(rated([part(lp)], Decimal("0.1"), monthly={"調整": "44"}), "raw_material") == [
        Decimal("4.4")
    ]


@pytest.mark.parametrize(
    ("field", "rounding", "code", "expected"),
    [
        # 1,000.55 of basic charge; 7 kWh at 20.11, 0.27 and 3.49 are 140.77, 1.89 and 24.43.
        ("basic_rounding", "cut_yen", "electricity_basic", "1000"),
        ("block_rounding", "round_yen", "block", "141"),
        ("adjustment_rounding", "raise_yen", "fuel", "2"),
        ("usage_rounding", "cut_yen", "usage_rounding", "-0.66"),  # of 142.66
        ("sum_rounding", "raise_yen", "rounding", "0.79"),  # of 1,143.21
        ("surcharge_rounding", "raise_yen", "surcharge", "25"),
        ("total_rounding", "round_ten", "total_rounding", "3"),  # of 1,143 + 24
    ],
)
def test_each_rounding_applies_at_its_own_step(field, rounding, code, expected):
    rates = flat(
        basic_charge="1000.55",
        blocks=[{"unit_price": "20.11"}],
        adjustments=[{"kind": "fuel", "monthly_unit": "調整"}],
        **{field: rounding},
    )
    rating = rated([part(rates, kw=1)], 7, monthly={"調整": "0.27"}, surcharge="3.49")
    assert amounts(rating, code) == yen(expected)


@given(
    tenths=st.integers(0, 3000),
    price=st.decimals(100, 999, places=2),
    tax_rounding=st.sampled_from(["cut_yen", "round_yen", "raise_yen"]),
    sum_rounding=st.sampled_from(["", *ROUNDINGS]),
    percent=st.sampled_from([8, 10]),
)
def test_the_invoices_tax_is_the_tax_that_was_added(tenths, price, tax_rounding, sum_rounding, percent):
    roundings = {"tax_rounding": tax_rounding, "sum_rounding": sum_rounding}
    rates = tariff("lp", blocks=[{"unit_price": price}], tax_percent=percent, **roundings)
    rating = rated([part(rates)], Decimal(tenths) / 10)
    assert amounts(rating, "tax") == [rating.tax]


ANY_ROUNDING = st.sampled_from(["", *ROUNDINGS])
MONEY = st.decimals(0, 20_000, places=2)
DISCOUNTS = st.builds(
    lambda how, rest: {"name": "割引", **how, **rest},
    st.fixed_dictionaries({"amount": MONEY, "per": st.sampled_from(["contract", "usage"])})
    | st.fixed_dictionaries({"percent": st.integers(0, 100), "of": st.sampled_from([["total"], ["basic"]])}),
    st.fixed_dictionaries(
        {
            "stage": st.sampled_from(STAGES),
            "rounding": ANY_ROUNDING,
            "prorated": st.booleans(),
            "cap": st.none() | MONEY,
        }
    ),
)


@given(
    shape=st.sampled_from(list(SHAPES)),
    discounts=st.lists(DISCOUNTS, max_size=3),
    roundings=st.dictionaries(
        st.sampled_from(["basic_rounding", "block_rounding", "usage_rounding", "sum_rounding"]), ANY_ROUNDING
    ),
    kind=st.sampled_from(Kind),
    stretches=st.lists(st.tuples(st.integers(1, 25), st.booleans()), min_size=1, max_size=3),
    count=st.integers(0, 20) | st.integers(0, 3000),
)
def test_whatever_the_shape_lines_add_up_all_usage_is_priced_and_no_bill_is_negative(
    shape, discounts, roundings, kind, stretches, count
):
    rates = tariff(shape, discounts=discounts, **roundings)
    usage = Decimal(count) / 10 if shape == "lp" else count
    more = {"kw": 3} if rates.bands else {}
    if rates.is_time_of_use:
        more["bands"] = {"day": Decimal(3), "holiday": Decimal(2), "night": Decimal(4)}
    parts, after = [], 0
    for days, suspended in stretches:
        parts.append(part(rates, days, after=after, suspended=suspended, **more))
        after += days
    rating = rated(parts, usage, kind, surcharge="3.49")

    assert sum(line.amount for line in rating.lines) == rating.total >= 0
    priced = sum(line.workings["usage"] for line in rating.lines if line.code == "block")
    covered = sum(line.workings["covered"] for line in rating.lines if line.code == "first_charge")
    assert usage - covered <= priced <= usage
