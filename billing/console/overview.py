"""The state of one billing month, for the console's home page."""

import time
from collections.abc import Iterator
from datetime import date
from typing import Any

from django.apps import apps
from django.core.cache import cache
from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Sum
from django.urls import reverse

from billing.contracts.models import BulkOperator, Contract, ContractPlan
from billing.metering.models import Reading
from billing.statements.corrections import flags
from billing.statements.models import Bill, Hold
from core.admin.publishing import review_url
from core.dates import add_months
from core.models import Publishable
from tariffs import monthly_names
from tariffs.disclosures import completeness
from tariffs.disclosures.details import Agent
from tariffs.models import MonthlyPrice, Plan, Retailer
from tariffs.published import PublishedRates, UnbillableError

# Figures that took this long to count are kept, for a hundred times as long as they took.
_SLOW_SECONDS = 0.2


def month_figures(month: date) -> dict[str, Any]:
    key = f"overview:{month}"
    figures = cache.get(key)
    if figures is None:
        began = time.monotonic()
        figures = _count(month)
        seconds = time.monotonic() - began
        if seconds > _SLOW_SECONDS:
            cache.set(key, {**figures, "is_remembered": True}, seconds * 100)
    return figures


def _count(month: date) -> dict[str, Any]:
    following = add_months(month, 1)
    running = Contract.objects.filter(Q(end_date=None) | Q(end_date__gte=month), start_date__lt=following)
    running = running.exclude(opening_date__gte=month)
    dated = Q(month=month) | Q(month=None, date__gte=month, date__lt=following)
    read = Reading.objects.current().filter(dated, contract=OuterRef("pk"))
    billed = Bill.objects.filter(month=month, in_force=True)
    holds = Hold.objects.filter(closed_at=None).values_list("reason").annotate(Count("pk")).order_by("reason")
    return {
        "contracts": running.count(),
        "read": running.filter(Exists(read) | Exists(billed.filter(contract=OuterRef("pk")))).count(),
        **billed.aggregate(billed=Count("pk"), amount=Sum("statement__total", default=0)),
        "holds": [(reason, Hold.Reason(reason).label, count) for reason, count in holds],
        "held": sum(count for _, count in holds),
        "flagged": Bill.objects.filter(flags.set_or_foreseen()).count(),
    }


def sold_plans() -> QuerySet[Plan]:
    return Plan.objects.filter(Exists(ContractPlan.objects.filter(plan=OuterRef("pk"))), retired=False)


def plans_in_use() -> QuerySet[Plan]:
    return Plan.objects.filter(on_sale=True) | sold_plans()


def lacking(month: date) -> Iterator[tuple[str, str]]:
    """What would hold the month's bills or spoil them, each with the admin page that mends it."""
    sold = list(sold_plans())
    yield from lacking_prices(sold, month, PublishedRates())
    for retailer in Retailer.objects.filter(pk__in=[plan.retailer_id for plan in sold]):
        if retailer.invoice_warning:
            yield retailer.invoice_warning, reverse("admin:tariffs_retailer_changelist")


def lacking_prices(plans: list[Plan], month: date, rates: PublishedRates) -> Iterator[tuple[str, str]]:
    seen = set()
    routes = {
        "missing_price": "tariffs_importprice_changelist",
        "missing_surcharge": "tariffs_surcharge_changelist",
        "draft_subsidy": "tariffs_subsidy_changelist",
    }
    for plan in plans:
        try:
            rates.month_terms(plan, month)
        except UnbillableError as error:
            if error.reason != Hold.Reason.MISSING_MONTHLY and str(error) not in seen:
                seen.add(str(error))
                yield (
                    str(error),
                    reverse(f"admin:{routes.get(error.reason, 'tariffs_tariffversion_changelist')}"),
                )
    for name in monthly_names.missing(rates, plans, month):
        yield _lacking_price(name, month)


def _lacking_price(name: str, month: date) -> tuple[str, str]:
    subject = f"{month:%Y-%m} 分の「{name}」"
    drafts = MonthlyPrice.objects.undecided().filter(name=name, first_month__lte=month, last_month__gte=month)
    if draft := drafts.order_by("pk").last():
        return f"{subject}は、まだ公開されていません。確認して公開してください。", review_url(draft)
    form = reverse("admin:tariffs_monthlyprice_add", query={"name": name, "first_month": f"{month:%Y-%m}"})
    return f"{subject}がありません。入力して公開してください。", form


def lacking_in_documents(today: date) -> list[completeness.Lack]:
    """What would hold the documents of the plans that are on sale or have contracts."""
    found = completeness.of_plans(plans_in_use(), today, PublishedRates())
    for agent in BulkOperator.objects.order_by("pk").values_list(*Agent._fields):
        found += completeness.of_agent(Agent(*agent))
    return found


def undecided() -> list[Publishable]:
    """The drafts that wait for someone, those submitted for approval first."""
    models = [model for model in apps.get_models() if issubclass(model, Publishable)]
    rows = [row for model in models for row in model.objects.undecided().select_related()[:20]]
    return sorted(rows, key=lambda row: row.status, reverse=True)
