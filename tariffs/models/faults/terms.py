"""A version's own fields: those of its fuel, its season, its tax basis and its payment terms."""

from collections.abc import Iterator
from typing import Any

from msgspec.structs import fields

from tariffs.models.faults.fault import Fault, Values
from tariffs.models.plan import Fuel, Plan, SizeKind
from tariffs.rating import Tariff

_ONLY_FOR = {
    Fuel.GAS: {
        "basic_per_meter": "メーターごとの基本料金",
        "flow_charge": "流量基本料金",
        "calorific_value": "標準熱量",
        "month_days": "日割計算の基準日数",
        "short_regular_days": "定例の期間を日割りする日数",
        "short_edge_days": "開始・解約の期間を日割りする日数",
        "long_days": "長い期間を日割りする日数",
        "set_discount": "セット契約割引",
    },
    Fuel.ELECTRICITY: {
        "basic_per": "基本料金の単位",
        "zero_use_percent": "使用量 0 の月の基本料金",
        "longest_regular_days": "定例の期間の上限日数",
        "two_year_discount": "2年契約割引",
        "surcharge_rounding": "再エネ賦課金の端数",
    },
}
_DEFAULTS = {field.name: field.default for field in fields(Tariff)}


def fields_of_other_fuel(fuel: str) -> dict[str, str]:
    """Each with what it is called."""
    return next(names for other, names in _ONLY_FOR.items() if other != fuel)


def field_faults(plan: Plan, values: Values) -> Iterator[Fault]:
    yield from _fuel_faults(plan, values)
    yield from _season_faults(plan, values)
    yield from _payment_faults(values)


def _fuel_faults(plan: Plan, values: Values) -> Iterator[Fault]:
    for name, label in fields_of_other_fuel(plan.fuel).items():
        if values.get(name) not in (None, _DEFAULTS[name]):
            yield Fault(None, name, f"{label}は、{plan.get_fuel_display()}のプランには設定できません。")
    if plan.fuel == Fuel.GAS:
        if values.get("flow_charge") and plan.size_kind != SizeKind.CAPACITY:
            yield Fault(None, "flow_charge", "流量基本料金は、契約使用可能量のあるプランにだけ設定できます。")
        if values.get("calorific_value") == 0:
            yield Fault(None, "calorific_value", "標準熱量は 0 より大きくしてください。")


def _season_faults(plan: Plan, values: Values) -> Iterator[Fault]:
    season = {
        name: values.get(name) for name in ("season_first_month", "season_last_month", "off_season_plan")
    }
    for name, value in season.items():
        if not value and any(season.values()):
            yield Fault(
                None, name, "季節を区切るには、最初の月・最後の月・それ以外の月のプランがすべて必要です。"
            )
    other = season["off_season_plan"]
    if other and (other == plan or other.fuel != plan.fuel or other.size_kind not in ("", plan.size_kind)):
        yield Fault(None, "off_season_plan", "それ以外の月には、同じ種別の別のプランを選んでください。")
    elif other and other.usage_places != plan.usage_places:
        yield Fault(None, "off_season_plan", "それ以外の月には、使用量の単位が同じプランを選んでください。")


def _payment_faults(values: Values) -> Iterator[Fault]:
    for name in ("late_percent", "interest_percent"):
        if values.get(name) and values.get("due_days") is None:
            yield Fault(None, name, "遅収料金や延滞利息を設定するには、支払期日が必要です。")
    if values.get("late_percent") and values.get("interest_percent"):
        yield Fault(None, "interest_percent", "遅収料金と延滞利息は、どちらか一方にしてください。")


def tax_basis_faults(version: Any) -> Iterator[Fault]:
    """Tax is added once to a period's sum, so its parts cannot be some with tax and some without."""
    if not (version.plan.pk and version.effective_date):
        return
    others = (
        type(version)
        .objects.current()
        .filter(plan=version.plan, tax_percent=version.tax_percent)
        .exclude(pk__in=[version.pk or 0, version.supersedes_id or 0])
        .order_by("effective_date")
    )
    earlier = others.filter(effective_date__lt=version.effective_date).last()
    if version.split_by_days and earlier and earlier.tax_added != version.tax_added:
        yield Fault(None, "split_by_days", "税込と税抜が切り替わる版は、実施日の前後で日割りできません。")
    later = others.filter(effective_date__gt=version.effective_date).first()
    if later and later.split_by_days and later.tax_added != version.tax_added:
        message = f"次の版「{later.label}」と日割りするため、税込か税抜かをその版に合わせてください。"
        yield Fault(None, "tax_added", message)
