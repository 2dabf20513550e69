"""What lines, units and ranges are called."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from django.utils.translation import get_language, gettext_lazy, pgettext
from django.utils.translation import gettext as _

from core.formats import number
from tariffs.rating import Band, Modifier, Table, Tariff
from tariffs.rating.inputs import AMPERE
from tariffs.rating.rounding import Usage
from tariffs.rating.tariff import GAS

FUEL_NAMES = {"lng": "LNG", "lpg": "LPG", "crude": gettext_lazy("原油"), "coal": gettext_lazy("石炭")}
# By a line's code. `Explainer` gives a closer name where the tariff has one.
LABELS = {
    "gas_basic": gettext_lazy("基本料金"),
    "electricity_basic": gettext_lazy("基本料金"),
    "first_charge": gettext_lazy("最低料金"),
    "volume": gettext_lazy("従量料金"),
    "block": gettext_lazy("電力量料金"),
    "raw_material": gettext_lazy("原料費調整額"),
    "fuel": gettext_lazy("燃料費調整額"),
    "island": gettext_lazy("離島ユニバーサルサービス調整額"),
    "subsidy": gettext_lazy("国の支援による値引き"),
    "usage_rounding": gettext_lazy("端数処理"),
    "charge": gettext_lazy("そのほかの料金"),
    "discount": gettext_lazy("割引"),
    "minimum": gettext_lazy("最低月額料金との差額"),
    "rounding": gettext_lazy("端数処理"),
    "set_discount": gettext_lazy("セット契約割引"),
    "two_year_discount": gettext_lazy("2年契約割引"),
    "two_year_repayment": gettext_lazy("2年契約割引の精算"),
    "tax": gettext_lazy("消費税"),
    "surcharge": gettext_lazy("再生可能エネルギー発電促進賦課金"),
    "total_rounding": gettext_lazy("端数処理"),
    "tax_share": gettext_lazy("税率ごとの按分"),
    "slip_fee": gettext_lazy("振込用紙の発行手数料"),
    "usage_notice_fee": gettext_lazy("使用量のお知らせの発行手数料"),
    "debit_notice_fee": gettext_lazy("口座振替結果のお知らせの発行手数料"),
}


def unit_name(fuel: str) -> str:
    return "m³" if fuel == GAS else "kWh"


def usage_charge_name(tariff: Tariff) -> str:
    return str(LABELS["volume" if tariff.fuel == GAS else "block"])


def plan_name(tariff: Tariff) -> str:
    return _in_language(tariff.plan_name, tariff.plan_name_en)


def local_name(row: Band | Modifier) -> str:
    return _in_language(row.name, row.name_en)


def _in_language(japanese: str, english: str) -> str:
    return english if get_language() == "en" and english else japanese


def listing(words: Iterable[object]) -> str:
    return pgettext("between the items of a list", "、").join(map(str, words))


def qualified(label: object, *details: str) -> str:
    """The label, with those of the details that are not empty in brackets."""
    if not any(details):
        return str(label)
    return _("%(label)s（%(range)s）") % {"label": label, "range": listing(filter(None, details))}


def quantity(amount: Usage, unit: str) -> str:
    return _("%(amount)s%(unit)s") % {"amount": number(amount), "unit": unit}


def per_size(tariff: Tariff, unit: str) -> str:
    """What the basic charge is quoted for, such as 10A."""
    return f"{tariff.basic_per}{unit}"


def usage_range(above: Usage | None, up_to: Usage | None, unit: str) -> str:
    values = {"above": number(above or 0), "up_to": number(up_to or 0), "unit": unit}
    if up_to is None:
        return _("%(above)s%(unit)s超") % values if above else _("すべての使用量")
    if above:
        return _("%(above)s%(unit)s超 %(up_to)s%(unit)sまで") % values
    return _("%(up_to)s%(unit)sまで") % values


def table_range(tables: Sequence[Table], index: int) -> str:
    return usage_range(tables[index - 1].up_to if index else None, tables[index].up_to, "m³")


def block_limits(tariff: Tariff, index: int) -> tuple[Usage, Usage | None]:
    """As listed. A block begins where the last of its band ends, or else above the first charge."""
    block = tariff.blocks[index]
    earlier = [each.up_to for each in tariff.blocks[:index] if each.band == block.band and each.up_to]
    return earlier[-1] if earlier else tariff.first_usage, block.up_to


def block_name(tariff: Tariff, index: int) -> str:
    """Its band and its range, such as 昼間、100kWh超."""
    code, limits = tariff.blocks[index].band, block_limits(tariff, index)
    names = [local_name(band) for band in tariff.bands if band.code == code]
    if limits != (0, None) or not names:
        names.append(usage_range(*limits, unit_name(tariff.fuel)))
    return listing(names)


def blocks_in_order(tariff: Tariff) -> list[int]:
    """Their indexes, in the order of the bands."""
    codes = [band.code for band in tariff.bands] or [""]
    return [index for code in codes for index, block in enumerate(tariff.blocks) if block.band == code]


def step_range(tariff: Tariff, index: int, unit: str) -> str:
    """The sizes that a step of the basic charge is for. Empty if it is the only one."""
    steps = tariff.basic_steps
    above: Decimal | None = steps[index - 1].up_to if index else None
    return usage_range(above, steps[index].up_to, unit) if len(steps) > 1 else ""


def discount_columns(tables: Sequence[Table]) -> list[str]:
    """The headings of the set discount's columns."""
    headings = []
    for table in tables:
        name = _("料金表%(label)s") % {"label": table.label}
        if (split := table.discount_split) is None:
            headings.append(name)
        else:
            headings += [
                f"{name} {usage_range(None, split, 'm³')}",
                f"{name} {usage_range(split, None, 'm³')}",
            ]
    return headings


def kilowatt_name(unit: str) -> str:
    """What a price by size is for: 1kW, 1kVA or 10A."""
    return f"10{unit}" if unit == AMPERE else f"1{unit}"
