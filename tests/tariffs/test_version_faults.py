"""Versions that are never saved, each one slip away from a sound one."""

from datetime import date
from decimal import Decimal

import pytest

from tariffs.models import Plan, TariffVersion
from tariffs.models.faults import version_faults
from tests.plans import SHAPES

TABLE = {"label": "A", "basic_charge": 900, "unit_price": 200}
FORMULA = {"kind": "fuel", "lng": 1, "base_price": 27400, "rate": 1, "per": 1000, "average_unit": 100}
PUBLISHED = {"kind": "fuel", "monthly_unit": "調整単価"}
DAY = {"code": "day", "name": "昼間", "hours": ["08:00-22:00"]}
REST = {"code": "rest", "name": "そのほか"}


def places(shape, **changes):
    """Where the faults are: the table, the row and the field of each."""
    own, fields = SHAPES[shape]
    fields = {"tax_percent": 10, "effective_date": date(2024, 4, 1), **fields, **changes}
    rows = {}
    for name in TariffVersion.ROWS:
        model = TariffVersion._meta.get_field(name).related_model
        rows[name] = [model(**row) for row in fields.pop(name, [])]
    version = TariffVersion(plan=Plan(**own), **fields)
    return [(table, fault.row, fault.field) for table, fault in version_faults(version, rows)]


def banded(*bands, **fields):
    return {"bands": bands, "blocks": [{"band": band["code"], "unit_price": 20} for band in bands], **fields}


def limits(*each):
    return [{"up_to": up_to, "unit_price": 20} for up_to in each]


def steps(*each):
    return {"basic_charge": None, "basic_steps": [{"up_to": up_to, "amount": 900} for up_to in each]}


def discount(**fields):
    return {"discounts": [{"name": "割引", **fields}]}


@pytest.mark.parametrize(
    ("shape", "changes"),
    [
        *((shape, {}) for shape in SHAPES),
        ("power", steps(10, 49)),
        ("power", banded({**DAY, "hours": ["00:00-08:00", "22:00-24:00"]}, {**REST, "hours": DAY["hours"]})),
        ("power", banded({**DAY, "dates": ["2026-08-14"]}, REST)),
        ("lamp-a", {"adjustments": [{**FORMULA, "first_rate": 2}]}),
        ("lp", discount(percent=3, of=["basic", "設備料金"])),
        ("lp", {"basic_charge": None, "blocks": [], "tables": [TABLE]}),
    ],
)
def test_a_sound_version_has_no_fault(shape, changes):
    assert places(shape, **changes) == []


@pytest.mark.parametrize(
    ("shape", "changes", "place"),
    [
        ("lamp-a", {"blocks": []}, ("blocks", None, "")),
        ("lp", {"blocks": []}, ("tables", None, "")),
        ("lp", {"basic_charge": None, "tables": [TABLE]}, ("blocks", None, "")),
        ("lp", {"blocks": [], "tables": [TABLE]}, ("", None, "basic_charge")),
        ("power", {"basic_charge": None, "tables": [TABLE]}, ("tables", None, "")),
        ("night", {"basic_steps": []}, ("", None, "basic_charge")),
        ("night", {"basic_charge": 100}, ("", None, "basic_charge")),
        ("power", steps(10, 48), ("basic_steps", 1, "up_to")),
        ("power", steps(10, 10, None), ("basic_steps", 1, "up_to")),
        ("lamp-a", steps(None), ("basic_steps", None, "")),
        ("night", {"basic_steps": [{"amount": 900, "covers": 10}]}, ("basic_steps", 0, "unit_price")),
        ("lamp-a", {"blocks": limits(15, None)}, ("blocks", 0, "up_to")),
        ("lamp-a", {"blocks": limits(Decimal("120.5"), None)}, ("blocks", 0, "up_to")),
        ("lamp-a", {"blocks": limits(300, 120, None)}, ("blocks", 1, "up_to")),
        ("lamp-a", {"first_usage": 0}, ("", None, "first_usage")),
        ("lp", {"first_usage": 2}, ("", None, "first_charge")),
        ("power", {"first_charge": 500, "first_usage": 15}, ("", None, "first_charge")),
        ("lp", {"blocks_per_size": True}, ("", None, "blocks_per_size")),
        ("lp", {"two_year_discount": 777}, ("", None, "two_year_discount")),
        ("power", {"month_days": 31}, ("", None, "month_days")),
        ("lp", {"set_discount": "bulk"}, ("discount_rows", None, "")),
    ],
)
def test_prices_that_leave_a_gap_or_would_be_passed_over_are_refused(shape, changes, place):
    assert places(shape, **changes) == [place]


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        (banded({**DAY, "hours": ["08:15-22:00"]}, REST), ("bands", 0, "hours")),
        (banded({**DAY, "hours": ["8:00-22:00"]}, REST), ("bands", 0, "hours")),
        (banded({**DAY, "hours": ["08:00-08:00"]}, REST), ("bands", 0, "hours")),
        (banded({**DAY, "hours": "08:00-22:00"}, REST), ("bands", 0, "hours")),
        (banded({**DAY, "days": ["weekday"]}, REST), ("bands", 0, "days")),
        (banded({**DAY, "dates": ["07-01..09-31"]}, REST), ("bands", 0, "dates")),
        (banded({**DAY, "dates": ["2026-09-30..2026-07-01"]}, REST), ("bands", 0, "dates")),
        (banded({**DAY, "code": "total"}, REST), ("bands", 0, "code")),
        (banded(REST, DAY), ("bands", 1, "code")),
        (banded({**DAY, "hours": [], "dates": ["03-01..02-28"]}), ("bands", None, "")),  # 29 February
        # A national holiday on a Monday is neither.
        (
            banded({**DAY, "hours": [], "days": ["working"]}, {**REST, "days": ["sat", "sun"]}),
            ("bands", None, ""),
        ),
        ({**banded(DAY), "bands": [DAY, REST]}, ("bands", 1, "code")),
        ({**banded(DAY, REST), "bands": [REST]}, ("blocks", 0, "band")),
        (banded(DAY, REST, holiday_weekdays=["土"]), ("", None, "holiday_weekdays")),
        (banded(DAY, REST, extra_holidays=["01-02"]), ("", None, "extra_holidays")),
    ],
)
def test_bands_must_be_well_written_priced_reachable_and_leave_no_half_hour_out(changes, place):
    assert places("power", **changes) == [place]


@pytest.mark.parametrize(
    ("row", "field"),
    [
        ({**FORMULA, "per": None}, "per"),
        ({**FORMULA, "monthly_average": "平均価格"}, "monthly_average"),
        ({**FORMULA, "first_rate": 2}, "first_rate"),
        ({**PUBLISHED, "base_price": 27400}, "base_price"),
        ({**PUBLISHED, "monthly_first": "最低料金の分"}, "monthly_first"),
        ({**PUBLISHED, "kind": "raw_material"}, "kind"),
    ],
)
def test_an_adjustment_is_a_whole_formula_or_a_monthly_price(row, field):
    assert places("power", adjustments=[row]) == [("adjustments", 0, field)]


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({}, "amount"),
        ({"amount": 55, "percent": 3, "of": ["basic"]}, "percent"),
        ({"amount": 55, "of": ["basic"]}, "of"),
        ({"amount": 55, "per": "size"}, "per"),
        ({"amount": 55, "payment_methods": ["cash"]}, "payment_methods"),
        ({"amount": 55, "option": "オール電化"}, "option"),
        ({"percent": 3}, "of"),
        ({"percent": 101, "of": ["basic"]}, "percent"),
        ({"percent": 3, "of": ["basic"], "per": "usage"}, "per"),
        ({"percent": 3, "of": ["energy"]}, "of"),
        ({"percent": 3, "of": ["割引"]}, "of"),
        ({"percent": 3, "of": ["surcharge"], "stage": "last"}, "of"),
        ({"percent": 3, "of": ["adjustment"]}, "of"),
    ],
)
def test_a_discount_has_one_amount_and_names_only_what_stands_above_it(fields, field):
    assert places("lp", **discount(**fields)) == [("discounts", 0, field)]


def test_a_percentage_inside_the_sum_cannot_be_of_a_charge_that_comes_last():
    assert places("power", **discount(percent=3, of=["容量拠出金"])) == [("discounts", 0, "of")]
    assert places("power", **discount(percent=3, of=["容量拠出金"], stage="last")) == []
