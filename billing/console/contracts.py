"""Editing a contract with its plans, options and meters."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Q
from django.http import HttpRequest
from django.shortcuts import redirect

from billing.contracts import amendments
from billing.contracts.admin_fields import contract_link
from billing.contracts.faults import contract_faults, overlap_faults
from billing.contracts.forms import address_field, postal_code_field, require_both
from billing.contracts.locks import lock_contract
from billing.contracts.models import Contract, ContractOption, ContractPlan
from billing.contracts.options import PlanNeeds, overlap_fault
from billing.lifecycle import bulk_ending
from billing.lifecycle.models import Request
from billing.metering.clashes import meter_clashes
from billing.metering.exchange import rehome_readings
from billing.metering.models import Meter
from billing.payments.collecting import methods
from billing.workflows.imports.contract_advice import plan_corrected
from core import clock
from core.admin.base import AuditedAdmin, ReasonForm, column, link, starts_with
from core.audit import Actor
from core.db.locks import lock
from tariffs.options import Option


class ContractForm(ReasonForm):
    forwarding_postal_code = postal_code_field("転居先の郵便番号")
    forwarding_address = address_field("転居先の住所", help_text="解約日からの郵送物を、この住所に送ります。")

    def clean_contract_date(self) -> date | None:
        day = self.cleaned_data["contract_date"]
        if day and day > clock.today():
            raise forms.ValidationError("今日より後の日付は使えません。")
        return day

    def clean(self) -> None:
        super().clean()
        require_both(self, "forwarding_postal_code", "forwarding_address")

    def _post_clean(self) -> None:
        super()._post_clean()  # type: ignore[misc]
        contract = self.instance
        if self.errors:
            return
        for name, cause in contract_faults(contract, None):
            self.add_error(name if name in self.fields else None, cause)
        for cause in overlap_faults(contract):
            self.add_error("supply_point", cause)


class PlanFormSet(forms.BaseInlineFormSet):
    def clean(self) -> None:
        super().clean()
        kept = _kept(self)
        if any(self.errors) or not kept:
            return
        if len({row.plan.usage_places for row in kept}) > 1:
            raise forms.ValidationError(
                "使用量の単位（1m³ と 0.1m³）が違うプランの間では、変更できません。解約して、新しい契約にします。"
            )
        if not self.instance.payment_method:
            return
        latest = max(kept, key=lambda row: row.effective_date).plan
        if self.instance.payment_method not in latest.payment_methods:
            raise forms.ValidationError(
                f"{latest}では、{self.instance.get_payment_method_display()}を選べません。"
            )


class OptionFormSet(forms.BaseInlineFormSet):
    @cached_property
    def _choices(self) -> list[tuple[str, str]]:
        """A stored option stays a choice, even if a corrected plan lacks it."""
        names = {row.code: row.code for row in self.instance.options.all()}
        names |= {code: option.name for code, option in _options_of(self.instance).items()}
        return [("", "選んでください"), *names.items()]

    def add_fields(self, form: Any, index: int | None) -> None:
        super().add_fields(form, index)
        if "code" in form.fields:
            form.fields["code"] = forms.ChoiceField(label="オプション", choices=self._choices)

    def clean(self) -> None:
        super().clean()
        if not any(self.errors) and (fault := overlap_fault(_kept(self))):
            raise forms.ValidationError(fault)


def _options_of(contract: Contract) -> dict[str, Option]:
    return PlanNeeds().options(row.plan for row in contract.plans.all())


class MeterFormSet(forms.BaseInlineFormSet):
    warnings: Sequence[str] = ()

    def clean(self) -> None:
        super().clean()
        contract = self.instance
        if any(self.errors) or not (contract.premises_id and contract.start_date):
            return
        clashes = meter_clashes(contract, _kept(self))
        if clashes.refusals:
            raise forms.ValidationError(list(clashes.refusals))
        self.warnings = clashes.warnings


def _kept(formset: forms.BaseInlineFormSet) -> list[Any]:
    return [
        form.instance for form in formset.forms if form.cleaned_data and not form.cleaned_data.get("DELETE")
    ]


class PlanInline(admin.TabularInline):
    model, formset = ContractPlan, PlanFormSet
    verbose_name_plural = "プランの履歴（誤りの訂正用。途中の日からの変更は、契約の手続きで行います）"
    extra, min_num = 0, 1

    def get_formset(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        return super().get_formset(request, obj, validate_min=True, **kwargs)


class MeterInline(PlanInline):
    model, formset = Meter, MeterFormSet  # type: ignore[assignment]
    verbose_name_plural = "メーター"
    ordering = ("pk",)


class OptionInline(admin.TabularInline):
    model, formset = ContractOption, OptionFormSet
    verbose_name_plural = "プランのオプション（算定期間の最終日に適用中なら、その期間の全体に適用します）"
    extra = 1


class BulkFilter(admin.SimpleListFilter):
    title, parameter_name = "一括受電", "bulk"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("ending", "電気が終わるのに、移行先が決まっていない")]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return bulk_ending.unsettled(queryset) if self.value() else queryset


@admin.register(Contract)
class ContractAdmin(AuditedAdmin):
    form = ContractForm
    inlines = (PlanInline, MeterInline)
    list_display = ("page", "name", "fuel", "start_date", "end_date", "reading_day")
    list_display_links = None
    list_filter = (BulkFilter,)
    list_select_related = ("premises__customer",)
    search_fields = ("number",)
    search_help_text = "契約番号か供給地点特定番号の、先頭の文字で探します。"
    raw_id_fields = ("premises",)
    fieldsets = (
        (
            None,
            {
                "fields": (
                    "number",
                    "premises",
                    "fuel",
                    "supply_point",
                    "contract_date",
                    "start_date",
                    "end_date",
                    "ending",
                    "opening_date",
                )
            },
        ),
        ("転居先", {"fields": ("forwarding_postal_code", "forwarding_address")}),
        ("検針", {"fields": ("reading_day", "smart_meter")}),
        ("支払い", {"fields": ("payment_method", "debit_day", "bulk_operator", "bulk_end_date")}),
        (
            "オプション",
            {
                "fields": (
                    "two_year_since",
                    "two_year_until",
                    "two_year_waived",
                    "paper_usage_notice",
                    "paper_debit_notice",
                )
            },
        ),
    )
    page = column("契約番号", contract_link)
    name = column("お客さま", lambda row: row.customer.name)

    def search_condition(self, term: str) -> Q:
        return starts_with("number", term) | starts_with("supply_point", term)

    def get_inlines(self, request: HttpRequest, obj: Any) -> Any:
        if obj and (obj.options.exists() or _options_of(obj)):
            return (PlanInline, OptionInline, MeterInline)
        return self.inlines

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        """A contract ends by a procedure, which tells the customer and sees to what follows."""
        ending = ("end_date", "ending")
        return ("number", "premises", "fuel", *ending) if obj else ending

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        if row is None:
            return []
        found = [link("contract_page", "お客さまの画面", row.number)]
        if row.ending != Contract.Ending.COOLING_OFF:
            found.append(link("new_request", "プランの変更の手続き", row.number, Request.Kind.CHANGE))
            if row.end_date:
                found.append(link("correct_end_date", "解約日を訂正", row.number))
            else:
                found.append(link("new_request", "解約の手続き", row.number, Request.Kind.END))
        return found

    def lock_for_edit(self, row: Any) -> None:
        lock("importing")  # so that no file takes its meter or supply point meanwhile
        if row:
            lock_contract(row.pk)

    def save_formset(self, request: HttpRequest, form: Any, formset: Any, change: bool) -> None:
        super().save_formset(request, form, formset, change)
        if isinstance(formset, MeterFormSet):
            for warning in formset.warnings:
                messages.warning(request, warning)
        elif (
            isinstance(formset, PlanFormSet)
            and change
            and {"plan", "size_value"} & set(formset.forms[0].changed_data)
        ):
            contract = form.instance
            messages.warning(request, plan_corrected(contract.number, _bills_of_first_plan(contract)))

    def response_post_save_change(self, request: HttpRequest, obj: Any) -> Any:
        return redirect("admin:contract_page", obj.number)

    response_post_save_add = response_post_save_change

    def before_edit(self, request: HttpRequest, pk: Any) -> amendments.Amendment:
        lock_contract(pk)
        return amendments.Amendment(pk)

    def record_edit(self, request: HttpRequest, row: Any, before: Any, reason: str) -> None:
        actor = Actor.of(request.user)
        if before is None:
            amendments.record_new(row, actor=actor, reason=reason)
        else:
            before.record(actor=actor, action="契約内容の変更", reason=reason)
            methods.follow_change(row.pk, before=before.original.payment_method, today=clock.today())
        rehome_readings(row.pk)
        needs = PlanNeeds()
        for plan in {dated.plan for dated in row.plans_from(clock.today())}:
            if warning := needs.meter_warning(row, plan):
                messages.warning(request, warning)


def _bills_of_first_plan(contract: Contract) -> int:
    _first, *later = contract.plans.all()
    until = later[0].effective_date if later else date.max
    return contract.bills.filter(in_force=True, start_date__lt=until).count()
