"""Telling why totals differ on the same usage, from what the other bills of their plan show."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.utils.translation import gettext as _

from billing.insights.parallel.findings import OTHER, PLAN, ROUNDING, Finding

ROUNDING_YEN = 2
_LEAST_TELLING_USAGE = 3
_KEPT = 2000  # the commonest values of a tally, so that memory stays flat


@dataclass
class _Tally:
    bills: int = 0
    telling: int = 0  # those with enough usage to show a price
    amounts: Counter[int] = field(default_factory=Counter)
    prices: Counter[int] = field(default_factory=Counter)  # in sen

    def add(self, difference: int, usage: Decimal) -> None:
        self.bills += 1
        self.telling += usage >= _LEAST_TELLING_USAGE
        if difference:
            self.amounts[difference] += 1
            if usage >= _LEAST_TELLING_USAGE:
                self.prices.update(_prices(difference, usage))
            self.amounts, self.prices = _pruned(self.amounts), _pruned(self.prices)

    def is_usual(self, difference: int) -> bool:
        return _is_most(self.amounts[difference], self.bills)

    @cached_property
    def usual_price(self) -> int | None:
        """Of those that fit most bills equally, the roundest. Ask once every bill is added."""
        best = max(self.prices, key=lambda sen: (self.prices[sen], math.gcd(sen, 100)), default=None)
        return best if best and _is_most(self.prices[best], self.telling) else None


class Patterns:
    """Each plan's differences, month by month and over all months."""

    def __init__(self) -> None:
        self._tallies: dict[tuple[str, date | None], _Tally] = defaultdict(_Tally)

    def add(self, finding: Finding) -> None:
        """Of a bill whose usage agrees, whether or not its total does."""
        if finding.difference is not None and finding.usage is not None:
            for month in (finding.month, None):
                self._tallies[finding.plan, month].add(finding.difference, finding.usage)

    def explain(self, finding: Finding) -> tuple[str, str]:
        """Its cause and the detail."""
        difference, usage = finding.difference or 0, finding.usage or Decimal(0)
        if abs(difference) <= ROUNDING_YEN:
            return ROUNDING, ""
        in_month, overall = self._tallies[finding.plan, finding.month], self._tallies[finding.plan, None]
        like_line = _("「%(line)s」と同じ額です。") % {"line": finding.line} if finding.line else ""
        values = {"plan": finding.plan, "amount": f"{difference:+,}"}
        same_amount = " ".join(
            [_("%(plan)sで、1 件あたり %(amount)s円の差です。") % values, like_line]
        ).strip()
        if in_month.is_usual(difference) or overall.is_usual(difference):
            return PLAN, same_amount
        for price in (overall.usual_price, in_month.usual_price):
            if price and usage and price in _prices(difference, usage):
                values["amount"] = f"{Decimal(price) / 100:+.2f}"
                return PLAN, _("%(plan)sで、使用量 1 あたり約 %(amount)s円の差です。") % values
        # A fee or discount may be for only some of a plan's contracts, such as those that pay by debit.
        alike = in_month.amounts[difference]
        if (finding.line and alike >= 2) or alike >= max(3, in_month.bills / 10):
            return PLAN, same_amount
        return OTHER, like_line


def _prices(difference: int, usage: Decimal) -> range:
    """The prices in sen that give it to within a yen: 41 yen on 20 m³ is 2.00 to 2.10."""
    return range(math.ceil(100 * (difference - 1) / usage), math.floor(100 * (difference + 1) / usage) + 1)


def _is_most(count: int, of: int) -> bool:
    return count >= 2 and 2 * count > of


def _pruned(counts: Counter[int]) -> Counter[int]:
    return Counter(dict(counts.most_common(_KEPT))) if len(counts) > 2 * _KEPT else counts
