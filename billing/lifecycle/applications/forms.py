"""The form of an application, which applicants and staff both fill in."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from billing.contracts.forms import address_field, phone_field, postal_code_field, require_both
from billing.contracts.models import SUPPLY_POINT_DIGITS, BulkOperator
from billing.lifecycle.forms import FURTHEST, day_field, size_field
from billing.lifecycle.models import Application
from core import formats
from core.forms import ParsedField
from core.tables import cells
from tariffs.models import Fuel, PaymentMethod, Plan, SizeKind
from tariffs.rating import Tariff
from tariffs.sizes import fit_size, parse_size

Channel, Explained = Application.Channel, Application.Explained
Offer = tuple[Plan, Tariff]
_AUTOCOMPLETE = {
    "name": "name",
    "phone": "tel",
    "postal_code": "postal-code",
    "address": "street-address",
}


def choices(offered: Sequence[Offer]) -> list[tuple[Plan, list[Plan]]]:
    """Each plan on sale, and the electricity that can be applied for together with it."""
    on_sale = [plan for plan, _tariff in offered if plan.on_sale]
    return [(plan, [other for other in on_sale if _go_together(plan, other)]) for plan in on_sale]


def chosen(offered: Sequence[Offer], code: str, electricity_code: str) -> list[Offer]:
    """The plan, and any electricity with it. Nothing if there is no such plan or pair."""
    by_code = {plan.code: (plan, tariff) for plan, tariff in offered}
    first, second = by_code.get(code), by_code.get(electricity_code)
    if first and not electricity_code:
        return [first]
    return [first, second] if first and second and _go_together(first[0], second[0]) else []


def _go_together(gas: Plan, electricity: Plan) -> bool:
    is_pair = (gas.fuel, electricity.fuel) == (Fuel.GAS, Fuel.ELECTRICITY)
    return is_pair and gas.retailer_id == electricity.retailer_id and not gas.needs_bulk_electricity


def _field(name: str, **options: Any) -> Any:
    return getattr(Application, name).field.formfield(**options)


class ApplicationForm(forms.Form):
    """For one plan, or for gas and then electricity. In a pair, the gas's own fields begin with `gas_`."""

    def __init__(self, data: Any, offers: Sequence[Offer], today: date, **options: Any) -> None:
        super().__init__(data, label_suffix="", **options)
        self.offers, self.today = offers, today
        self.plans = [plan for plan, _tariff in offers]
        self._add_applicant()
        for plan, tariff in offers:
            self._add_supply(plan, tariff)
        self._add_terms()
        self._add_documents()

    @property
    def shares_arrears(self) -> bool:
        return any(plan.shares_arrears for plan in self.plans)

    def applications(self, **values: Any) -> list[Application]:
        """Unsaved, one for each plan."""
        answers = {name: value for name, value in self.cleaned_data.items() if value is not None}
        own = ("supply_point", "size", "two_year")
        shared = {name: value for name, value in answers.items() if name.removeprefix("gas_") not in own}
        made = []
        for plan in self.plans:
            application = Application(plan=plan, **shared, **values)
            for name in own:
                if self._name(plan, name) in answers:
                    setattr(application, name, answers[self._name(plan, name)])
            made.append(application)
        return made

    def clean(self) -> dict[str, Any]:
        answers = self.cleaned_data
        for plan in self.plans:
            self._clean_supply(plan)
        require_both(self, "mailing_postal_code", "mailing_address")
        return answers

    def _name(self, plan: Plan, name: str) -> str:
        return name if plan == self.plans[-1] else f"gas_{name}"

    def _add_applicant(self) -> None:
        fields = self.fields
        fields["name"], fields["name_kana"] = _field("name"), _field("name_kana")
        # Version 0.1.0's form had no such field, and what it posts is still taken.
        asks_phone = not self.is_bound or "phone" in self.data
        fields["phone"] = phone_field(_("電話番号"), required=asks_phone)
        fields["postal_code"] = postal_code_field(_("郵便番号"), required=True)
        fields["address"] = address_field(
            _("ご使用場所"), required=True, help_text=_("番地、建物名、部屋番号まで入力してください。")
        )

    def _add_supply(self, plan: Plan, tariff: Tariff) -> None:
        added: dict[str, forms.Field] = {}
        added["supply_point"] = ParsedField(
            cells.digits,
            label=_("供給地点特定番号"),
            required=False,
            help_text=_("検針票に書かれています。分からなければ空欄にしてください。"),
        )
        if size := size_field([plan]):
            if isinstance(size, forms.ChoiceField):
                size.choices = [("", _("選んでください")), *size.choices]  # type: ignore[misc]
                size.help_text = _("検針票か、分電盤のブレーカーに書かれています。")
            added["size"] = size
        if tariff.two_year_discount:
            added["two_year"] = _field("two_year")
        for name, field in added.items():
            if len(self.plans) > 1:
                field.label = f"{field.label}（{plan.get_fuel_display()}）"
            self.fields[self._name(plan, name)] = field

    def _add_terms(self) -> None:
        fields = self.fields
        fields["date"] = day_field(_("使い始めたい日"), self.today, self.today)
        methods = [each for each in PaymentMethod if all(each in plan.payment_methods for plan in self.plans)]
        fields["payment_method"] = forms.ChoiceField(
            label=_("お支払方法"), choices=[(method.value, method.label) for method in methods]
        )
        fee = sum(tariff.slip_fee for _plan, tariff in self.offers)
        if fee and PaymentMethod.SLIP in methods:
            text = _("振込用紙でのお支払いには、1 回 %(fee)s の手数料がかかります。")
            fields["payment_method"].help_text = text % {"fee": formats.yen(fee)}
        fields["switching"] = _field("switching")
        if any(plan.needs_bulk_electricity for plan in self.plans):
            fields["has_bulk"] = _field("has_bulk")
            fields["bulk_operator"] = forms.ModelChoiceField(
                BulkOperator.objects.order_by("name"),
                label=_("一括受電事業者"),
                required=False,
                empty_label=_("選んでください"),
                help_text=_("マンションの電気を契約している会社です。このガスの販売代理店になります。"),
            )
        if any(plan.size_kind == SizeKind.CAPACITY for plan in self.plans):
            fields["has_dedicated_meter"] = _field("has_dedicated_meter")

    def _add_documents(self) -> None:
        fields = self.fields
        fields["mailing_postal_code"] = postal_code_field(_("郵送先の郵便番号（任意）"))
        fields["mailing_address"] = address_field(
            _("郵送先の住所（任意）"),
            help_text=_("郵便物をご使用場所とは別の住所で受け取るときに、入力してください。"),
        )
        fields["electronic"] = _field(
            "electronic",
            label=_("契約の書面を、メールとこのサイトで受け取ることに同意する（任意）"),
            help_text=_(
                "メールでお知らせし、このサイトのページと、印刷できる PDF でお渡しします。"
                "同意されないときは、郵送します。同意は、いつでも取り消せます。"
            ),
        )

    def clean_bulk_operator(self) -> BulkOperator | None:
        """Where there is only one, it need not be chosen."""
        if chosen := self.cleaned_data["bulk_operator"]:
            return chosen
        operators = list(BulkOperator.objects.all()[:2])
        if len(operators) > 1:
            raise forms.ValidationError(_("一括受電事業者を選んでください。"))
        return operators[0] if operators else None

    def _clean_supply(self, plan: Plan) -> None:
        name, digits = self._name(plan, "supply_point"), SUPPLY_POINT_DIGITS[plan.fuel]
        point = self.cleaned_data.get(name)
        if point and len(point) != digits:
            self.add_error(name, _("%(digits)s 桁の数字を入力してください。") % {"digits": digits})
        name = self._name(plan, "size")
        if name in self.cleaned_data:
            try:
                self.cleaned_data[name] = fit_size(plan, parse_size(self.cleaned_data[name]))
            except cells.CellError as error:
                self.add_error(name, str(error))


class WebApplicationForm(ApplicationForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name, token in _AUTOCOMPLETE.items():
            self.fields[name].widget.attrs["autocomplete"] = token


class StaffApplicationForm(ApplicationForm):
    """Also says how the application came, and who explained the important matters."""

    def __init__(self, data: Any, offers: Sequence[Offer], today: date) -> None:
        super().__init__(data, offers, today)
        channels = [choice for choice in Channel.choices if choice[0] != Channel.WEB]
        receipt = {
            "channel": forms.ChoiceField(label="受付方法", choices=[("", "選んでください"), *channels]),
            "asked_date": self._past_day_field("受付日"),
            "salesperson": _field("salesperson", required=True, help_text="お客さまへの書面に載せます。"),
            "agent": _field("agent", help_text="代理店を通した申込みのときに入力します。"),
            "explained_by": _field("explained_by", required=True),
            "explained_date": self._past_day_field("説明した日"),
            "explained_how": forms.ChoiceField(
                label="説明の方法",
                choices=[("", "選んでください"), *Explained.choices],
                help_text="電話で説明したときは、登録するとすぐに、重要事項の書面を送ります。",
            ),
        }
        self.fields = {**receipt, **self.fields, "email": _field("email", label="メールアドレス（任意）")}
        self.fields["date"] = day_field("使い始めたい日", today - FURTHEST, today)
        self.fields["electronic"].label = "書面の電子交付に、書面かメールで同意をいただいた（任意）"
        self.fields["electronic"].help_text = (
            "メールと、お客さまサイトのページ・PDF で渡すことを、先に伝えてください。口頭の同意では足りません。"
            "電話・訪問・代理店の申込みでは、同意があっても、最初の契約書面は郵送します。"
        )

    def _past_day_field(self, label: str) -> forms.DateField:
        field = day_field(label, self.today - FURTHEST, today=self.today - FURTHEST)  # ends with today
        field.initial = self.today
        return field

    def clean(self) -> dict[str, Any]:
        answers = super().clean()
        if answers.get("channel") == Channel.AGENT and not answers.get("agent"):
            self.add_error("agent", "代理店の名称を入力してください。")
        if answers.get("electronic") and answers.get("channel") == Channel.PHONE:
            self.add_error(
                "electronic",
                "電子交付の同意は、電話では受けられません。契約の後に、書面かお客さまサイトでいただいてください。",
            )
        elif answers.get("electronic") and answers.get("email") == "":
            self.add_error("email", "電子交付には、メールアドレスが必要です。")
        return answers
