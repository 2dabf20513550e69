"""The queue of applications, and making a contract from one."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from billing.console.requests import OPEN_FILTER, decline_page
from billing.contracts.models import BulkOperator
from billing.lifecycle import applications
from billing.lifecycle.models import Application, State
from billing.metering.models import MAX_DIGITS
from core import clock
from core.admin.base import ReadOnlyAdmin, link
from core.admin.pages import act, date_field, page, reason_field, trimmed
from core.db.fields import validate_code
from core.forms import ParsedField
from core.tables import cells
from tariffs.models import Fuel

DECIDE = "operations.change_application"


@admin.register(Application)
class ApplicationAdmin(ReadOnlyAdmin):
    list_display = ("name", "plan", "address", "date", "asked_date", "state")
    list_filter = (OPEN_FILTER,)
    list_select_related = ("plan",)
    own_page = "application_page"


class ContractForm(forms.Form):
    number = forms.CharField(label="契約番号", max_length=30, validators=[validate_code])
    customer_number = forms.CharField(
        label="お客さま番号",
        max_length=30,
        validators=[validate_code],
        help_text="すでに契約のあるご本人には同じ番号を、新しい入居者には新しい番号を使います。",
    )
    start_date = date_field("使用開始日")
    reading_day = forms.IntegerField(label="基準検針日", min_value=1, max_value=31)
    supply_point = forms.CharField(label="供給地点特定番号", max_length=22, required=False)
    meter_number = ParsedField(cells.identifier, label="メーター番号", max_length=30)
    meter_digits = forms.IntegerField(label="メーターの桁数", min_value=1, max_value=MAX_DIGITS)
    opening_value = forms.DecimalField(
        label="開始時の指針",
        required=False,
        min_value=0,
        max_digits=MAX_DIGITS + 3,
        decimal_places=3,
        help_text="まだ分からなければ空欄にし、使用開始日の検針値として後で入力します。",
    )
    smart_meter = forms.BooleanField(label="スマートメーター", required=False)
    bulk_operator = forms.ModelChoiceField(BulkOperator.objects.all(), label="一括受電事業者", required=False)
    reason = reason_field("警告があるときは必須です。", required=False)


@page("applications/<int:pk>/", "operations.view_application", post=DECIDE)
def application_page(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Application, pk=pk)
    names = (
        "name",
        "name_kana",
        "postal_code",
        "address",
        "switching",
        "has_bulk",
        "has_dedicated_meter",
        "two_year",
    )
    facts: list[Any] = [
        ("料金プラン", f"{row.plan} {row.size or ''}"),
        ("支払方法", row.get_payment_method_display()),
    ]
    for name in names:
        label = getattr(Application, name).field.verbose_name
        value = getattr(row, name)
        facts.append((label, "はい" if value is True else value))
    facts.append(("同意した書面", link("delivery_page", row.consent.version, row.consent_id)))
    known = applications.own_customer(row)
    is_open = row.state == State.OPEN

    def accept(**fields: Any) -> str:
        contract = applications.accept(row, today=clock.today(), **fields)
        return reverse("admin:contract_page", args=[contract.number])

    needed = {
        "smart_meter": row.plan.fuel == Fuel.ELECTRICITY,
        "bulk_operator": row.plan.needs_bulk_electricity or row.plan.allows_bulk,
    }
    return act(
        request,
        trimmed(ContractForm, **needed),
        accept,
        title="新規の申込み",
        button="承諾して契約書面を送る",
        done="契約を登録しました。",
        initial={
            "number": f"W{pk:09}",
            "customer_number": known.number if known else f"WC{pk:08}",
            "start_date": row.date,
            "supply_point": row.supply_point,
        },
        template="asked",
        row=row,
        facts=facts,
        warnings=list(applications.warnings(row)) if is_open else [],
        may_decide=is_open and request.user.has_perm(DECIDE),
        decline_url=reverse("admin:decline_application", args=[pk]),
    )


@page("applications/<int:pk>/decline/", DECIDE)
def decline_application(request: HttpRequest, pk: int) -> HttpResponse:
    return decline_page(request, get_object_or_404(Application, pk=pk))
