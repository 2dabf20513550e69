"""One line with all that its words draw on, and the steps that several kinds of line share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from core.formats import sen
from tariffs.explain.names import quantity, unit_name
from tariffs.rating import Facts, Line, Part, Prices
from tariffs.rating.portions import Portion, Proration, portions

_WORDS = ("band", "name")  # the workings that are not figures


@dataclass
class Explained:
    code: str
    label: str
    amount: Decimal
    calculation: str = ""
    steps: list[str] = field(default_factory=list)
    part: int | None = None  # None for a line of the whole period


def figures(line: Line) -> dict[str, Any]:
    """Its workings. Stored JSON gives decimals back as strings."""
    return {
        name: Decimal(value) if isinstance(value, str) and name not in _WORDS else value
        for name, value in line.workings.items()
    }


class Context:
    """A function that takes one yields the line's steps, and may reword `explained`."""

    def __init__(
        self,
        line: Line,
        explained: Explained,
        parts: Sequence[Part],
        facts: Facts,
        prices: Prices,
        month: date,
    ) -> None:
        self.line, self.explained = line, explained
        self.facts, self.prices, self.month = facts, prices, month
        self.workings = figures(line)
        self.part = parts[line.part]
        self.tariff = self.part.tariff
        self.unit = unit_name(self.tariff.fuel)
        # The parts that cover the period once: all of them, unless a tax change has it rated twice.
        self.parts = [part for part in parts if part.tariff.tax_percent == self.tariff.tax_percent]

    @cached_property
    def portion(self) -> Portion:
        return next(each for each in portions(self.parts, self.facts) if each.part is self.part)

    def prorated(self, monthly: Decimal) -> Decimal:
        return Proration(self.workings.get("days", 1), self.workings.get("of_days", 1)).money(monthly)

    def proration_steps(self, monthly: Decimal) -> Iterator[str]:
        if "days" not in self.workings:
            return
        values = {
            "monthly": sen(monthly),
            "days": self.workings["days"],
            "of": self.workings["of_days"],
            "result": sen(self.prorated(monthly)),
        }
        share = _("日割 %(days)s/%(of)s") % values
        self.explained.calculation = f"{self.explained.calculation} {share}".strip()
        yield _("日割：%(monthly)s × %(days)s日 ÷ %(of)s日 ＝ %(result)s（1銭未満を切り捨て）") % values

    def shared_usage_steps(self) -> Iterator[str]:
        if self.part.usage is not None:
            yield _("この期間の使用量は、30分ごとの計量値の合計です。")
        elif len(self.parts) > 1:
            yield _("期間全体の使用量を、日数で按分しています。")

    def covered_usage_steps(self, used: Decimal | int) -> Iterator[str]:
        """For a line that counts more than was used."""
        if self.workings["usage"] > used:
            text = _(
                "ご使用量は %(used)s ですが、最低料金に含まれる分は使わなくても数えるため、%(billed)s で計算します。"
            )
            yield text % {
                "used": quantity(used, self.unit),
                "billed": quantity(self.workings["usage"], self.unit),
            }
