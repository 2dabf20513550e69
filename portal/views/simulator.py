"""A month's bill for whatever a visitor types on a plan's page."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.dates import DAY, Period, add_months
from portal.views.base import Form
from tariffs import sample_bills
from tariffs.explain import local_name, unit_name
from tariffs.models import Plan, SizeKind
from tariffs.options import options_of
from tariffs.published import PublishedRates
from tariffs.quotes import Quote, quote
from tariffs.rating import Band, Size, Tariff
from tariffs.rating.bands import even_mix
from tariffs.rating.inputs import KILOWATT
from tariffs.sizes import BULK, parse_electricity

_MOST = 9_999_999


def _thirty_days(month: date) -> Period:
    """They end with the month."""
    last = add_months(month, 1) - DAY
    return Period(last - 30 * DAY, last)


def month_quote(rates: PublishedRates, plan: Plan, month: date, **given: Any) -> Quote:
    if plan.needs_bulk_electricity:
        given["electricity"] = BULK
    days = _thirty_days(month)
    return quote(rates, plan=plan, from_date=days.start, to_date=days.end, **given)


class SimulatorForm(Form):
    """It asks only for what the plan's bill depends on."""

    usage = forms.IntegerField(min_value=0, max_value=_MOST)
    size = forms.TypedChoiceField(label=gettext_lazy("契約の大きさ"), coerce=Decimal)
    kilowatts = forms.DecimalField(
        label=gettext_lazy("空調機器の定格入力（kW）"), min_value=1, max_value=99_999, decimal_places=1
    )
    electricity = forms.ChoiceField(label=gettext_lazy("セットの電気のご契約"), required=False)
    payment_method = forms.ChoiceField(label=gettext_lazy("お支払方法"), required=False)

    def __init__(self, query: Any, plan: Plan, month: date, rates: PublishedRates) -> None:
        super().__init__(query if any(name.startswith("usage") for name in query) else None)
        self.plan, self.month, self.rates = plan, month, rates
        tariff, _prices = rates.month_terms(plan, month)
        self._bands = self._bands_of_month(tariff)
        self._options = options_of([tariff])
        self._fill_in(plan)
        wanted = {
            "usage": not self._bands,
            "size": plan.has_listed_sizes,
            "kilowatts": plan.size_kind == SizeKind.CAPACITY,
            "electricity": tariff.set_discount == "paired",
            "payment_method": any(modifier.payment_methods for modifier in tariff.modifiers),
        }
        kept = {name: field for name, field in self.fields.items() if wanted[name]}
        self.fields = {**self._band_fields(), **kept}
        for code, option in self._options.items():
            self.fields[f"option_{code}"] = forms.BooleanField(label=option.title, required=False)

    def _bands_of_month(self, tariff: Tariff) -> list[Band]:
        if not tariff.is_time_of_use:
            return []
        occurring = even_mix(tariff, _thirty_days(self.month))
        return [band for band in tariff.bands if band.code in occurring]

    def _band_fields(self) -> dict[str, forms.Field]:
        fields: dict[str, forms.Field] = {}
        for band in self._bands:
            label = _("%(band)sのご使用量（kWh）") % {"band": local_name(band)}
            fields[f"usage_{band.code}"] = forms.IntegerField(label=label, min_value=0, max_value=_MOST)
        return fields

    def _fill_in(self, plan: Plan) -> None:
        fields: dict[str, Any] = self.fields
        if plan.usage_places:
            fields["usage"] = forms.DecimalField(
                min_value=0, max_value=_MOST, decimal_places=plan.usage_places
            )
        fields["usage"].label = _("1 か月のご使用量（%(unit)s）") % {"unit": unit_name(plan.fuel)}
        fields["size"].choices = [(size, f"{size}{plan.size_kind}") for size in plan.listed_sizes]
        sets = [
            other
            for other in self.rates.plans.values()
            if other.earns_set_discount and other.retailer_id == plan.retailer_id
        ]
        sizes = dict.fromkeys(f"{size}{other.size_kind}" for other in sets for size in other.listed_sizes)
        fields["electricity"].choices = [("", _("なし")), *((size, size) for size in sizes)]
        fields["payment_method"].choices = [(method.value, method.label) for method in plan.payment_methods]
        typical = sample_bills.typical_size(plan)
        self.initial["size"] = typical.value if typical else None

    def quote(self) -> Quote:
        values = self.cleaned_data
        return month_quote(
            self.rates,
            self.plan,
            self.month,
            usage=values.get("usage"),
            bands={band.code: Decimal(values[f"usage_{band.code}"]) for band in self._bands},
            size=self._size(),
            electricity=parse_electricity(values["electricity"]) if values.get("electricity") else None,
            payment_method=values.get("payment_method", ""),
            options=[code for code in self._options if values[f"option_{code}"]],
        )

    def _size(self) -> Size | None:
        values = self.cleaned_data
        if "kilowatts" in values:
            return Size(values["kilowatts"], KILOWATT)
        return Size(values["size"], self.plan.size_kind) if "size" in values else None
