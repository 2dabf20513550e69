"""A draft beside what it replaces: every figure, what looks like a slip, and the bill at each usage."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from core import formats
from core.models import Publishable
from tariffs import price_checks
from tariffs.explain import discount_columns
from tariffs.models import Fuel, ImportPrice, TariffVersion, TaxRate
from tariffs.models.monthly import Monthly
from tariffs.rating.tariff import FUELS
from tariffs.sample_bills import base_bill, typical_size, usage_scale

LARGE_MOVE = Decimal("0.2")
# Published tables meet within a yen or so at their boundaries: 15 m³ is 4,614.40 yen by Kyuden's table A,
# and 4,614.50 by its table B.
LARGE_JUMP = 5

_FEES = ("slip_fee", "usage_notice_fee", "debit_notice_fee")
_NOT_RATES = {"id", "plan", "version", "supersedes", "source", "label", "amounts", "kind"}
_ONLY_FOR = {
    Fuel.GAS: (
        "basic_per_meter",
        "flow_charge",
        "calorific_value",
        "month_days",
        "short_regular_days",
        "short_edge_days",
        "long_days",
        "set_discount",
    ),
    Fuel.ELECTRICITY: (
        "basic_charge",
        "basic_per",
        "zero_use_percent",
        "minimum_charge",
        "longest_regular_days",
        "two_year_discount",
    ),
}


class Figure(NamedTuple):
    label: str
    old: Any
    new: Any

    @property
    def changed(self) -> bool:
        return self.old != self.new

    @property
    def move(self) -> Decimal | None:
        """The change as a fraction of the old figure."""
        are_numbers = type(self.old) in (int, Decimal) and type(self.new) in (int, Decimal)
        if are_numbers and self.old and self.changed:
            return Decimal(self.new - self.old) / self.old
        return None

    @property
    def shown(self) -> list[str]:
        move = "" if self.move is None else f"{self.move:+.1%}"
        return [_show(self.old), _show(self.new), move]


def fields_of_other_fuel(fuel: str) -> tuple[str, ...]:
    return next(names for other, names in _ONLY_FOR.items() if other != fuel)


def baseline(row: Publishable) -> Any:
    """The published row that this one replaces or follows."""
    if row.supersedes:
        return row.supersedes
    others: Any = type(row).objects.current().exclude(pk=row.pk)
    if isinstance(row, TariffVersion):
        earlier = others.filter(plan=row.plan, effective_date__lte=row.effective_date)
        # The latest at the same tax rate, or else the latest at any.
        return max(earlier, key=lambda v: (v.tax_percent == row.tax_percent, v.effective_date), default=None)
    when = {ImportPrice: "month", TaxRate: "effective_date"}.get(type(row), "first_month")
    return others.filter(**{f"{when}__lte": getattr(row, when)}).order_by(when).last()


def figures(old: Publishable | None, new: Publishable) -> list[Figure]:
    before = dict(_describe(old)) if old else {}
    after = dict(_describe(new))
    found = [Figure(label, before.get(label), after.get(label)) for label in {**after, **before}]
    return [figure for figure in found if (figure.old, figure.new) != (None, None)]


def warnings(row: Publishable, compared: list[Figure]) -> Iterator[str]:
    for figure in compared:
        if figure.move is not None and abs(figure.move) > LARGE_MOVE:
            old, new, move = figure.shown
            yield f"{figure.label}が {old} から {new} へ、20% を超えて動きます（{move}）。"
    if isinstance(row, ImportPrice):
        yield from _doubted_prices(row)
    if not isinstance(row, TariffVersion):
        return
    for lower, upper in pairwise(row.tables.all()):
        usage = lower.up_to or 0
        jump = upper.basic_charge - lower.basic_charge + (upper.unit_price - lower.unit_price) * usage
        if abs(jump) > LARGE_JUMP:
            yield f"{lower}と{upper}の境目（{usage}m³）で、料金に {formats.sen(abs(jump))}の段差があります。"


def backdated_rise(draft: TariffVersion, today: date) -> list[str]:
    """A warning, if it raises the prices of days that are past."""
    in_force = TariffVersion.objects.current().filter(
        plan=draft.plan, tax_percent=draft.tax_percent, effective_date__lte=draft.effective_date
    )
    old = in_force.order_by("effective_date").last()
    if old is None or today <= draft.effective_date or not raises_prices(old, draft):
        return []
    return [
        f"{formats.day(draft.effective_date)}にさかのぼる値上げです。"
        "お知らせする前のご使用分も高くなり、発行済みの請求を再計算すると追加の請求になります。"
    ]


def raises_prices(old: TariffVersion, new: TariffVersion) -> bool:
    """Whether a fee or a unit price is higher, or the bill at any usage."""
    before, after, size = old.as_tariff(), new.as_tariff(), typical_size(new.plan)
    if any(getattr(after, fee) > getattr(before, fee) for fee in _FEES):
        return True
    prices = [[row.unit_price for row in each.tables or each.blocks] for each in (before, after)]
    if any(now > was for was, now in zip(*prices, strict=False)):
        return True
    limits = [row.up_to for each in (before, after) for row in each.tables or each.blocks if row.up_to]
    usages = {*usage_scale(after), *limits, *(limit + 1 for limit in limits)}
    return any(base_bill(after, size, usage) > base_bill(before, size, usage) for usage in usages)


def _doubted_prices(row: ImportPrice) -> Iterator[str]:
    for fuel in FUELS:
        price = getattr(row, fuel)
        if price is not None and (doubt := price_checks.doubt(row.month, fuel, price)):
            label = getattr(ImportPrice, fuel).field.verbose_name
            yield f"{label}の {_show(price)} は、{doubt}"


def _describe(row: Any) -> Iterator[tuple[str, Any]]:
    if not isinstance(row, TariffVersion):
        yield from _fields(row, "")
        return
    for table in row.tables.all():
        yield from _fields(table, f"{table} ")
    for number, block in enumerate(row.blocks.all(), 1):
        yield from _fields(block, f"電力量料金 第{number}段階 ")
    columns = discount_columns(row.as_tariff().tables)
    for discount in row.discount_rows.all():
        for column, amount in zip(columns, discount.amounts, strict=False):
            yield f"セット契約割引 {discount} {column}（円）", amount
    for adjustment in row.adjustments.all():
        yield from _fields(adjustment, f"{adjustment} ")
    yield from _fields(row, "", fields_of_other_fuel(row.plan.fuel))


def _fields(row: Any, prefix: str, skipped: tuple[str, ...] = ()) -> Iterator[tuple[str, Any]]:
    for field in row._meta.concrete_fields:
        if field.editable and field.name not in _NOT_RATES and field.name not in skipped:
            value = getattr(row, f"get_{field.name}_display")() if field.choices else getattr(row, field.name)
            if isinstance(value, date):
                is_month = isinstance(row, Monthly | ImportPrice)
                value = formats.month(value) if is_month else formats.day(value)
            yield f"{prefix}{field.verbose_name}", value


def _show(value: Any) -> str:
    if isinstance(value, bool):
        return "はい" if value else "いいえ"
    if isinstance(value, Decimal):
        return f"{value:,f}"
    if isinstance(value, int):
        return formats.number(value)
    if value is None:
        return "—"
    return str(value)
