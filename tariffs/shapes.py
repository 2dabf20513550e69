"""The shapes that tariffs come in: what each starts with, and which of a version's parts it uses.

A shape holds structure and safe defaults, and never a price. Rating knows nothing of shapes.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from tariffs.models import Fuel, Plan, SizeKind, TariffVersion
from tariffs.rating.tariff import HOLIDAY, RAW_MATERIAL, WORKING

Values = Mapping[str, Any]


class Shape(NamedTuple):
    code: str
    name: str
    description: str
    plan: Values
    defaults: Values
    parts: tuple[str, ...]  # the fields and tables that it has beside those of every shape
    rows: Mapping[str, list[Values]]  # the rows that its empty form starts with
    free_unit: bool = False  # whether retailers differ in sizing it by A, kVA or kW

    @property
    def fuel(self) -> str:
        return self.plan["fuel"]


_ELECTRIC = ("longest_regular_days", "two_year_discount", "surcharge_rounding")
_GAS = ("basic_per_meter", "month_days", "short_regular_days", "short_edge_days", "long_days")
_BY_SIZE = ("basic_charge", "basic_per", "zero_use_percent")
_FIRST = ("first_charge", "first_usage")
_HOLIDAYS = ("holiday_weekdays", "national_holidays", "extra_holidays")
_SEASON = ("season_first_month", "season_last_month", "off_season_plan")
_FLOW = ("flow_charge", "calorific_value")
_SET_DISCOUNT = ("set_discount", "discount_rows")

# The tables that a fuel cannot have, and the fields that go with them.
UNFIT_FOR: dict[str, tuple[str, ...]] = {
    Fuel.GAS: (*_HOLIDAYS, "basic_steps", "bands", "blocks_per_size"),
    Fuel.ELECTRICITY: ("tables", "discount_rows"),
}

# What each fuel's adjustment formula usually has, whatever its weights and prices.
USUAL_ADJUSTMENT: dict[str, Values] = {
    Fuel.ELECTRICITY: {"kind": "fuel", "per": 1000, "price_unit": 1, "average_unit": 100},
    Fuel.GAS: {
        "kind": RAW_MATERIAL,
        "per": 100,
        "price_unit": 10,
        "average_unit": 10,
        "difference_unit": 100,
    },
}

_FUEL_COST = [USUAL_ADJUSTMENT[Fuel.ELECTRICITY]]
_RAW_MATERIAL = [USUAL_ADJUSTMENT[Fuel.GAS]]
_THREE_BLOCKS: list[Values] = [{"up_to": 120}, {"up_to": 300}, {}]
_USUAL = {"due_days": 30, "subsidised": True}
_SUMMER = ["07-01..09-30"]

_LISTED = (
    Shape(
        "ampere",
        "アンペア制（従量電灯B など）",
        "基本料金が 30A・40A などの契約電流で決まり、使うほど単価が段階的に変わります。",
        {"fuel": Fuel.ELECTRICITY, "size_kind": SizeKind.AMPERE, "sizes": "10,15,20,30,40,50,60"},
        _USUAL,
        (*_ELECTRIC, *_BY_SIZE, "blocks", "minimum_charge"),
        {"blocks": _THREE_BLOCKS, "adjustments": _FUEL_COST},
    ),
    Shape(
        "kva",
        "kVA 制（従量電灯C など）",
        "基本料金が「1kVA につき○円」です。商店や大きな住宅向けで、関西・中国・四国では従量電灯B と呼びます。",
        {"fuel": Fuel.ELECTRICITY, "size_kind": SizeKind.KVA, "sizes": "6-49"},
        _USUAL,
        (*_ELECTRIC, *_BY_SIZE, "blocks"),
        {"blocks": _THREE_BLOCKS, "adjustments": _FUEL_COST},
    ),
    Shape(
        "first-charge",
        "最低料金制（従量電灯A など）",
        "基本料金がなく、「最初の 15kWh まで○円」の最低料金があります。それを超えた分に単価がかかります。",
        {"fuel": Fuel.ELECTRICITY},
        {**_USUAL, "first_usage": 15},
        (*_ELECTRIC, *_FIRST, "blocks"),
        {"blocks": _THREE_BLOCKS, "adjustments": _FUEL_COST},
    ),
    Shape(
        "flat",
        "基本料金なし・一律単価",
        "どの 1kWh も同じ単価です。合計が最低月額料金に届かない月は、最低月額料金を請求します。",
        {"fuel": Fuel.ELECTRICITY},
        _USUAL,
        (*_ELECTRIC, "blocks", "minimum_charge"),
        {"blocks": [{}], "adjustments": _FUEL_COST},
    ),
    Shape(
        "power",
        "kW 制・季節別（低圧電力など）",
        "基本料金が「1kW につき○円」で、単価が夏季とその他季で変わります。動力のプランです。",
        {"fuel": Fuel.ELECTRICITY, "size_kind": SizeKind.KILOWATT, "sizes": "0.5,1-49", "three_phase": True},
        _USUAL,
        (*_ELECTRIC, *_BY_SIZE, "bands", "blocks_per_size"),
        {
            "bands": [
                {"code": "summer", "name": "夏季", "name_en": "Summer", "dates": _SUMMER},
                {"code": "other", "name": "その他季", "name_en": "Other seasons"},
            ],
            "adjustments": _FUEL_COST,
        },
    ),
    Shape(
        "time-of-use",
        "時間帯別（オール電化向けなど）",
        "昼間・夜間・休日などで単価が変わります。請求には、スマートメーターの 30 分値が必要です。",
        {"fuel": Fuel.ELECTRICITY, "size_kind": SizeKind.KILOWATT, "sizes": "1-49"},
        _USUAL,
        (*_ELECTRIC, *_HOLIDAYS, "basic_steps", "zero_use_percent", "bands"),
        {
            "basic_steps": [{}],
            "bands": [
                {
                    "code": "day",
                    "name": "昼間",
                    "name_en": "Daytime",
                    "hours": ["09:00-21:00"],
                    "days": [WORKING],
                },
                {"code": "holiday", "name": "休日", "name_en": "Holidays", "days": [HOLIDAY]},
                {"code": "night", "name": "夜間", "name_en": "Night"},
            ],
            "adjustments": _FUEL_COST,
        },
        free_unit=True,
    ),
    Shape(
        "city-gas",
        "都市ガス（料金表 A・B・C…）",
        "その月の使用量で料金表が 1 つ決まり、その基本料金と単位料金を使用量の全部に使います。",
        {"fuel": Fuel.GAS},
        _USUAL,
        (*_GAS, *_SEASON, *_SET_DISCOUNT, "tables"),
        {"tables": [{"label": label} for label in "ABCD"], "adjustments": _RAW_MATERIAL},
    ),
    Shape(
        "air-conditioning",
        "空調用ガス（流量基本料金つき）",
        "定額の基本料金に、機器の大きさ（契約使用可能量）に応じた流量基本料金が加わります。",
        {"fuel": Fuel.GAS, "size_kind": SizeKind.CAPACITY},
        _USUAL,
        (*_GAS, *_SEASON, *_FLOW, "tables"),
        {"tables": [{"label": "A"}], "adjustments": _RAW_MATERIAL},
    ),
    Shape(
        "community-gas",
        "簡易ガス・コミュニティーガス",
        "団地などに導管で届けるガスです。都市ガスと同じく料金表が 1 つ決まり、使用量は 0.1m³ 単位です。",
        {"fuel": Fuel.GAS, "usage_places": 1},
        {"due_days": 30},
        (*_GAS, "tables"),
        {
            "tables": [{"label": "A", "up_to": 8}, {"label": "B", "up_to": 30}, {"label": "C"}],
            "adjustments": _RAW_MATERIAL,
        },
    ),
    Shape(
        "lp",
        "LPガス（スライド制）",
        "基本料金に、「5m³ まで○円、10m³ まで○円」と段階ごとの従量料金を足します。設備料金は別の行で示します。",
        {"fuel": Fuel.GAS, "usage_places": 1},
        {"due_days": 30},
        (*_GAS, "basic_charge", "blocks"),
        {
            "blocks": [{}, {}, {}],
            "charges": [{"name": "設備料金", "name_en": "Equipment fee", "prorated": True}],
        },
    ),
)
SHAPES = {shape.code: shape for shape in _LISTED}
# What some shapes have and others lack.
SHAPED_PARTS = {part for shape in _LISTED for part in shape.parts}


def basic_per(plan: Plan) -> int:
    """An ampere plan's basic charge is printed for each 10 A."""
    return 10 if plan.size_kind == SizeKind.AMPERE else 1


def shape_of(version: TariffVersion, rows: Mapping[str, Any]) -> Shape:
    """The shape that it was started from, or else the one that its content has."""
    if version.shape in SHAPES:
        return SHAPES[version.shape]
    if version.plan.fuel == Fuel.GAS:
        return SHAPES[_gas_shape(version.plan, rows)]
    return SHAPES[_electric_shape(version, rows)]


def _gas_shape(plan: Plan, rows: Mapping[str, Any]) -> str:
    if plan.size_kind == SizeKind.CAPACITY:
        return "air-conditioning"
    if rows["tables"]:
        return "community-gas" if plan.usage_places else "city-gas"
    return "lp" if rows["blocks"] or plan.usage_places else "city-gas"


def _electric_shape(version: TariffVersion, rows: Mapping[str, Any]) -> str:
    size_kind = version.plan.size_kind
    if any(band.hours or band.days for band in rows["bands"]):
        return "time-of-use"
    if rows["bands"] or (size_kind == SizeKind.KILOWATT and not rows["blocks"]):
        return "power"
    if size_kind:
        return "ampere" if size_kind == SizeKind.AMPERE else "kva"
    return "flat" if rows["blocks"] and version.first_charge is None else "first-charge"
