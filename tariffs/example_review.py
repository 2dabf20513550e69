"""A version's worked examples beside Kenshin's own workings, for whoever must approve it."""

from typing import Any, NamedTuple

from core import formats
from tariffs import examples
from tariffs.explain import FUEL_NAMES, unit_name
from tariffs.models import Adjustment, TariffVersion, WorkedExample
from tariffs.rating import Tariff

NONE_GIVEN = "計算例がありません。料金表に載っているモデル料金や実際の請求を入力すると、入力の誤りを公開の前に見つけられます。"
_INPUTS = (
    "size",
    "bands",
    "options",
    "electricity",
    "prices",
    "averages",
    "adjustment_unit",
    "adjustment_first",
    "monthly",
    "subsidy",
    "surcharge",
)


class Result(NamedTuple):
    number: int
    example: WorkedExample
    tariff: Tariff
    checked: examples.Checked | None  # None if it cannot be rated
    cause: str = ""

    @property
    def title(self) -> str:
        name = f"「{self.example.name}」" if self.example.name else ""
        return f"計算例{self.number}{name}"

    @property
    def fault(self) -> str:
        """Why it stops the version from being published, or nothing."""
        if self.checked is None:
            return f"{self.title}を計算できません。{self.cause}"
        if self.checked.agrees:
            return ""
        rating = self.checked.rating
        what, printed, rated = "請求額", self.example.total, rating.total
        if printed == rated:
            what, printed, rated = "消費税", self.example.tax, rating.tax
        return (
            f"{self.title}と合いません。{what}は {formats.yen(printed)}のはずですが、"
            f"この料金表では {formats.yen(rated)}になります。"
        )

    @property
    def inputs(self) -> list[tuple[str, str]]:
        """What the example gives, each with its label."""
        example = self.example
        found = [("請求月", formats.billing_month(example.month))]
        found.append(("使用量", f"{example.usage:,}{unit_name(self.tariff.fuel)}"))
        if example.from_date and example.to_date:
            dates = f"{formats.day(example.from_date)}〜{formats.day(example.to_date)}"
            found.append(("検針日", f"{dates}（{example.get_kind_display()}）"))
        if example.payment_method:
            found.append(("支払方法", example.get_payment_method_display()))
        for name in _INPUTS:
            value = getattr(example, name)
            if value not in (None, "", [], {}):
                found.append((getattr(WorkedExample, name).field.verbose_name, self._shown(value)))
        return found

    def _shown(self, value: Any) -> str:
        names = {**FUEL_NAMES, **dict(Adjustment.Kind.choices)}
        names |= {band.code: band.name for band in self.tariff.bands}
        if isinstance(value, dict):
            return "、".join(f"{names.get(key, key)} {figure}" for key, figure in value.items())
        return "、".join(value) if isinstance(value, list) else str(value)

    @property
    def skips_formula(self) -> bool:
        """It gives the adjustment's unit price, so the version's formula for that was not tried."""
        has_formula = any(not adjustment.monthly_unit for adjustment in self.tariff.adjustments)
        return has_formula and self.example.adjustment_unit is not None

    @property
    def skips_weights(self) -> bool:
        """It gives an average price, so the weights of the import prices were not tried."""
        return any(each.weights and each.kind in self.example.averages for each in self.tariff.adjustments)


def results(version: TariffVersion) -> list[Result]:
    """The version's own figures must have no fault."""
    tariff, found = version.as_tariff(), []
    for number, example in enumerate(version.examples.all(), 1):
        try:
            found.append(Result(number, example, tariff, examples.check(version.plan, tariff, example)))
        except examples.ExampleError as error:
            found.append(Result(number, example, tariff, None, str(error)))
    return found
