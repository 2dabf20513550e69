"""The queue of applications, and making a contract from one."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from billing.console.requests import OPEN_FILTER
from billing.contracts.models import BulkOperator
from billing.lifecycle.applications import accepting, applicant, closing
from billing.lifecycle.models import Application, State
from billing.metering.models import MAX_DIGITS
from core import clock, formats
from core.admin.base import ReadOnlyAdmin, link
from core.admin.pages import ReasonOnlyForm, act, date_field, page, reason_field, trimmed
from core.audit import Actor
from core.db.fields import validate_code
from core.forms import ParsedField
from core.tables import cells
from tariffs.models import Fuel

DECIDE = "operations.change_application"
_FACTS = (
    "name",
    "name_kana",
    "phone",
    "email",
    "postal_code",
    "address",
    "mailing_postal_code",
    "mailing_address",
    "switching",
    "has_bulk",
    "bulk_operator",
    "has_dedicated_meter",
    "electronic",
    "agent",
    "salesperson",
    "explained_by",
)


@admin.register(Application)
class ApplicationAdmin(ReadOnlyAdmin):
    list_display = ("name", "plan", "address", "date", "channel", "asked_date", "state")
    list_filter = (OPEN_FILTER, "channel")
    list_select_related = ("plan",)
    own_page = "application_page"

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        return [link("choose_application_plan", "申込みを入力する（電話・申込書・訪問・代理店）")]


class ContractForm(forms.Form):
    number = forms.CharField(label="契約番号", max_length=30, validators=[validate_code])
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


class AcceptanceForm(forms.Form):
    """What the contracts that are accepted together share."""

    customer_number = forms.CharField(
        label="お客さま番号",
        max_length=30,
        validators=[validate_code],
        help_text="すでに契約のあるご本人には同じ番号を、新しい入居者には新しい番号を使います。",
    )
    reason = reason_field("警告があるときは必須です。", required=False)


def _prefix(each: Application, row: Application) -> str:
    """The fields of the page's own application have none."""
    return "" if each == row else f"{each.plan.fuel}_"


def _acceptance_form(row: Application, together: list[Application]) -> type[forms.Form]:
    fields = {}
    for each in together:
        needed = {
            "smart_meter": each.plan.fuel == Fuel.ELECTRICITY,
            "bulk_operator": each.plan.needs_bulk_electricity or each.plan.allows_bulk,
        }
        for name, field in trimmed(ContractForm, **needed)().fields.items():
            if len(together) > 1:
                field.label = f"{each.plan.get_fuel_display()}の{field.label}"
            fields[_prefix(each, row) + name] = field
    order = ["customer_number", *fields, "reason"]
    return type("AcceptanceForm", (AcceptanceForm,), {**fields, "field_order": order})


def _suggestions(row: Application, together: list[Application]) -> dict[str, Any]:
    known = applicant.own_customer(row)
    found: dict[str, Any] = {"customer_number": known.number if known else f"WC{together[0].pk:08}"}
    for each in together:
        own = {"number": f"W{each.pk:09}", "start_date": each.date, "supply_point": each.supply_point}
        if each.bulk_operator_id:
            own["bulk_operator"] = each.bulk_operator_id
        found |= {_prefix(each, row) + name: value for name, value in own.items()}
    return found


def _facts(row: Application, together: list[Application]) -> list[tuple[str, Any]]:
    facts: list[tuple[str, Any]] = [
        ("受付方法", row.get_channel_display()),
        ("料金プラン", f"{row.plan} {row.size or ''}"),
        ("2年契約割引", row.two_year and "加入する"),
    ]
    for other in together:
        if other != row:
            text = f"{other.plan} {other.size or ''}{'（2年契約割引）' if other.two_year else ''}"
            facts.append(("一緒に承諾する申込み", link("application_page", text, other.pk)))
    facts.append(("支払方法", row.get_payment_method_display()))
    for name in _FACTS:
        value = getattr(row, name)
        facts.append((getattr(Application, name).field.verbose_name, "はい" if value is True else value))
    state = "" if row.consent.delivered_date else "（未交付）"
    return [
        *facts,
        (
            "説明",
            row.explained_date and f"{formats.day(row.explained_date)} {row.get_explained_how_display()}",
        ),
        ("未払い情報の提供への同意", row.arrears_sharing and "はい"),
        ("同意した書面", link("delivery_page", f"{row.consent.version}{state}", row.consent_id)),
        ("契約", row.contract and link("contract_page", row.contract, row.contract.number)),
    ]


@page("applications/<int:pk>/", "operations.view_application", post=DECIDE)
def application_page(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Application, pk=pk)
    is_open = row.state == State.OPEN
    together = applicant.to_accept_together(row) if is_open else [row]

    def accept(actor: Actor, customer_number: str, reason: str, **fields: Any) -> str:
        for each in together:
            names = {name: _prefix(each, row) + name for name in ContractForm.base_fields}
            own = {name: fields[posted] for name, posted in names.items() if posted in fields}
            contract = accepting.accept(
                each, customer_number=customer_number, reason=reason, today=clock.today(), actor=actor, **own
            )
        return reverse("admin:contract_page", args=[contract.number])

    warnings = dict.fromkeys(text for each in together if is_open for text in accepting.warnings(each))
    return act(
        request,
        _acceptance_form(row, together),
        accept,
        title="新規の申込み",
        button="承諾して契約書面を送る",
        done="契約を登録しました。",
        initial=_suggestions(row, together),
        template="asked",
        row=row,
        facts=_facts(row, together),
        warnings=list(warnings),
        may_decide=is_open and request.user.has_perm(DECIDE),
        decline_url=reverse("admin:decline_application", args=[pk]),
        tools=[link("withdraw_application", "お客さまが取り下げた", pk)] if is_open else [],
    )


def _goes_with_it(row: Application, verb: str) -> str:
    electricity = closing.dependent(row)
    return f"ガスがないと契約できない「{electricity.plan}」の申込みも、一緒に{verb}。" if electricity else ""


@page("applications/<int:pk>/decline/", DECIDE)
def decline_application(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Application, pk=pk)

    def decline(actor: Actor, reason: str) -> str:
        closing.decline(row, actor=actor, reason=reason)
        return reverse("admin:operations_application_changelist")

    return act(
        request,
        ReasonOnlyForm,
        decline,
        title=f"「{row}」をお断りする",
        button="お断りする",
        intro=f"理由は、お客さまに{'メール' if row.user else '郵送'}で伝えます。",
        warning=_goes_with_it(row, "お断りします"),
    )


@page("applications/<int:pk>/withdraw/", DECIDE)
def withdraw_application(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Application, pk=pk)

    def withdraw(actor: Actor) -> str:
        closing.withdraw(row, actor=actor)
        return reverse("admin:operations_application_changelist")

    return act(
        request,
        forms.Form,
        withdraw,
        title=f"「{row}」の取下げ",
        button="取り下げる",
        intro="お客さまから取下げの申出があったときや、入力を誤ったときに使います。お客さまには知らせません。",
        warning=_goes_with_it(row, "取り下げます"),
    )
