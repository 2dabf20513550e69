"""Everything published, held in memory, and the choice from it of what a period is rated under."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from django.utils.translation import gettext as _
from msgspec.structs import replace

from core import formats
from core.dates import DAY, Period, add_months, months_spanned
from core.errors import RefusalError
from core.models import Publishable
from tariffs.models import (
    Fuel,
    ImportPrice,
    MonthlyPrice,
    PaymentMethod,
    Plan,
    Subsidy,
    Surcharge,
    TariffVersion,
    TaxRate,
)
from tariffs.rating import Facts, Kind, Part, Prices, Size, Tariff
from tariffs.rating.adjustments import missing_prices
from tariffs.rating.basic import has_basic_for
from tariffs.rating.periods import covered_days
from tariffs.rating.rounding import rounded
from tariffs.rating.tariff import FUELS

P = TypeVar("P", bound=Publishable)
Share = tuple[int, tuple[int, int]]  # a tax percent, and the fraction of the period billed at it
_PAYMENT_TERMS = (
    "due_days",
    "due_on_business_day",
    "interest_percent",
    "interest_grace_days",
    "interest_on_total",
    "debit_day",
)


class UnbillableError(RefusalError):
    """A period cannot be billed rightly. `reason` is the code of the hold, and the message its remedy."""

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(message)
        self.reason = reason


class Supply(NamedTuple):
    """A contract's plan and size from one day on."""

    since: date
    plan: Plan
    size: Size | None = None
    suspended: bool = False
    at_next_reading: bool = False  # it waits for the next period, and so splits none


class PublishedRates:
    """With a `draft`, it holds the rates as they would be if that were published."""

    def __init__(self, draft: Publishable | None = None) -> None:
        self._draft = draft
        self.plans = {plan.pk: plan for plan in Plan.objects.select_related("retailer")}
        self._versions: dict[tuple[int, int], list[tuple[TariffVersion, Tariff]]] = defaultdict(list)
        versions = self._current(TariffVersion, "plan", "off_season_plan", *TariffVersion.ROWS)
        for version in sorted(versions, key=lambda version: version.effective_date, reverse=True):
            self._versions[version.plan_id, version.tax_percent].append((version, version.as_tariff()))
        self._tax_rates = sorted(self._current(TaxRate), key=lambda rate: rate.effective_date, reverse=True)
        self.import_prices = {row.month: row for row in self._current(ImportPrice)}
        self._subsidies = self._current(Subsidy)
        self._undecided_subsidies = [row for row in Subsidy.objects.undecided() if row != draft]
        self._surcharges = self._current(Surcharge)
        self._monthly: dict[str, list[MonthlyPrice]] = defaultdict(list)
        for row in self._current(MonthlyPrice):
            self._monthly[row.name].append(row)
        self._prices: dict[tuple[date, tuple[Tariff, ...]], Prices] = {}
        self._paid_directly: dict[tuple[Tariff, Tariff], Tariff] = {}
        self.memo: dict[Any, Any] = {}  # for callers, to keep what they derive from these rates

    def _current(self, model: type[P], *related: str) -> list[P]:
        rows = list(model.objects.current().prefetch_related(*related))
        draft = self._draft
        if isinstance(draft, model):
            rows = [row for row in rows if row.pk != draft.supersedes_id] + [draft]
        return rows

    @cached_property
    def has_time_of_use(self) -> bool:
        return any(tariff.is_time_of_use for each in self._versions.values() for _version, tariff in each)

    def tax_percent(self, day: date) -> int:
        percent, _fraction = self._tax_shares(day, day, day)[0]
        return percent

    def tax_era(self, day: date) -> date | None:
        """When the tax rate of that day began. Contracts that start in one era get the same parts."""
        for rate in self._tax_rates:
            if rate.effective_date <= day:
                return rate.effective_date
        return None

    def tariff(self, plan: Plan, day: date, month: date | None = None) -> Tariff:
        """The plan's tariff on that day; with `month`, that of the season."""
        _days, tariff = next(self._tariffs(plan, Period(day, day + DAY), self.tax_percent(day), month))
        return tariff

    def as_paid_by(self, method: str, tariff: Tariff, day: date) -> Tariff:
        """A tariff that leaves the due date to a building's operator has none for those who pay us.

        They get the payment terms of the plan that it falls back to.
        """
        if tariff.due_days is not None or method in ("", PaymentMethod.BULK):
            return tariff
        plan = next(plan for plan in self.plans.values() if plan.code == tariff.plan_code)
        if not (plan.allows_bulk and plan.solo_plan_id):
            return tariff
        standard = self.tariff(self.plans[plan.solo_plan_id], day)
        if (tariff, standard) not in self._paid_directly:
            terms = {name: getattr(standard, name) for name in _PAYMENT_TERMS}
            self._paid_directly[tariff, standard] = replace(tariff, **terms)
        return self._paid_directly[tariff, standard]

    def offered(self, day: date) -> list[tuple[Plan, Tariff]]:
        """The plans that have a tariff on that day."""
        found = []
        for plan in self.plans.values():
            with suppress(UnbillableError):
                found.append((plan, self.tariff(plan, day)))
        return found

    def public(self, day: date) -> list[tuple[Plan, Tariff]]:
        """Those of them that anyone may look up."""
        return [(plan, tariff) for plan, tariff in self.offered(day) if not plan.retired]

    def tariffs(self) -> Iterator[Tariff]:
        for versions in self._versions.values():
            yield from (tariff for _version, tariff in versions)

    def transitional(self, plan: Plan, day: date) -> list[Tariff]:
        """The rates at an earlier tax rate that took effect together with that day's."""
        current = self.tariff(plan, day)
        versions = self._versions_of(plan)
        since = next(version.effective_date for version, tariff in versions if tariff is current)
        return [
            tariff
            for version, tariff in versions
            if version.effective_date == since and tariff is not current
        ]

    def revision_dates(self, plan: Plan) -> set[date]:
        return {version.effective_date for version, _tariff in self._versions_of(plan)}

    def _versions_of(self, plan: Plan) -> list[tuple[TariffVersion, Tariff]]:
        """At every tax rate."""
        found = []
        for (plan_id, _percent), versions in self._versions.items():
            if plan_id == plan.pk:
                found += versions
        return found

    def month_terms(self, plan: Plan, month: date) -> tuple[Tariff, Prices]:
        """What a period that ends with the month is rated under."""
        tariff = self.tariff(plan, add_months(month, 1) - DAY, month)
        return tariff, self.prices(month, (tariff,))

    def parts(self, supplies: Sequence[Supply], facts: Facts, month: date) -> list[Part]:
        """Divide a period by tax rate, plan, size and version. The first supply starts the contract."""
        period = covered_days(supplies[0].plan.fuel, facts.kind, facts.from_date, facts.to_date)
        supplies = [each for each in supplies if not (each.at_next_reading and each.since > period.start)]
        ends = [supply.since for supply in supplies[1:]] + [date.max]
        parts: list[Part] = []
        for percent, share in self._tax_shares(supplies[0].since, facts.from_date, facts.to_date):
            for supply, until in zip(supplies, ends, strict=True):
                start, end = max(supply.since, period.start), min(until, period.end)
                if start >= end:
                    continue
                found = []
                for days, tariff in self._tariffs(supply.plan, Period(start, period.end), percent, month):
                    if days.start < end:
                        days = Period(days.start, min(days.end, end))
                        found.append(Part(days, tariff, supply.size, supply.suspended, share=share))
                parts += reversed(found)
        check_parts(parts)
        return parts

    def _tariffs(
        self, plan: Plan, period: Period, percent: int, month: date | None
    ) -> Iterator[tuple[Period, Tariff]]:
        """The version on the period's last day and, while versions are split by days, those before it."""
        for version, tariff in self._versions.get((plan.pk, percent), ()):
            if version.effective_date >= period.end:
                continue
            start = max(period.start, version.effective_date) if version.split_by_days else period.start
            days = Period(start, period.end)
            if month and version.off_season_plan_id and not version.in_season(month):
                yield from self._tariffs(self.plans[version.off_season_plan_id], days, percent, None)
            else:
                yield days, tariff
            if start == period.start:
                return
            period = Period(period.start, start)
        raise UnbillableError(
            "missing_tariff",
            _(
                "%(plan)s（%(code)s）には、%(day)s に有効な消費税率 %(percent)s%% の公開済み料金表がありません。料金表の版を確認して公開してください。"
            )
            % {"plan": plan.title, "code": plan.code, "day": formats.day(period.last), "percent": percent},
        )

    def _tax_shares(self, contract_start: date, from_date: date, to_date: date) -> list[Share]:
        tax_rates = [rate for rate in self._tax_rates if rate.effective_date <= to_date]
        if not tax_rates:
            raise UnbillableError(
                "missing_tariff",
                _("%(day)s に有効な消費税率がありません。登録して公開してください。")
                % {"day": formats.day(to_date)},
            )
        new, whole = tax_rates[0], (1, 1)
        if len(tax_rates) == 1 or not new.transition_last_date or contract_start >= new.effective_date:
            return [(new.percent, whole)]
        # 経過措置: supply that runs on from before a tax change keeps the old rate for a time. In 2019
        # that was until 31 October. 1 October to 1 November counts as two months, so half of it is at 8%.
        old = tax_rates[1]
        if to_date <= new.transition_last_date:
            return [(old.percent, whole)]
        if from_date >= new.effective_date:
            return [(new.percent, whole)]
        old_months = months_spanned(Period(from_date + DAY, new.transition_last_date + DAY))
        months = months_spanned(Period(from_date + DAY, to_date + DAY))
        if old_months == months:
            return [(old.percent, whole)]
        return [(old.percent, (old_months, months)), (new.percent, (months - old_months, months))]

    def subsidy(self, month: date) -> Subsidy | None:
        return _covering(self._subsidies, month)

    def undecided_subsidy(self, month: date) -> Subsidy | None:
        return _covering(self._undecided_subsidies, month)

    def surcharge(self, month: date) -> Surcharge | None:
        return _covering(self._surcharges, month)

    def monthly_price(self, name: str, month: date) -> MonthlyPrice | None:
        return _covering(self._monthly.get(name, ()), month)

    def prices(
        self, month: date, tariffs: tuple[Tariff, ...], given: Mapping[str, Decimal] | None = None
    ) -> Prices:
        """The month's figures that these tariffs need. `given` import prices replace the stored ones."""
        if given:
            return self._look_up(month, tariffs, given)
        if (month, tariffs) not in self._prices:
            self._prices[month, tariffs] = self._look_up(month, tariffs, {})
        return self._prices[month, tariffs]

    def _look_up(self, month: date, tariffs: tuple[Tariff, ...], given: Mapping[str, Decimal]) -> Prices:
        named = {"month": f"{month:%Y-%m}"}
        electric = tariffs[0].fuel == Fuel.ELECTRICITY
        subsidy, surcharge = Decimal(0), None
        if any(tariff.subsidised for tariff in tariffs):
            if self.undecided_subsidy(month):
                message = _(
                    "%(month)s 分の国の支援による値引き（subsidy）が下書きです。確認して公開するか、破棄してください。"
                )
                raise UnbillableError("draft_subsidy", message % named)
            if row := self.subsidy(month):
                subsidy = subsidy_for(tariffs[-1], row)
        if electric:
            if (levy := self.surcharge(month)) is None:
                message = _("%(month)s 分の再エネ賦課金（surcharge）がありません。登録して公開してください。")
                raise UnbillableError("missing_surcharge", message % named)
            surcharge = levy.per_kwh
        stored = self.import_prices.get(month)
        needed = {fuel for tariff in tariffs for fuel in missing_prices(tariff, Prices())}
        values = {fuel: given.get(fuel, getattr(stored, fuel, None)) for fuel in FUELS if fuel in needed}
        if missing := [fuel for fuel, value in values.items() if value is None]:
            message = _(
                "%(month)s 分の輸入価格（%(fuels)s）がありません。管理画面の「輸入価格」で登録してください。"
            )
            raise UnbillableError("missing_price", message % {**named, "fuels": ", ".join(missing)})
        return Prices(**values, subsidy=subsidy, surcharge=surcharge, monthly=self._named(month, tariffs))

    def _named(self, month: date, tariffs: tuple[Tariff, ...]) -> tuple[tuple[str, Decimal], ...]:
        names = sorted({name for tariff in tariffs for name in tariff.monthly_names})
        rows = {name: self.monthly_price(name, month) for name in names}
        if missing := [name for name, row in rows.items() if row is None]:
            message = _(
                "%(month)s 分の「%(names)s」がありません。「月ごとの単価」に登録して公開してください。"
            )
            values = {"month": f"{month:%Y-%m}", "names": "」「".join(missing)}
            raise UnbillableError("missing_monthly", message % values)
        return tuple((name, row.price) for name, row in rows.items() if row)

    def inputs(
        self,
        supplies: Sequence[Supply],
        facts: Facts,
        month: date,
        given: Mapping[str, Decimal] | None = None,
    ) -> tuple[list[Part], Prices]:
        """The parts and prices to give `rate`. Raises `UnbillableError` if something is lacking."""
        parts = self.parts(supplies, facts, month)
        return parts, self.prices(month, tuple([part.tariff for part in parts]), given)


def check_parts(parts: Sequence[Part]) -> None:
    if len({part.tariff.tax_added for part in parts}) > 1:
        message = _(
            "算定期間の途中で、税込の料金表と税抜の料金表が切り替わっています。切替えを検針日に合わせてください。"
        )
        raise UnbillableError("missing_tariff", message)
    if len({part.tariff.usage_places for part in parts}) > 1:
        message = _(
            "算定期間の途中で、使用量の単位（1m³ と 0.1m³）が違うプランに切り替わっています。プランの履歴を直してください。"
        )
        raise UnbillableError("missing_tariff", message)
    for part in parts:
        if not has_basic_for(part.tariff, part.size):
            message = _(
                "%(plan)s の「%(label)s」には、%(size)s の基本料金がありません。契約の大きさか料金表を訂正してください。"
            )
            values = {"plan": part.tariff.plan_code, "label": part.tariff.label, "size": part.size}
            raise UnbillableError("missing_tariff", message % values)


def subsidy_for(tariff: Tariff, subsidy: Subsidy) -> Decimal:
    """It includes tax, so prices before tax take off less: 30 yen is 27.28, raised for the customer."""
    relief = subsidy.per_kwh if tariff.fuel == Fuel.ELECTRICITY else subsidy.per_m3
    if tariff.tax_added:
        return rounded(relief * 100 / (100 + tariff.tax_percent), "raise_sen")
    return relief


def check_length(tariff: Tariff, facts: Facts) -> None:
    """Electricity is not prorated for a long regular period, so a very long one cannot be billed blindly."""
    days = (facts.to_date - facts.from_date).days
    if tariff.fuel == Fuel.ELECTRICITY and facts.kind is Kind.REGULAR and days > tariff.longest_regular_days:
        raise UnbillableError(
            "long_period",
            _(
                "算定期間が %(days)s 日あり、上限の %(limit)s 日を超えています。抜けている検針値を登録してください。"
            )
            % {"days": days, "limit": tariff.longest_regular_days},
        )


def _covering(rows: Sequence[Any], month: date) -> Any:
    return next((row for row in rows if row.first_month <= month <= row.last_month), None)
