"""The pages that start a plan: from a shape's template, or as a copy."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from core import clock
from core.admin.access import require
from core.admin.pages import act, date_field, page, show
from core.audit import Actor
from core.tables.cells import plain
from tariffs import new_plans
from tariffs.models import Fuel, Plan, SizeKind, TariffVersion
from tariffs.shapes import SHAPES

_ADD = "tariffs.add_plan"
_LISTED_SIZES = (SizeKind.AMPERE, SizeKind.KVA, SizeKind.KILOWATT)


class NewPlanForm(forms.ModelForm):
    effective_date = date_field("料金の実施日")

    class Meta:
        model = Plan
        fields = ("retailer", "name", "name_en", "code", "size_kind", "sizes")
        help_texts = {"code": "契約のファイルでプランを指す、半角の英数字です。後から変えられません。"}
        widgets = {name: forms.TextInput({"class": "vLargeTextField"}) for name in ("name", "name_en")}

    def __init__(self, *args: Any, free_unit: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if free_unit:
            units = [(kind.value, kind.label) for kind in _LISTED_SIZES]
            self.fields["size_kind"] = forms.ChoiceField(label="契約の大きさ", choices=units)
        else:
            del self.fields["size_kind"]
        if not self.instance.has_listed_sizes:
            del self.fields["sizes"]

    def clean_sizes(self) -> str:
        return plain(self.cleaned_data["sizes"]).replace("、", ",").replace("〜", "-").replace("~", "-")


@page("tariffs/new-plan/", _ADD)
def new_plan(request: HttpRequest) -> HttpResponse:
    by_fuel = [
        (fuel, [shape for shape in SHAPES.values() if shape.fuel == fuel])
        for fuel in (Fuel.ELECTRICITY, Fuel.GAS)
    ]
    plans = Plan.objects.filter(versions__isnull=False).distinct().select_related("retailer")
    return show(
        request, "new_plan", "新しいプランを作る", by_fuel=by_fuel, plans=plans.order_by("retailer", "pk")
    )


@page("tariffs/new-plan/<slug:code>/", _ADD)
def plan_from_shape(request: HttpRequest, code: str) -> HttpResponse:
    if code not in SHAPES:
        raise Http404
    shape = SHAPES[code]
    plan = Plan(**shape.plan)

    def start(actor: Actor, effective_date: date) -> TariffVersion:
        return new_plans.start_plan(
            plan, shape, effective_date=effective_date, today=clock.today(), actor=actor
        )

    title = f"新しいプラン：{shape.name}"
    return _ask(request, plan, start, title, shape.description, free_unit=shape.free_unit)


@page("tariffs/copy-plan/<int:pk>/", _ADD)
def copy_plan(request: HttpRequest, pk: int) -> HttpResponse:
    original = get_object_or_404(Plan, pk=pk)
    plan = new_plans.plan_like(original)

    def start(actor: Actor, effective_date: date) -> TariffVersion:
        return new_plans.copy_plan(plan, original, effective_date=effective_date, actor=actor)

    intro = f"「{new_plans.latest_version(original)}」と同じ料金の下書きを、新しいプランに作ります。"
    return _ask(request, plan, start, "プランをコピーする", intro, free_unit=False)


def _ask(
    request: HttpRequest,
    plan: Plan,
    start: Callable[[Actor, date], TariffVersion],
    title: str,
    intro: str,
    *,
    free_unit: bool,
) -> HttpResponse:
    """The form fills `plan` in, and `start` saves it."""
    require(request, "tariffs.add_tariffversion")

    class Form(NewPlanForm):
        def __init__(self, *args: Any, **kwargs: Any) -> None:
            super().__init__(*args, instance=plan, free_unit=free_unit, **kwargs)

    def do(actor: Actor, effective_date: date, **_plans_own: Any) -> str:
        return reverse("admin:tariffs_tariffversion_change", args=[start(actor, effective_date).pk])

    form: Any = Form
    done = "プランと下書きを作りました。続けて、料金を入力してください。"
    return act(request, form, do, title=title, intro=intro, button="料金の入力へ進む", done=done)
