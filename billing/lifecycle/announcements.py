"""Telling customers of a new text or new rates."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from functools import cached_property
from typing import Any

from django.conf import settings
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse

from billing.contracts.models import Contract, ContractPlan
from billing.lifecycle.bill_effects import BillEffects
from billing.lifecycle.deliveries import Courier
from billing.lifecycle.models import Announcement, Delivery
from core import blocks, formats
from core.blocks import Block
from tariffs import comparisons
from tariffs.disclosures import drawing, editions
from tariffs.disclosures.editions import SectionChange
from tariffs.disclosures.models import Disclosure, DisclosureVersion
from tariffs.models import Plan, TariffVersion
from tariffs.published import PublishedRates
from tariffs.rating import Tariff

Reason = Delivery.Reason


class News:
    """A published version. What is costly to work out is worked out once, for all whom it concerns."""

    reason: str
    plans: set[int]
    versions: QuerySet  # those of its plan or document

    def __init__(self, row: Any) -> None:
        self.row = row

    @cached_property
    def mistakes(self) -> list[Any]:
        """The versions that it corrects, the latest first."""
        found, row = [], self.row
        while row := row.supersedes:
            found.append(row)
        return found

    @property
    def original(self) -> Any:
        """A version and its corrections are one piece of news."""
        return self.mistakes[-1] if self.mistakes else self.row

    @cached_property
    def until(self) -> date:
        """When the next version takes over."""
        later = self.versions.filter(effective_date__gt=self.row.effective_date)
        return min(later.values_list("effective_date", flat=True), default=date.max)

    @cached_property
    def was_announced(self) -> bool:
        """Whether everyone was told of it before it was corrected."""
        return any(hasattr(row, "announcement") for row in self.mistakes)

    def add_notice(
        self, contract: Contract, supply: ContractPlan, day: date, courier: Courier, effects: BillEffects
    ) -> None:
        raise NotImplementedError

    def _opening(self, what: str) -> Block:
        return blocks.paragraph(f"{formats.day(self.row.effective_date)}から、{what}を次のとおり改めます。")

    def _details(self, plan: Plan, text: DisclosureVersion | None) -> list[tuple[str, object]]:
        details = [("内容", self.row), ("実施日", formats.day(self.row.effective_date))]
        if text and self.reason != Reason.NOTICE:
            query = {"on": self.row.effective_date.isoformat(), "changes": 1, "plan": plan.code}
            path = reverse("disclosure", args=[text.disclosure.code], query=query)
            details.append(("変更点", settings.SITE_URL + path))
        return details


class TextNews(News):
    def __init__(self, row: DisclosureVersion) -> None:
        super().__init__(row)
        self.reason = Reason.NOTICE if row.disclosure.kind == Disclosure.Kind.NOTICE else Reason.REVISION
        self.plans = {plan.pk for plan in row.disclosure.plans.all()}
        self.versions = editions.published().filter(disclosure=row.disclosure_id)
        self._changes: dict[object, list[SectionChange]] = {}

    @cached_property
    def _previous(self) -> DisclosureVersion | None:
        earlier = self.versions.filter(effective_date__lt=self.row.effective_date)
        return earlier.last() if self.reason == Reason.REVISION else None

    def changes(
        self, old: DisclosureVersion, plan: Plan, day: date, rates: PublishedRates
    ) -> list[SectionChange]:
        """In that plan's own document."""
        if (old, plan, day) not in self._changes:
            before, after = (drawing.draw(version, day, rates, plan) for version in (old, self.row))
            self._changes[old, plan, day] = editions.changes(before, after)
        return self._changes[old, plan, day]

    def add_notice(
        self, contract: Contract, supply: ContractPlan, day: date, courier: Courier, effects: BillEffects
    ) -> None:
        changes = self.changes(self._previous, supply.plan, day, courier.rates) if self._previous else []
        if self._previous and not changes:
            return  # only other plans' sections were revised
        courier.add(
            contract,
            self.reason,
            self.original.pk,
            day,
            [*self._details(supply.plan, self.row), ("変更の要点", self.row.summary)],
            self.row,
            content=[self._opening("重要事項"), *comparisons.section_table(changes)] if changes else [],
            frees=self.reason == Reason.REVISION,
        )


class RateNews(News):
    reason = Reason.RATES

    def __init__(self, row: TariffVersion) -> None:
        super().__init__(row)
        seasonal = TariffVersion.objects.current().filter(off_season_plan=row.plan_id)
        self.plans = {row.plan_id, *seasonal.values_list("plan", flat=True)}
        self.versions = TariffVersion.objects.current().filter(plan=row.plan_id)

    @cached_property
    def tariff(self) -> Tariff:
        return self.row.as_tariff()

    @cached_property
    def _text(self) -> DisclosureVersion | None:
        return editions.important_matters(self.row.plan, self.row.effective_date)

    @cached_property
    def _comparison(self) -> tuple[Tariff, list[Block], bool] | None:
        """The rates before, the figures that moved, and whether anyone may be worse off."""
        old = self.row.predecessor()
        if old is None:
            return None
        return (
            old.as_tariff(),
            comparisons.figure_table(old, self.row),
            comparisons.may_be_worse(old, self.row),
        )

    def add_notice(
        self, contract: Contract, supply: ContractPlan, day: date, courier: Courier, effects: BillEffects
    ) -> None:
        if self._comparison is None:
            return  # a plan's first version revises nothing
        old, figures, worse = self._comparison
        courier.add(
            contract,
            self.reason,
            self.original.pk,
            day,
            self._details(self.row.plan, self._text),
            content=[
                self._opening("料金表"),
                *figures,
                *effects.table(contract.pk, supply.size, old, self.tariff, self.row.effective_date),
            ],
            frees=worse,
        )


def revisions() -> QuerySet[TariffVersion]:
    """A plan's first version, and its twin at an old tax rate, are no news to anyone."""
    earlier = TariffVersion.objects.current().filter(
        plan=OuterRef("plan"), effective_date__lt=OuterRef("effective_date")
    )
    return TariffVersion.objects.current().filter(Exists(earlier) | Q(supersedes__isnull=False))


def news(**conditions: object) -> Sequence[News]:
    texts = editions.published().filter(**conditions)
    rates = revisions().filter(**conditions).select_related("plan")
    return [*map(TextNews, texts), *map(RateNews, rates)]


def announce(
    contract: Contract,
    items: Iterable[News],
    courier: Courier,
    today: date,
    effects: BillEffects | None = None,
) -> None:
    """Whoever has had the notice of a version gets none for its correction: see `corrections`."""
    effects = effects or BillEffects([contract.pk], courier.rates, today)
    for item in items:
        # A contract made after the change was published, and supplied only under it, began with it.
        made_before = item.original.published_at and contract.recorded_at < item.original.published_at
        is_coming = max(today, contract.start_date) < item.row.effective_date
        if is_coming or (made_before and not item.was_announced):
            tell(contract, item, courier, today, effects)


def tell(contract: Contract, item: News, courier: Courier, today: date, effects: BillEffects) -> None:
    """Add its notice, if the contract is ever supplied under it."""
    day = max(today, item.row.effective_date)
    # The plan may be one that the customer has agreed to change to.
    supply = next((each for each in contract.plans_from(day) if each.plan_id in item.plans), None)
    if supply:
        day = max(day, supply.effective_date)
        if day < min(item.until, contract.end_date or date.max):
            item.add_notice(contract, supply, day, courier, effects)


def mark_announced(published_before: datetime) -> None:
    """Call it when a job that began at that moment has told everyone."""
    for item in news(announcement=None, published_at__lt=published_before):
        field = "tariff_version" if isinstance(item, RateNews) else "disclosure_version"
        Announcement.objects.get_or_create(defaults=None, **{field: item.row})
