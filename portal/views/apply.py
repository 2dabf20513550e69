"""Applying for a plan."""

from datetime import date
from typing import Any

from allauth.core import ratelimit
from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from billing.contracts.models import SUPPLY_POINT_DIGITS
from billing.lifecycle import applications
from billing.lifecycle.forms import clean_size, day_field, size_field
from billing.lifecycle.models import Application
from core import clock, formats
from core.audit import Actor
from core.errors import RefusalError
from core.forms import ParsedField
from core.tables import cells
from portal.views.base import posted, private
from portal.views.plans import offered_plan
from portal.views.requests import withdraw
from tariffs.disclosures import drawing
from tariffs.models import PaymentMethod, Plan, SizeKind
from tariffs.published import PublishedRates
from tariffs.rating import Tariff


class ApplicationForm(forms.ModelForm):
    class Meta:
        model = Application
        fields = (
            "name",
            "name_kana",
            "postal_code",
            "address",
            "supply_point",
            "payment_method",
            "switching",
            "has_bulk",
            "has_dedicated_meter",
            "two_year",
        )

    def __init__(self, data: Any, plan: Plan, tariff: Tariff, today: date, **options: Any) -> None:
        super().__init__(data, label_suffix="", **options)
        fields: dict[str, Any] = self.fields
        self.plan = plan
        fields["postal_code"] = ParsedField(cells.postal_code, label=_("郵便番号"))
        fields["supply_point"] = ParsedField(
            cells.digits,
            label=_("供給地点特定番号"),
            required=False,
            help_text=_("検針票に書かれています。分からなければ空欄にしてください。"),
        )
        fields["payment_method"].choices = [(method.value, method.label) for method in plan.payment_methods]
        if PaymentMethod.SLIP in plan.payment_methods and tariff.slip_fee:
            text = _("振込用紙でのお支払いには、1 回 %(fee)s の手数料がかかります。")
            fields["payment_method"].help_text = text % {"fee": formats.yen(tariff.slip_fee)}
        fields["date"] = day_field(_("使い始めたい日"), today, today)
        if size := size_field([plan]):
            fields["size"] = size
        asked = {
            "has_bulk": plan.needs_bulk_electricity,
            "has_dedicated_meter": plan.size_kind == SizeKind.CAPACITY,
            "two_year": tariff.two_year_discount,
        }
        self.fields = {name: field for name, field in fields.items() if asked.get(name, True)}
        self.order_fields(["name", "name_kana", "postal_code", "address", "supply_point", "size", "date"])

    def clean_supply_point(self) -> str:
        point, digits = self.cleaned_data["supply_point"] or "", SUPPLY_POINT_DIGITS[self.plan.fuel]
        if point and len(point) != digits:
            raise forms.ValidationError(_("%(digits)s 桁の数字を入力してください。") % {"digits": digits})
        return point

    def clean(self) -> dict[str, Any]:
        self.instance.size = clean_size(self, self.plan)
        if "date" in self.cleaned_data:
            self.instance.date = self.cleaned_data["date"]
        return self.cleaned_data


@private
def applications_page(request: Any) -> HttpResponse:
    mine = Application.objects.filter(user=request.user).select_related("plan").order_by("-pk")
    if (chosen := request.POST.get("withdraw", "")).isdecimal():
        withdraw(request, get_object_or_404(mine, pk=chosen))
        return redirect("applications")
    plans = [plan for plan, _tariff in PublishedRates().offered(clock.today()) if plan.on_sale]
    return render(request, "portal/applications.html", {"applications": mine[:20], "plans": plans})


@private
def apply(request: Any, code: str) -> HttpResponse:
    rates, today = PublishedRates(), clock.today()
    plan, tariff = offered_plan(rates, code, today)
    application = Application(user=request.user, plan=plan, asked_date=today, language=get_language() or "ja")
    earlier = (
        Application.objects.filter(user=request.user)
        .values("name", "name_kana", "postal_code", "address")
        .last()
    )
    form = ApplicationForm(posted(request), plan, tariff, today, instance=application, initial=earlier)
    context: dict[str, Any] = {"plan": plan, "form": form}
    if form.is_valid() and "back" not in request.POST:
        try:
            _version, drawn = applications.document(application, rates)
            context["drawn"] = drawn
            context["digest"] = drawing.as_copy(drawn).digest
            if "confirm" in request.POST:
                if "consent" not in request.POST:
                    raise RefusalError(_("お申込みには、重要事項への同意が必要です。"))
                if refusal := ratelimit.consume_or_429(request, action="apply"):
                    return refusal
                applications.apply(
                    application, read_digest=request.POST.get("digest", ""), actor=Actor.of(request.user)
                )
                messages.success(request, _("お申込みを受け付けました。確認が済みましたら、お知らせします。"))
                return redirect("applications")
        except RefusalError as error:
            form.add_error(None, str(error))
    return render(request, "portal/apply.html", context)
