"""Rating a version's worked examples. Each brings its own monthly figures, so its answer never moves."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from msgspec.structs import replace

from core.dates import add_months, day_in_month
from core.errors import RefusalError
from core.tables.cells import CellError
from tariffs.explain import Explained, Explainer
from tariffs.models import Plan, WorkedExample
from tariffs.rating import Adjustment, Facts, Kind, Part, Prices, Rating, Size, Tariff, rate
from tariffs.rating.adjustments import missing_prices
from tariffs.rating.basic import has_basic_for
from tariffs.rating.periods import covered_days
from tariffs.rating.rounding import as_usage, cut_usage
from tariffs.rating.tariff import ELECTRICITY, FUELS
from tariffs.sizes import BULK, fit_size, parse_electricity, parse_size

# The names under which an example's own figures reach `rate`.
_UNIT, _FIRST = "調整単価", "最低料金の分の調整額"
_YEARS = range(1950, 2200)
_LONGEST_DAYS = 366


class ExampleError(RefusalError):
    """An example cannot be rated. `field` is the one to mend."""

    def __init__(self, field: str, cause: object) -> None:
        super().__init__(str(cause))
        self.field = field


class Checked(NamedTuple):
    example: WorkedExample
    parts: list[Part]
    facts: Facts
    prices: Prices
    rating: Rating

    @property
    def agrees(self) -> bool:
        return self.rating.total == self.example.total and self.example.tax in (None, self.rating.tax)

    @property
    def lines(self) -> list[Explained]:
        explain = Explainer(self.parts, self.facts, self.prices, self.example.month)
        return [explain(line) for line in self.rating.lines]


def check(plan: Plan, tariff: Tariff, example: WorkedExample) -> Checked:
    """Under this tariff, whatever the example's month: retailers price new rates with old months' figures."""
    facts = _facts(tariff, example)
    monthly = _decimals(example.monthly)
    if strangers := monthly.keys() - tariff.monthly_names:
        raise ExampleError("monthly", f"この料金表は「{min(strangers)}」を使いません。")
    tariff = _with_given_averages(tariff, example, monthly)
    tariff = _with_given_unit(tariff, example, monthly)
    prices = _prices(tariff, example, monthly)
    period = covered_days(tariff.fuel, facts.kind, facts.from_date, facts.to_date)
    parts = [Part(period, tariff, _size(plan, tariff, example), bands=_bands(tariff, example))]
    try:
        return Checked(example, parts, facts, prices, rate(parts, facts, prices))
    except ArithmeticError:
        raise ExampleError("total", "金額が大きすぎて計算できません。数値の桁を確かめてください。") from None


def _decimals(figures: Mapping[str, Any]) -> dict[str, Decimal]:
    return {name: Decimal(str(figure)) for name, figure in figures.items()}


def _facts(tariff: Tariff, example: WorkedExample) -> Facts:
    if example.usage != cut_usage(example.usage, tariff.usage_places):
        raise ExampleError("usage", "このプランの使用量は整数です。0.1m³ 単位なら、プランの設定を変えます。")
    if strangers := set(example.options) - {modifier.option for modifier in tariff.modifiers}:
        raise ExampleError("options", f"この料金表にオプション {min(strangers)} はありません。")
    try:
        electricity = parse_electricity(example.electricity) if example.electricity else None
    except CellError as error:
        raise ExampleError("electricity", error) from None
    return Facts(
        Kind(example.kind),
        *_dates(example),
        as_usage(example.usage),
        electricity=electricity if isinstance(electricity, Size) else None,
        bulk_electricity=electricity == BULK,
        payment_method=example.payment_method,
        options=tuple(example.options),
    )


def _dates(example: WorkedExample) -> tuple[date, date]:
    """Without dates, it is the whole month that ends on the 15th of its billing month."""
    for name in ("month", "from_date", "to_date"):
        if (day := getattr(example, name)) and day.year not in _YEARS:
            raise ExampleError(name, f"{_YEARS[0]} 年から {_YEARS[-1]} 年までの日付にしてください。")
    if not (example.from_date or example.to_date or example.kind != Kind.REGULAR):
        end = day_in_month(example.month, 15)
        return add_months(end, -1), end
    if not (example.from_date and example.to_date and example.from_date < example.to_date):
        raise ExampleError("to_date", "前回検針日と、それより後の今回検針日の両方が必要です。")
    if (example.to_date - example.from_date).days > _LONGEST_DAYS:
        raise ExampleError("to_date", f"算定期間は {_LONGEST_DAYS} 日までです。")
    return example.from_date, example.to_date


def _size(plan: Plan, tariff: Tariff, example: WorkedExample) -> Size | None:
    """Any that the version prices, since a plan may withdraw a size after its examples are published."""
    try:
        size = parse_size(example.size) if example.size else None
        if (
            size
            and plan.has_listed_sizes
            and size.unit in ("", plan.size_kind)
            and has_basic_for(tariff, size)
        ):
            return Size(size.value, plan.size_kind)
        return fit_size(plan, size)
    except CellError as error:
        raise ExampleError("size", error) from None


def _bands(tariff: Tariff, example: WorkedExample) -> dict[str, Decimal] | None:
    given = _decimals(example.bands)
    if strangers := given.keys() - {band.code for band in tariff.bands}:
        raise ExampleError("bands", f"この料金表に時間帯 {min(strangers)} はありません。")
    if not given and example.usage and tariff.bands and (tariff.is_time_of_use or not example.to_date):
        raise ExampleError("bands", "時間帯・季節ごとの使用量が必要です。")
    if given and (sum(given.values()) != example.usage or min(given.values()) < 0):
        raise ExampleError("bands", f"合計 {sum(given.values())} が使用量 {example.usage} と違います。")
    return given or None


def _with_given_averages(tariff: Tariff, example: WorkedExample, monthly: dict[str, Decimal]) -> Tariff:
    """A bill that prints the average price spares the import prices."""
    averages = _decimals(example.averages)
    adjustments = []
    for adjustment in tariff.adjustments:
        if adjustment.kind in averages and not adjustment.monthly_unit:
            name = adjustment.monthly_average or f"平均価格（{adjustment.kind}）"
            monthly[name] = averages.pop(adjustment.kind)
            adjustment = replace(adjustment, monthly_average=name, **dict.fromkeys(FUELS, Decimal(0)))
        adjustments.append(adjustment)
    if averages:
        raise ExampleError("averages", f"この料金表に、計算式による調整 {min(averages)} はありません。")
    return replace(tariff, adjustments=tuple(adjustments))


def _with_given_unit(tariff: Tariff, example: WorkedExample, monthly: dict[str, Decimal]) -> Tariff:
    """A bill that prints the adjustment for each unit spares the formulas. It stands for them all."""
    unit, first = example.adjustment_unit, example.adjustment_first
    if unit is None and first is not None:
        raise ExampleError("adjustment_unit", "最低料金の分の調整額と一緒に、調整単価も必要です。")
    if unit is None:
        return tariff
    if not tariff.adjustments:
        if unit or first:
            raise ExampleError("adjustment_unit", "料金表に調整がないため、実際の請求では調整されません。")
        return tariff
    has_first = any(each.monthly_first or each.first_rate is not None for each in tariff.adjustments)
    if has_first and first is None:
        raise ExampleError("adjustment_first", "最低料金の分の調整額が必要です。")
    if first and not has_first:
        raise ExampleError("adjustment_first", "料金表の調整に、最低料金の分がありません。")
    own = tariff.adjustments[0]
    given = Adjustment(own.kind, monthly_unit=own.monthly_unit or _UNIT)
    monthly[given.monthly_unit] = unit
    if has_first:
        given = replace(given, monthly_first=own.monthly_first or _FIRST)
        monthly[given.monthly_first] = first
    return replace(tariff, adjustments=(given,))


def _prices(tariff: Tariff, example: WorkedExample, monthly: dict[str, Decimal]) -> Prices:
    imports = _decimals(example.prices)
    if strangers := imports.keys() - FUELS:
        raise ExampleError("prices", f"{min(strangers)} は燃料の名前ではありません（{', '.join(FUELS)}）。")
    if example.subsidy and not tariff.subsidised:
        raise ExampleError(
            "subsidy", "料金表が国の支援の対象になっていないため、実際の請求では値引きされません。"
        )
    if tariff.fuel == ELECTRICITY and example.surcharge is None:
        raise ExampleError("surcharge", "再エネ賦課金の単価が必要です。ふくまない計算例なら 0 にします。")
    prices = Prices(subsidy=example.subsidy or Decimal(0), surcharge=example.surcharge)
    prices = replace(prices, **imports, monthly=tuple(sorted(monthly.items())))
    if missing := missing_prices(tariff, prices):
        cause = f"輸入価格（{', '.join(missing)}）か、平均価格か、調整単価が必要です。調整前の計算例なら、調整単価を 0 にします。"
        raise ExampleError("prices", cause)
    if missing := [name for name in tariff.monthly_names if name not in monthly]:
        raise ExampleError("monthly", f"「{'」「'.join(missing)}」が必要です。")
    return prices
