"""The public pages of the plans, drawn from the live tariffs."""

from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from core import blocks, clock, formats
from core.dates import add_months, month_of
from core.errors import RefusalError
from portal.views.simulator import SimulatorForm, month_quote
from tariffs import sample_bills, sheets
from tariffs.explain import Explainer, unit_name
from tariffs.models import Plan
from tariffs.published import PublishedRates, UnbillableError
from tariffs.rating import Size, Tariff
from tariffs.unit_prices import UnitPrice, unit_prices

HISTORY_MONTHS = 24


def offered_plan(rates: PublishedRates, code: str, today: date) -> tuple[Plan, Tariff]:
    for offered, tariff in rates.public(today):
        if offered.code == code:
            return offered, tariff
    raise Http404


def plans(request: HttpRequest) -> HttpResponse:
    rates, today = PublishedRates(), clock.today()
    offered = [(plan, sheets.rates(plan, tariff)) for plan, tariff in rates.offered(today) if plan.on_sale]
    return render(request, "portal/plans.html", {"plans": offered})


def plan(request: HttpRequest, code: str) -> HttpResponse:
    rates, today = PublishedRates(), clock.today()
    chosen, tariff = offered_plan(rates, code, today)
    history = _history(rates, chosen, month_of(today))
    context: dict[str, Any] = {
        "plan": chosen,
        "rates": [
            block for draw in (sheets.rates, sheets.discounts, sheets.fees) for block in draw(chosen, tariff)
        ],
        "terms": [
            block
            for draw in (sheets.formulas, sheets.roundings, sheets.proration, sheets.payment)
            for block in draw(chosen, sheets.with_payment_terms(chosen, tariff, today, rates))
        ],
    }
    if history:
        month, prices = next(iter(history.items()))
        form = SimulatorForm(request.GET, chosen, month, rates)
        context |= {"month": month, "prices": prices, "history": _history_tables(history), "form": form}
        with suppress(RefusalError):  # as where the bill depends on the time of use
            context["quick"] = [_quick_table(rates, chosen, tariff, month)]
        if form.is_valid():
            try:
                result = form.quote()
            except RefusalError:
                form.add_error(None, _("この条件では計算できません。"))
            else:
                explain = Explainer(result.parts, result.facts, result.prices, month)
                context |= {"result": result, "lines": [explain(line) for line in result.rating.lines]}
    return render(request, "portal/plan.html", context)


def _history(rates: PublishedRates, plan: Plan, latest: date) -> dict[date, list[UnitPrice]]:
    """Newest first. A month whose figures are not yet published is left out."""
    found = {}
    for month in (add_months(latest, -back) for back in range(HISTORY_MONTHS)):
        with suppress(UnbillableError):
            found[month] = unit_prices(*rates.month_terms(plan, month), month)
    return found


def _history_tables(history: dict[date, list[UnitPrice]]) -> list[blocks.Block]:
    """One table for each set of ranges, since a season or a revision may change them."""
    tables: dict[tuple[str, ...], list[list[str]]] = {}
    for month, prices in history.items():
        row = [formats.billing_month(month), *(formats.sen(price.total) for price in prices)]
        tables.setdefault(tuple(price.usage for price in prices), []).append(row)
    return [blocks.table([_("請求月"), *ranges], rows) for ranges, rows in tables.items()]


def _quick_table(rates: PublishedRates, plan: Plan, tariff: Tariff, month: date) -> blocks.Block:
    sizes = [sample_bills.typical_size(plan)]
    if plan.has_listed_sizes:
        sizes = [Size(Decimal(value), plan.size_kind) for value in plan.listed_sizes[:7]]
    rows = [
        [f"{usage:,} {unit_name(plan.fuel)}"]
        + [
            formats.yen(month_quote(rates, plan, month, usage=usage, size=size).rating.total)
            for size in sizes
        ]
        for usage in sample_bills.usage_scale(tariff)
    ]
    return blocks.table([_("ご使用量"), *(size or _("料金") for size in sizes)], rows)
