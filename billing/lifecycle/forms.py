"""The form of a request, which customers and staff both fill in."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any, cast

from django import forms
from django.db.models import Q
from django.utils.translation import gettext as _

from billing.contracts import terms
from billing.contracts.forms import address_field, phone_field, postal_code_field, require_both
from billing.contracts.models import Contract
from billing.lifecycle import termination
from billing.lifecycle.deadlines import fixed_date
from billing.lifecycle.models import Request
from billing.lifecycle.outlook import Outlook
from billing.payments.collecting import methods
from core import formats
from core.dates import DAY
from core.tables.cells import CellError
from tariffs.contract_rules import TERMINATION_NOTICE_DAYS
from tariffs.models import PaymentMethod, Plan, SizeKind
from tariffs.published import PublishedRates
from tariffs.rating import Size
from tariffs.sizes import fit_size, parse_size

Kind = Request.Kind
FURTHEST = timedelta(days=366)
_SHARED = ("date", "asked_date", "moving", "note", "forwarding_postal_code", "forwarding_address", "phone")


def day_field(label: str, earliest: date, today: date) -> forms.DateField:
    return _days_between(label, earliest, today + FURTHEST)


def termination_day_field(today: date) -> forms.DateField:
    field = day_field("解約日", termination.earliest_day(today), today)
    field.help_text = (
        f"予告を交付した日から {TERMINATION_NOTICE_DAYS} 日以上あけます。"
        "予告は郵送するため、印刷して投函するまでの日数も見込んでください。"
    )
    return field


def _days_between(label: str, earliest: date, latest: date) -> forms.DateField:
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
    """`partners` are the home's other contracts, which may be ended with this one."""

    def __init__(
        self,
        data: Any,
        *,
        contract: Contract,
        kind: str,
        today: date,
        by_staff: bool,
        partners: Iterable[Contract] = (),
    ) -> None:
        super().__init__(data, label_suffix="")
        self.request = Request(contract=contract, kind=kind, asked_date=today, by_staff=by_staff)
        self.partners = list(partners) if kind == Kind.END else []
        self._starts_next_day = False
        fixed = fixed_date(contract, kind, today)
        self.request.date = fixed or today
        if kind == Kind.CHANGE:
            self._add_plan(contract, today)
        if kind == Kind.TERMINATE:
            self.fields["date"] = termination_day_field(today)
        elif not fixed:
            self._add_day(contract.start_date if by_staff else today, today)
        if kind == Kind.CHANGE and methods.in_effect(contract) == PaymentMethod.BULK:
            self._add_payment_method()
        if kind == Kind.COOLING_OFF and by_staff:
            self._add_day_sent(today)
        if kind in Request.LEAVING:
            self._add_leaving()
        self.fields["note"] = forms.CharField(
            label=_("連絡事項（任意）"), max_length=300, required=False, widget=forms.Textarea({"rows": 2})
        )
        if kind in Request.IMPOSED:
            self.fields["note"].label = "理由（お客さまに伝えます）"
            self.fields["note"].required = True

    def _add_plan(self, contract: Contract, today: date) -> None:
        now = contract.plan_on(today)
        plans = Plan.objects.filter(Q(on_sale=True) | Q(pk=now.plan_id), **now.plan.supply)
        successor = now.plan.solo_plan_id if contract.bulk_end_date else None
        self.fields["plan"] = PlanField(
            plans, label=_("料金プラン"), initial=successor or now.plan_id, empty_label=None
        )
        if size := size_field(list(plans)):
            size.initial = str(now.size or "")
            self.fields["size"] = size
        self._starts_next_day = any(plan.term_by_readings for plan in plans)

    def _add_day(self, earliest: date, today: date) -> None:
        field = self.fields["date"] = day_field(_("ご希望の日"), earliest, today)
        if self._starts_next_day:
            field.label = _("変更の日")
            field.help_text = _(
                "新しい種別と契約期間は、その翌日から始まります。契約使用可能量だけの変更は、次の契約期間からです。"
            )

    def _add_payment_method(self) -> None:
        own_ways = [choice for choice in PaymentMethod.choices if choice[0] != PaymentMethod.BULK]
        plans = cast(PlanField, self.fields["plan"]).queryset or ()
        allowed = {method for plan in plans for method in plan.payment_methods}
        self.fields["payment_method"] = forms.ChoiceField(
            label=_("変更後のお支払方法"),
            choices=[choice for choice in own_ways if choice[0] in allowed],
            initial=PaymentMethod.SLIP,
            required=False,
            help_text=_("おまとめでのお支払いは終わります。"),
        )

    def _add_day_sent(self, today: date) -> None:
        field = self.fields["asked_date"] = _days_between("お客さまが通知を発した日", today - FURTHEST, today)
        field.initial, field.required = today, False
        field.help_text = "郵便なら消印の日です。期間内に発していれば、届いたのが期間の後でも有効です。"

    def _add_leaving(self) -> None:
        if self.request.kind == Kind.END:
            self.fields["moving"] = forms.BooleanField(label=_("引越しのため"), required=False)
        if self.partners:
            self.fields["both"] = forms.BooleanField(
                label=_("同じご使用場所の、ほかのご契約も解約する"), required=False
            )
        self.fields["forwarding_postal_code"] = postal_code_field(
            _("転居先の郵便番号（任意）"), required=False
        )
        address = self.fields["forwarding_address"] = address_field(_("転居先の住所（任意）"), required=False)
        address.help_text = _(
            "最後のご請求など、解約の後の書面をお送りします。建物名と部屋番号までご記入ください。"
        )
        self.fields["phone"] = phone_field(_("解約の後もつながる電話番号（任意）"), required=False)

    def clean(self) -> dict[str, Any]:
        request = self.request
        request.size = clean_size(self, self.cleaned_data.get("plan"))
        for name in ("plan", "payment_method", *_SHARED):
            if value := self.cleaned_data.get(name):
                setattr(request, name, value)
        if request.kind in Request.LEAVING:
            require_both(self, "forwarding_postal_code", "forwarding_address")
        if self._starts_next_day and not self.errors:
            request.date += DAY
            self._put_off_capacity()
        return self.cleaned_data

    def _put_off_capacity(self) -> None:
        """A customer's new capacity waits for the next term. Staff may set it sooner, with a reason."""
        request = self.request
        outlook = Outlook(request, PublishedRates())
        if outlook.changes_capacity and not (request.by_staff or outlook.changes_plan or outlook.begins_term):
            request.date = terms.term_on(request.contract, request.date).end

    def requests(self) -> list[Request]:
        """What a valid form asks for: its own request, then one for each partner that ends with it."""
        same = {name: getattr(self.request, name) for name in ("kind", "by_staff", *_SHARED)}
        partners = self.partners if self.cleaned_data.get("both") else []
        return [self.request, *(Request(contract=partner, **same) for partner in partners)]
