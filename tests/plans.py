"""Fictional plans, one of each shape, with round figures so that bills are easy to work by hand."""

from datetime import date
from decimal import Decimal

from core import approval
from tariffs.models import MonthlyPrice, Plan, Retailer, TariffVersion
from tests.world import ACTOR, day

DEBIT_DISCOUNT = {
    "name": "口座振替割引",
    "name_en": "Debit discount",
    "amount": 55,
    "stage": "last",
    "payment_methods": ["debit"],
}

# Each is the plan's own fields, then its version's fields and rows.
SHAPES = {
    "lamp-a": (
        {"fuel": "electricity"},
        {
            "first_charge": 500,
            "first_usage": 15,
            "blocks": [
                {"up_to": 120, "unit_price": 20},
                {"up_to": 300, "unit_price": 25},
                {"unit_price": 30},
            ],
            "adjustments": [
                {
                    "kind": "fuel",
                    "monthly_unit": "燃料費調整単価",
                    "monthly_first": "燃料費調整額（最低料金）",
                }
            ],
            "discounts": [DEBIT_DISCOUNT],
        },
    ),
    "night": (
        {"fuel": "electricity", "size_kind": "kW", "sizes": "1-49"},
        {
            "basic_steps": [{"amount": 2000, "covers": 10, "unit_price": 500}],
            "extra_holidays": ["01-02..01-03", "12-30..12-31"],
            "bands": [
                {
                    "code": "summer",
                    "name": "夏の昼間",
                    "name_en": "Summer days",
                    "hours": ["09:00-21:00"],
                    "days": ["working"],
                    "dates": ["07-01..09-30"],
                },
                {
                    "code": "day",
                    "name": "昼間",
                    "name_en": "Daytime",
                    "hours": ["09:00-21:00"],
                    "days": ["working"],
                },
                {"code": "holiday", "name": "休日", "name_en": "Holidays", "days": ["holiday"]},
                {"code": "night", "name": "夜間", "name_en": "Night"},
            ],
            "blocks": [
                {"band": "summer", "unit_price": 50},
                {"band": "day", "up_to": 100, "unit_price": 40},
                {"band": "day", "unit_price": 45},
                {"band": "holiday", "unit_price": 25},
                {"band": "night", "unit_price": 20},
            ],
            "discounts": [
                {
                    "name": "オール電化割引",
                    "name_en": "All-electric discount",
                    "percent": 5,
                    "of": ["basic", "usage"],
                    "cap": 1000,
                    "option": "all-electric",
                }
            ],
        },
    ),
    "power": (
        {"fuel": "electricity", "size_kind": "kW", "sizes": "0.5,1-49"},
        {
            "basic_charge": 1000,
            "bands": [
                {"code": "summer", "name": "夏季", "name_en": "Summer", "dates": ["07-01..09-30"]},
                {"code": "other", "name": "その他季", "name_en": "Other seasons"},
            ],
            "blocks": [{"band": "summer", "unit_price": 30}, {"band": "other", "unit_price": 25}],
            "charges": [
                {
                    "name": "容量拠出金",
                    "name_en": "Capacity levy",
                    "monthly": "容量拠出金単価",
                    "per": "usage",
                    "stage": "last",
                    "rounding": "cut_yen",
                }
            ],
            "discounts": [
                {
                    "name": "力率割引",
                    "name_en": "Power-factor discount",
                    "percent": 5,
                    "of": ["basic"],
                    "option": "power-factor",
                    "needs_usage": True,
                }
            ],
        },
    ),
    "lp": (
        {"fuel": "gas", "usage_places": 1},
        {
            "tax_added": True,
            "basic_charge": 2000,
            "blocks": [
                {"up_to": Decimal("4.7"), "unit_price": 700},
                {"up_to": 20, "unit_price": 600},
                {"unit_price": 500},
            ],
            "charges": [{"name": "設備料金", "name_en": "Equipment fee", "amount": 300, "prorated": True}],
        },
    ),
}


def make_plan(shape, *, code=None, publish=True, **changes):
    """Returns the plan's version, in force from April 2024. `changes` replace its fields or rows."""
    own, fields = SHAPES[shape]
    code = code or shape
    retailer = Retailer.objects.get(code="kyuden")
    plan = Plan.objects.create(
        retailer=retailer, code=code, name=f"見本プラン {code}", name_en=f"Sample {code}", **own
    )
    fields = {
        "label": "2024年4月1日実施",
        "effective_date": date(2024, 4, 1),
        "tax_percent": 10,
        "due_days": 30,
        **fields,
        **changes,
    }
    rows = {name: fields.pop(name, []) for name in (*TariffVersion.ROWS, "examples")}
    version = TariffVersion.objects.create(plan=plan, **fields)
    for name, listed in rows.items():
        for row in listed:
            getattr(version, name).create(**row)
    if publish:
        approval.publish(version, actor=ACTOR)
    return TariffVersion.objects.get(pk=version.pk)


def publish_price(name, price, first="2024-04", last="2026-12"):
    row = MonthlyPrice.objects.create(
        name=name, price=Decimal(price), first_month=day(first), last_month=day(last)
    )
    approval.publish(row, actor=ACTOR)
    return row
