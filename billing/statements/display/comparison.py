"""Why one bill differs from an earlier one, in parts that add up to the difference exactly.

Discounts and fees are set aside. The earlier bill is then turned into the later one a cause at a time, and
rated again after each step. Where tax is added to the prices, each cause includes its own.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext as _
from msgspec.structs import replace

from billing.statements.document import Document
from billing.statements.periods.rerating import same_bands
from core.dates import Period
from core.formats import number, sen, yen
from tariffs.explain.names import LABELS, listing, local_name, plan_name, unit_name
from tariffs.rating import Band, Facts, Modifier, Part, Prices, Rating, Tariff, rate
from tariffs.rating.adjustments import subsidy
from tariffs.rating.bands import band_usage, even_mix
from tariffs.rating.modifiers import GROUPS, applies
from tariffs.rating.portions import share_usage
from tariffs.rating.rounding import Usage, cut_to_sen, round_to, round_usage, rounded
from tariffs.rating.tariff import FUELS, PAPER_FEES, PER_USAGE

_BUILT_IN_DISCOUNTS = ("set_discount", "two_year_discount", "two_year_repayment")
_EXTRAS = (*PAPER_FEES, "item")

Mix = dict[str, Decimal]


class Cause(NamedTuple):
    code: str
    label: str
    amount: int
    detail: str = ""


class _Bill:
    """A period in one part, without discounts or fees. Each change returns what it adds to the total."""

    def __init__(self, content: Document, period: Period) -> None:
        last = content.parts[-1]
        tariff = replace(_undiscounted(last.tariff), charges=_charges(content))
        mix = (_mix(content) or even_mix(tariff, period)) if tariff.bands else None
        self.part = Part(period, tariff, last.size, bands=mix)
        self.facts, self.prices = _plain(content.facts), content.basis.prices
        self.total = rate([self.part], self.facts, self.prices).total

    def change(
        self, *, part: Part | None = None, facts: Facts | None = None, prices: Prices | None = None
    ) -> int:
        self.part, self.facts, self.prices = part or self.part, facts or self.facts, prices or self.prices
        before, self.total = self.total, rate([self.part], self.facts, self.prices).total
        return self.total - before

    def change_tariff(self, **fields: Any) -> int:
        return self.change(part=replace(self.part, tariff=replace(self.part.tariff, **fields)))


def causes(old: Document, new: Document) -> list[Cause]:
    """Both must have a period."""
    if not (old.period and new.period):
        raise ValueError("a statement without a period cannot be compared")
    bill = _Bill(old, old.period)
    at_first = bill.total
    found = [
        *_usage_and_days(bill, new.facts, new.period),
        *_bands(bill, new),
        _fuel(bill, old, new),
        _subsidy(bill, old, new),
        _surcharge(bill, old, new),
        *_further_charges(bill, old, new),
        *_tax(bill, old.tariff, new.tariff),
    ]
    old_charge, new_charge = _before_discounts(old), _before_discounts(new)
    # What is left is the tariff, the size, and any split of either period.
    rates = (new_charge - bill.total) + (at_first - old_charge)
    extras = _extras(new.rating) - _extras(old.rating)
    discounts = (new.rating.total - new_charge) - (old.rating.total - old_charge) - extras
    return [
        *found,
        _terms(old, new, rates),
        Cause("discounts", _("割引"), discounts, _changed_discounts(old, new)),
        Cause("other", _("手数料・そのほか"), extras),
    ]


def _usage_and_days(bill: _Bill, after: Facts, period: Period) -> list[Cause]:
    """300 kWh in 30 days, then 352 in 32. At the old pace that is 320: 20 are the days', 32 the usage's."""
    before, old_period, tariff = bill.facts, bill.part.period, bill.part.tariff
    after = replace(_plain(after), meters=before.meters)
    same_pace = round_usage(Decimal(before.usage * period.days) / old_period.days, tariff.usage_places)
    days = bill.change(part=replace(bill.part, period=period), facts=replace(after, usage=same_pace))
    usage = bill.change(facts=after)
    paces = {
        "old": _per_day(before.usage, old_period),
        "new": _per_day(after.usage, period),
        "unit": unit_name(tariff.fuel),
    }
    lengths = {"old": old_period.days, "new": period.days}
    return [
        Cause("usage", _("ご使用量"), usage, _("1 日あたり %(old)s → %(new)s %(unit)s") % paces),
        Cause("days", _("日数"), days, _("%(old)s日 → %(new)s日") % lengths),
    ]


def _per_day(usage: Usage, period: Period) -> str:
    return number(round(Decimal(usage) / period.days, 2))


def _bands(bill: _Bill, new: Document) -> Iterator[Cause]:
    """A later bill with other bands does not tell what these had, unless they are only seasons."""
    tariff, before = bill.part.tariff, bill.part.bands
    if not before:
        return
    if same_bands(tariff, new.tariff):
        after = _mix(new) or before
    elif tariff.is_time_of_use:
        return
    else:
        after = even_mix(tariff, bill.part.period)
    if not tariff.is_time_of_use:
        label = _("季節")
    elif any(band.dates for band in tariff.bands):
        label = _("使った時間帯・季節")
    else:
        label = _("使った時間帯")
    shares = [(local_name(band), _percent(before, band), _percent(after, band)) for band in tariff.bands]
    detail = listing([f"{name} {was}% → {now}%" for name, was, now in shares if was != now])
    yield Cause("bands", label, bill.change(part=replace(bill.part, bands=after)), detail)


def _mix(content: Document) -> Mix:
    """The usage in each band of its last tariff."""
    last = content.tariff
    parts = [part for part in content.parts if part.tariff.tax_percent == last.tax_percent]
    mix: Mix = defaultdict(Decimal)
    for part, usage in zip(parts, share_usage(content.facts.usage, parts), strict=True):
        if same_bands(part.tariff, last):
            for code, used in band_usage(part, usage).items():
                mix[code] += used
    return dict(mix)


def _percent(mix: Mix, band: Band) -> int:
    return round_to(1, 100 * mix.get(band.code, Decimal(0)) / sum(mix.values()))


def _fuel(bill: _Bill, old: Document, new: Document) -> Cause:
    """Import prices, and published averages and adjustments. What the later bill lacks is left alone."""
    later = new.basis.prices
    fuels = {fuel: getattr(later, fuel) for fuel in FUELS if getattr(later, fuel)}
    monthly = dict(bill.prices.monthly) | dict(later.monthly)
    amount = bill.change(prices=replace(bill.prices, **fuels, monthly=tuple(monthly.items())))
    before, after = _adjustment(old.rating), _adjustment(new.rating)
    detail = ""
    if old.tariff.adjustments == new.tariff.adjustments and before is not None and after is not None:
        detail = _per_unit(old.tariff, before, after)
    return Cause("fuel", _("燃料価格"), amount, detail)


def _adjustment(rating: Rating) -> Decimal | None:
    lines = [line for line in rating.lines if line.code in GROUPS["adjustment"] and "unit" in line.workings]
    last = {line.code: Decimal(line.workings["unit"]) for line in lines}
    return sum(last.values(), Decimal(0)) if last else None


def _subsidy(bill: _Bill, old: Document, new: Document) -> Cause:
    before, after = (subsidy(each.tariff, each.basis.prices) for each in (old, new))
    with_tax = Decimal(100 + new.tariff.tax_percent) / 100
    if new.tariff.tax_added and not old.tariff.tax_added:
        after = cut_to_sen(after * with_tax)
    elif old.tariff.tax_added and not new.tariff.tax_added:
        after = rounded(after / with_tax, "raise_sen")
    amount = bill.change(prices=replace(bill.prices, subsidy=after)) + bill.change_tariff(subsidised=True)
    return Cause("subsidy", _("国の支援による値引き"), amount, _per_unit(old.tariff, before, after))


def _surcharge(bill: _Bill, old: Document, new: Document) -> Cause:
    before, after = old.basis.prices.surcharge, new.basis.prices.surcharge
    amount = bill.change(prices=replace(bill.prices, surcharge=after))
    detail = _per_unit(replace(old.tariff, tax_added=False), before or 0, after or 0)
    return Cause("surcharge", _("再エネ賦課金"), amount, detail)


def _further_charges(bill: _Bill, old: Document, new: Document) -> Iterator[Cause]:
    """Each that came, went or changed its price, by its own name."""
    before, after = _charges(old), _charges(new)
    for name in dict.fromkeys(charge.name for charge in before + after):
        was = [charge for charge in before if charge.name == name]
        now = [charge for charge in after if charge.name == name]
        if was == now:
            continue
        charges = list(bill.part.tariff.charges)
        place = charges.index(was[0]) if was else len(charges)
        charges[place:] = now + [charge for charge in charges[place:] if charge.name != name]
        detail = ""
        if all(charge.per == PER_USAGE for charge in was + now):
            prices = [sum(charge.amount or Decimal(0) for charge in each) for each in (was, now)]
            detail = _per_unit(old.tariff, *prices)
        yield Cause("charge", local_name((was + now)[-1]), bill.change_tariff(charges=tuple(charges)), detail)


def _charges(content: Document) -> tuple[Modifier, ...]:
    """The further charges that it bore, free of their conditions and at that month's prices."""
    found = []
    for charge in content.tariff.charges:
        if applies(charge, content.facts, unused=False):
            amount = content.basis.prices.named(charge.monthly) if charge.monthly else charge.amount
            found.append(replace(charge, amount=amount, monthly="", payment_methods=(), option=""))
    return tuple(found)


def _tax(bill: _Bill, old: Tariff, new: Tariff) -> Iterator[Cause]:
    """Prices that include tax change with it, so there it is the tariff's doing."""
    if old.tax_added and old.tax_percent != new.tax_percent:
        amount = bill.change_tariff(tax_percent=new.tax_percent)
        yield Cause("tax", _("消費税率"), amount, f"{old.tax_percent}% → {new.tax_percent}%")


def _terms(old: Document, new: Document, amount: int) -> Cause:
    names = plan_name(old.tariff), plan_name(new.tariff)
    sizes = old.parts[-1].size, new.parts[-1].size
    detail = listing([f"{was} → {now}" for was, now in (names, sizes) if was and now and was != now])
    if _is_off_season(old.tariff, new) or _is_off_season(new.tariff, old):
        return Cause("season", _("季節"), amount, detail)
    return Cause("rates", _("料金表・契約内容"), amount, detail)


def _is_off_season(tariff: Tariff, other: Document) -> bool:
    """Whether the other bill is under the plan that this tariff gives way to for part of the year."""
    if not tariff.season:
        return False
    first, last, off_season_plan = tariff.season
    is_in_season = (other.facts.to_date.month - first) % 12 <= (last - first) % 12
    return other.tariff.plan_name == off_season_plan and not is_in_season


def _changed_discounts(old: Document, new: Document) -> str:
    before, after = _discounts(old), _discounts(new)
    amounts = [(name, before.get(name, 0), after.get(name, 0)) for name in {**before, **after}]
    return listing([f"{name} {yen(was)} → {yen(now)}" for name, was, now in amounts if was != now])


def _discounts(content: Document) -> Mapping[str, Decimal]:
    found: dict[str, Decimal] = defaultdict(Decimal)
    for line in content.rating.lines:
        if line.code == "discount":
            found[local_name(content.basis.tariffs[line.part].discounts[line.workings["index"]])] += (
                line.amount
            )
        elif line.code in _BUILT_IN_DISCOUNTS:
            found[str(LABELS[line.code])] += line.amount
    return found


def _before_discounts(content: Document) -> int:
    parts = [replace(part, tariff=_undiscounted(part.tariff)) for part in content.parts]
    return rate(parts, _plain(content.facts), content.basis.prices).total


def _undiscounted(tariff: Tariff) -> Tariff:
    return replace(tariff, discounts=(), set_discount="", two_year_discount=None)


def _plain(facts: Facts) -> Facts:
    return replace(facts, paper=(), items=(), carried_discount=0)


def _extras(rating: Rating) -> int:
    return int(sum(line.amount for line in rating.lines if line.code in _EXTRAS))


def _per_unit(tariff: Tariff, was: Decimal | int, now: Decimal | int) -> str:
    values = {"old": sen(was), "new": sen(now), "unit": unit_name(tariff.fuel)}
    if tariff.tax_added:
        return _("1%(unit)s あたり %(old)s → %(new)s（税抜）") % values
    return _("1%(unit)s あたり %(old)s → %(new)s") % values
