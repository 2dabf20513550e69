"""What each part of a period gets of its usage, and of a month."""

from collections.abc import Sequence
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from tariffs.rating import electricity, gas
from tariffs.rating.inputs import Facts, Part
from tariffs.rating.rounding import Usage, as_usage, cut_to_sen, cut_usage, round_usage
from tariffs.rating.tariff import GAS


class Proration(Struct, frozen=True):
    """日割: so many days out of so many."""

    days: int
    of_days: int

    @property
    def workings(self) -> dict[str, int]:
        return {} if self.days == self.of_days else {"days": self.days, "of_days": self.of_days}

    def money(self, monthly: Decimal) -> Decimal:
        if self.days == self.of_days:
            return monthly
        return cut_to_sen(monthly * self.days / self.of_days)

    def usage(self, monthly: Usage, places: int) -> Usage:
        if self.days == self.of_days:
            return monthly
        return round_usage(Decimal(monthly * self.days) / self.of_days, places)


class Portion(Struct, frozen=True):
    """A part with its share of the period."""

    part: Part
    usage: Usage
    covered: Usage  # what its first charge pays for, used or not
    of_month: Proration
    of_period: Proration
    unused: bool  # it counts as a month of no use
    table_usage: Usage  # 1月換算使用量, of the whole period

    @property
    def billed_usage(self) -> Usage:
        """What the subsidy and the surcharge count: 15 kWh if 9 are used of the 15 that are covered.

        Gas is adjusted and subsidised as it is metered.
        """
        if self.part.tariff.fuel == GAS:
            return self.usage
        return max(self.usage, self.covered)


def portions(parts: Sequence[Part], facts: Facts) -> list[Portion]:
    last = parts[-1].tariff
    days = (parts[-1].period.end - parts[0].period.start).days
    month_days = gas.month_days(last, facts, days) if last.fuel == GAS else electricity.cycle_days(facts)
    table_usage = facts.usage
    if days != month_days and days:
        table_usage = cut_usage(Decimal(facts.usage * month_days) / days, last.usage_places)
    found = []
    for part, usage in zip(parts, share_usage(facts.usage, parts), strict=True):
        own_days = part.period.days
        of_month, of_period = Proration(own_days, month_days), Proration(own_days, days)
        covered = of_month.usage(part.tariff.first_usage, part.tariff.usage_places)
        unused = part.suspended or not facts.usage
        found.append(Portion(part, usage, covered, of_month, of_period, unused, table_usage))
    return found


def whole_period(each: Sequence[Portion], facts: Facts) -> Portion:
    """The portions as one, under the last one's tariff and size."""
    last = each[-1]
    if len(each) == 1:
        return last
    days = last.of_period.of_days
    return replace(
        last,
        usage=facts.usage,
        covered=sum(portion.billed_usage for portion in each),
        of_month=Proration(days, last.of_month.of_days),
        of_period=Proration(days, days),
        unused=not facts.usage,
    )


def share_usage(usage: Usage, parts: Sequence[Part]) -> list[Usage]:
    """Each part's usage: measured if there are 30-minute values, else by days."""
    if len(parts) == 1:
        return [usage]
    supplied = [i for i, part in enumerate(parts) if not part.suspended] or [len(parts) - 1]
    days = sum(parts[i].period.days for i in supplied)
    exact = []
    for i in supplied:
        measured = parts[i].usage
        exact.append(Decimal(usage * parts[i].period.days) / days if measured is None else measured)
    shares = dict(zip(supplied, apportion(usage, exact, parts[-1].tariff.usage_places), strict=True))
    return [shares.get(i, 0) for i in range(len(parts))]


def apportion(usage: Usage, exact: Sequence[Decimal], places: int) -> list[Usage]:
    """Each share is rounded and the last takes the rest, so they add up: 10 as 3.5, 3.5 and 3 is 4, 4, 2."""
    shares: list[Usage] = []
    left = usage
    for share in exact[:-1]:
        shares.append(min(round_usage(share, places), left))
        left = as_usage(left - shares[-1])
    return [*shares, left]
