"""Telling customers of a new text or new rates."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import NamedTuple

from django.conf import settings
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse

from billing.contracts.models import Contract
from billing.lifecycle.deliveries import Courier
from billing.lifecycle.models import Announcement, Delivery
from core import formats
from tariffs.disclosures import editions
from tariffs.disclosures.models import Disclosure, DisclosureVersion
from tariffs.models import TariffVersion


class News(NamedTuple):
    reason: str
    row: DisclosureVersion | TariffVersion
    plans: set[int]
    summary: str
    changes_url: str
    until: date  # when the next version takes over


def revisions() -> QuerySet[TariffVersion]:
    """A plan's first version, and its twin at an old tax rate, are no news to anyone."""
    earlier = TariffVersion.objects.current().filter(
        plan=OuterRef("plan"), effective_date__lt=OuterRef("effective_date")
    )
    return TariffVersion.objects.current().filter(Exists(earlier) | Q(supersedes__isnull=False))


def news(**conditions: object) -> list[News]:
    found = [
        News(
            _reason(row),
            row,
            {plan.pk for plan in row.disclosure.plans.all()},
            row.summary,
            _changes_url(row, row),
            _replaced_on(row, editions.published().filter(disclosure=row.disclosure_id)),
        )
        for row in editions.published().filter(**conditions)
    ]
    for version in revisions().filter(**conditions).select_related("plan"):
        seasonal = TariffVersion.objects.current().filter(off_season_plan=version.plan_id)
        found.append(
            News(
                Delivery.Reason.RATES,
                version,
                {version.plan_id, *seasonal.values_list("plan", flat=True)},
                "",
                _changes_url(version, editions.important_matters(version.plan, version.effective_date)),
                _replaced_on(version, TariffVersion.objects.current().filter(plan=version.plan_id)),
            )
        )
    return found


def _reason(version: DisclosureVersion) -> str:
    if version.disclosure.kind == Disclosure.Kind.NOTICE:
        return Delivery.Reason.NOTICE
    return Delivery.Reason.REVISION


def _replaced_on(row: DisclosureVersion | TariffVersion, versions: QuerySet) -> date:
    later = versions.filter(effective_date__gt=row.effective_date)
    return min(later.values_list("effective_date", flat=True), default=date.max)


def _changes_url(row: DisclosureVersion | TariffVersion, text: DisclosureVersion | None) -> str:
    """A correction takes its edition's place, so there is no earlier one to compare it with."""
    if not text or row.supersedes_id or text.disclosure.kind == Disclosure.Kind.NOTICE:
        return ""
    query = {"on": row.effective_date.isoformat(), "changes": 1}
    return settings.SITE_URL + reverse("disclosure", args=[text.disclosure.code], query=query)


def announce(contract: Contract, items: Iterable[News], courier: Courier, today: date) -> None:
    for reason, row, plans, summary, changes_url, until in items:
        day = max(today, row.effective_date)
        # The plan may be one that the customer has agreed to change to.
        starts = [each.effective_date for each in contract.plans_from(day) if each.plan_id in plans]
        day = max(day, min(starts, default=date.max))
        # A contract made after the change was published, and supplied only under it, began with it.
        made_before = row.published_at and contract.recorded_at < row.published_at
        is_news = made_before or max(today, contract.start_date) < row.effective_date
        if is_news and day < min(until, contract.end_date or date.max):
            details = [
                ("内容", row),
                ("実施日", formats.day(row.effective_date)),
                ("変更の要点", summary),
                ("変更点", changes_url),
            ]
            courier.add(
                contract, reason, row.pk, day, details, row if isinstance(row, DisclosureVersion) else None
            )


def mark_announced(published_before: datetime) -> None:
    """Call it when a job that began at that moment has told everyone."""
    for item in news(announcement=None, published_at__lt=published_before):
        field = "tariff_version" if isinstance(item.row, TariffVersion) else "disclosure_version"
        Announcement.objects.get_or_create(defaults=None, **{field: item.row})
