"""The form of a request, which customers and staff both fill in."""

from datetime import date, timedelta
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext as _

from billing.contracts.models import Contract
from billing.lifecycle.deadlines import fixed_date
from billing.lifecycle.models import Request
from core import formats
from core.tables.cells import CellError
from tariffs.models import Plan, SizeKind
from tariffs.rating import Size
from tariffs.sizes import fit_size, parse_size

Kind = Request.Kind
FURTHEST = timedelta(days=366)


def day_field(label: str, earliest: date, today: date) -> forms.DateField:
    latest = today + FURTHEST

    def check(day: date) -> None:
        if not earliest <= day <= latest:
            raise forms.ValidationError(
                _("%(first)sから %(last)sまでの日付にしてください。")
                % {"first": formats.day(earliest), "last": formats.day(latest)}
            )

    widget = forms.DateInput(
        {"type": "date", "min": earliest.isoformat(), "max": latest.isoformat()}, format="%Y-%m-%d"
    )
    return forms.DateField(label=label, widget=widget, validators=[check])


def size_field(plans: list[Plan]) -> forms.Field | None:
    """A choice of the sizes that the plans list, or text for a rated capacity."""
    if any(plan.size_kind == SizeKind.CAPACITY for plan in plans):
        return forms.CharField(
            label=_("空調機器の定格入力"), max_length=20, required=False, help_text=_("例：125kW")
        )
    sizes = dict.fromkeys(f"{size}{plan.size_kind}" for plan in plans for size in plan.listed_sizes)
    if not sizes:
        return None
    return forms.ChoiceField(label=_("契約の大きさ"), choices=[(size, size) for size in sizes])


def clean_size(form: forms.BaseForm, plan: Plan | None) -> Size | None:
    if plan is None or "size" not in form.cleaned_data or not plan.size_kind:
        return None
    try:
        return fit_size(plan, parse_size(form.cleaned_data["size"]))
    except CellError as error:
        form.add_error("size", str(error))
        return None


class PlanField(forms.ModelChoiceField):
    def label_from_instance(self, plan: Plan) -> str:
        return plan.title


class RequestForm(forms.Form):
    def __init__(self, data: Any, *, contract: Contract, kind: str, today: date, by_staff: bool) -> None:
        super().__init__(data, label_suffix="")
        self.request = Request(contract=contract, kind=kind, asked_date=today, by_staff=by_staff)
        fixed = fixed_date(contract, kind, today)
        self.request.date = fixed or today
        now = contract.plan_on(today)
        if kind == Kind.CHANGE:
            plans = Plan.objects.filter(
                Q(on_sale=True) | Q(pk=now.plan_id), fuel=contract.fuel, retailer=now.plan.retailer_id
            )
            self.fields["plan"] = PlanField(
                plans, label=_("料金プラン"), initial=now.plan_id, empty_label=None
            )
            if size := size_field(list(plans)):
                size.initial = str(now.size or "")
                self.fields["size"] = size
        if not fixed:
            self.fields["date"] = day_field(
                _("ご希望の日"), contract.start_date if by_staff else today, today
            )
        if kind == Kind.END:
            self.fields["moving"] = forms.BooleanField(label=_("引越しのため"), required=False)
        self.fields["note"] = forms.CharField(
            label=_("連絡事項（任意）"), max_length=300, required=False, widget=forms.Textarea({"rows": 2})
        )
        if kind in Request.IMPOSED:
            self.fields["note"].label = "理由（お客さまに伝えます）"
            self.fields["note"].required = True

    def clean(self) -> dict[str, Any]:
        self.request.size = clean_size(self, self.cleaned_data.get("plan"))
        for name in ("plan", "date", "moving", "note"):
            if name in self.cleaned_data:
                setattr(self.request, name, self.cleaned_data[name])
        return self.cleaned_data
