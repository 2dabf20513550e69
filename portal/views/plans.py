"""The public pages of the plans, drawn from the live tariffs."""

from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core import blocks, clock, formats
from core.dates import DAY, add_months, month_of
from core.errors import RefusalError
from portal.views.base import Form
from tariffs import sample_bills, sheets
from tariffs.explain import Explainer, unit_name
from tariffs.models import Plan, SizeKind
from tariffs.published import PublishedRates, UnbillableError
from tariffs.quotes import Quote, quote
from tariffs.rating import Size, Tariff
from tariffs.rating.inputs import KILOWATT
from tariffs.sizes import BULK, parse_electricity
from tariffs.unit_prices import UnitPrice, unit_prices

HISTORY_MONTHS = 24


class SimulatorForm(Form):
    usage = forms.IntegerField(min_value=0, max_value=9_999_999)
    size = forms.TypedChoiceField(label=gettext_lazy("契約の大きさ"), coerce=Decimal)
    kilowatts = forms.DecimalField(
        label=gettext_lazy("空調機器の定格入力（kW）"), min_value=1, max_value=99_999, decimal_places=1
    )
    electricity = forms.ChoiceField(label=gettext_lazy("セットの電気のご契約"), required=False)

    def __init__(self, data: Any, plan: Plan, tariff: Tariff, rates: PublishedRates) -> None:
        super().__init__(data)
        self.plan = plan
        fields: dict[str, Any] = self.fields
        fields["usage"].label = _("1 か月のご使用量（%(unit)s）") % {"unit": unit_name(plan.fuel)}
        fields["size"].choices = [(size, f"{size}{plan.size_kind}") for size in plan.listed_sizes]
        sets = [
            other
            for other in rates.plans.values()
            if other.earns_set_discount and other.retailer_id == plan.retailer_id
        ]
        sizes = dict.fromkeys(f"{size}{other.size_kind}" for other in sets for size in other.listed_sizes)
        fields["electricity"].choices = [("", _("なし")), *((size, size) for size in sizes)]
        typical = sample_bills.typical_size(plan)
        self.initial["size"] = typical.value if typical else None
        wanted = {
            "size": plan.size_kind in (SizeKind.AMPERE, SizeKind.KVA),
            "kilowatts": plan.size_kind == SizeKind.CAPACITY,
            "electricity": tariff.set_discount == "paired",
        }
        self.fields = {name: field for name, field in fields.items() if wanted.get(name, True)}

    @property
    def size_chosen(self) -> Size | None:
        values = self.cleaned_data
        if "kilowatts" in values:
            return Size(values["kilowatts"], KILOWATT)
        return Size(values["size"], self.plan.size_kind) if "size" in values else None


def offered_plan(rates: PublishedRates, code: str, today: date) -> tuple[Plan, Tariff]:
    for offered, tariff in rates.offered(today):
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
            for draw in (sheets.formulas, sheets.proration, sheets.payment)
            for block in draw(chosen, sheets.with_payment_terms(chosen, tariff, today, rates))
        ],
    }
    if history:
        month, prices = next(iter(history.items()))
        form = SimulatorForm(request.GET if "usage" in request.GET else None, chosen, tariff, rates)
        context |= {"month": month, "prices": prices, "history": _history_tables(history), "form": form}
        with suppress(RefusalError):
            context["quick"] = [_quick_table(rates, chosen, tariff, month)]
        if form.is_valid():
            paired = form.cleaned_data.get("electricity")
            try:
                result = _month_quote(
                    rates, chosen, month, form.cleaned_data["usage"], form.size_chosen, paired
                )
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


def _month_quote(
    rates: PublishedRates, plan: Plan, month: date, usage: int, size: Size | None, paired: str | None = None
) -> Quote:
    to_date = add_months(month, 1) - DAY
    electricity: Any = None
    if plan.needs_bulk_electricity:
        electricity = BULK
    elif paired:
        electricity = parse_electricity(paired)
    from_date = to_date - 30 * DAY
    return quote(
        rates,
        plan=plan,
        from_date=from_date,
        to_date=to_date,
        usage=usage,
        size=size,
        electricity=electricity,
    )


def _quick_table(rates: PublishedRates, plan: Plan, tariff: Tariff, month: date) -> blocks.Block:
    sizes = [sample_bills.typical_size(plan)]
    if plan.size_kind in (SizeKind.AMPERE, SizeKind.KVA):
        sizes = [Size(Decimal(value), plan.size_kind) for value in plan.listed_sizes[:7]]
    rows = [
        [f"{usage:,} {unit_name(plan.fuel)}"]
        + [formats.yen(_month_quote(rates, plan, month, usage, size).rating.total) for size in sizes]
        for usage in sample_bills.usage_scale(tariff)
    ]
    return blocks.table([_("ご使用量"), *(size or _("料金") for size in sizes)], rows)
