"""A version's worked examples beside Kenshin's own workings, for whoever must approve it."""

from typing import NamedTuple

from core import formats
from tariffs import examples
from tariffs.explain import Explained, Explainer
from tariffs.models import TariffVersion, WorkedExample
from tariffs.rating import Tariff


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
    def lines(self) -> list[Explained]:
        if self.checked is None:
            return []
        explain = Explainer(self.checked.parts, self.checked.facts, self.checked.prices, self.example.month)
        return [explain(line) for line in self.checked.rating.lines]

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
