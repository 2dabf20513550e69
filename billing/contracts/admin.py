from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from billing.contracts import access, details, notice_address
from billing.contracts.addresses import address_key
from billing.contracts.admin_fields import NumberField, OfContractAdmin, contract_field
from billing.contracts.forms import address_field, phone_field, postal_code_field, require_both
from billing.contracts.models import Access, BulkOperator, Contract, Customer, Premises, search_key
from core import clock, fonts
from core.admin.base import AuditedAdmin, ReadOnlyAdmin, ReasonForm, column, link, starts_with
from core.admin.pages import ReasonOnlyForm, act, page, show
from core.audit import Actor
from core.errors import RefusalError
from core.models import User


def warn_of_undrawable(request: HttpRequest, customer: Customer) -> None:
    addresses = customer.premises.filter(joined_to=None).values_list("address", flat=True)
    for warning in fonts.warnings(customer.name, customer.mailing_address, *addresses):
        messages.warning(request, warning)


class PremisesFormSet(forms.BaseInlineFormSet):
    def clean(self) -> None:
        """No address may be given, or changed to, one that the customer already has."""
        super().clean()
        entered = [
            (form, address_key(form.cleaned_data["address"]))
            for form in self.forms
            if "address" in form.cleaned_data
        ]
        keys = [key for _form, key in entered]
        joined = self.instance.premises.exclude(joined_to=None) if self.instance.pk else []
        for form, key in entered:
            if key == form.instance.address_key:
                continue
            spells_another = any(each.address_key == key and each.home != form.instance for each in joined)
            if keys.count(key) > 1 or spells_another:
                form.add_error(
                    "address",
                    "このお客さまには、同じ住所がすでに登録されています。"
                    "ガスと電気が分かれているときは、「住所が違うガスと電気」でまとめてください。",
                )


class PremisesInline(admin.TabularInline):
    model, formset = Premises, PremisesFormSet
    fields = ("postal_code", "address", "new_contract")
    readonly_fields = ("new_contract",)
    can_delete = False
    extra, min_num = 0, 1
    new_contract = column(
        "契約",
        lambda row: link("contracts_contract_add", "この場所の契約を追加", premises=row.pk) if row.pk else "",
    )

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return self.fields if request.user.has_perm("contracts.add_contract") else ("postal_code", "address")

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).filter(joined_to=None)


class CustomerForm(ReasonForm):
    phone = phone_field("電話番号")
    mailing_postal_code = postal_code_field("郵送先の郵便番号")
    mailing_address = address_field(
        "郵送先の住所", help_text="空欄なら、ご使用場所に送ります。変更は、お客さまにお知らせします。"
    )

    def clean(self) -> None:
        super().clean()
        require_both(self, "mailing_postal_code", "mailing_address")


@admin.register(Customer)
class CustomerAdmin(AuditedAdmin):
    form = CustomerForm
    list_display = ("number", "name", "name_kana", "everything")
    fields = ("number", "name", "name_kana", "email", "language", *details.FIELDS)
    search_fields = ("number",)
    search_help_text = "お客さま番号・氏名・フリガナの、先頭の文字で探します。"
    inlines = (PremisesInline,)
    everything = column("詳細", lambda row: link("customer_page", "契約と請求を見る", row.pk))

    def search_condition(self, term: str) -> Q:
        key = search_key(term)
        return starts_with("number", term) | starts_with("name_key", key) | starts_with("kana_key", key)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ("number", "name") if obj else ()

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        notice_address.changed_by_staff(obj, old=form.initial["email"] if change else "")
        changed = [name for name in details.FIELDS if getattr(obj, name) != form.initial.get(name, "")]
        details.follow_change(obj, changed, today=clock.today(), actor=Actor.of(request.user))

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        warn_of_undrawable(request, form.instance)

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        if row is None:
            return []
        found = [link("customer_page", "契約と請求を見る", row.pk)]
        if self.has_change_permission(request, row):
            found.append(link("rename_customer", "氏名・名称の変更", row.pk))
            found.append(link("record_consent", "同意・撤回の記録", row.pk))
        return found


@admin.register(BulkOperator)
class BulkOperatorAdmin(AuditedAdmin):
    list_display = ("name", "phone", "hours", "address")
    ordering = ("name",)


@admin.register(Access)
class AccessAdmin(OfContractAdmin, ReadOnlyAdmin):
    list_display = ("user", "contract_number", "granted_at", "withdrawn_at")
    list_select_related = ("contract", "user")
    fields = ("login", "contract", "granted_at", "withdrawn_at")
    login = column("アカウント", lambda row: row.user)  # as text, since few staff may open a login

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        if not request.user.has_perm("contracts.change_access"):
            return []
        if row is None:
            return [link("grant_access", "閲覧を許可する")]
        return [] if row.withdrawn_at else [link("withdraw_access", "許可を取り消す", row.pk)]


class GrantForm(forms.Form):
    contract = contract_field()
    user = NumberField(
        User, "メールアドレス", key="email", help_text="作成済みのログインアカウントのものです。"
    )


@page("contracts/grant/", "contracts.change_access")
def grant_access(request: HttpRequest) -> HttpResponse:
    def grant(actor: Actor, contract: Contract, user: User) -> str:
        access.grant(user=user, contract=contract, actor=actor)
        return reverse("admin:contract_page", args=[contract.number])

    return act(
        request, GrantForm, grant, title="閲覧を許可する", button="許可する", done="閲覧を許可しました。"
    )


@page("contracts/withdraw/<int:pk>/", "contracts.change_access")
def withdraw_access(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Access, pk=pk)

    def withdraw(actor: Actor, reason: str) -> str:
        access.withdraw(row, actor=actor, reason=reason)
        return reverse("admin:contract_page", args=[row.contract.number])

    intro = f"{row.user} は、契約 {row.contract} を見られなくなります。"
    return act(
        request,
        ReasonOnlyForm,
        withdraw,
        title="閲覧の許可を取り消す",
        button="取り消す",
        done="取り消しました。",
        intro=intro,
    )


@admin.register(Premises)
class PremisesAdmin(ReadOnlyAdmin):
    list_display = ("address", "postal_code", "customer")
    list_select_related = ("customer",)
    search_fields = ("customer__number",)
    search_help_text = "お客さま番号の先頭の文字で探します。"

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).filter(joined_to=None)


class CodeForm(forms.Form):
    contract = contract_field(required=False, help_text="空欄なら、このお客さまのすべての契約です。")
    send = forms.BooleanField(label="お客さまのメールアドレスに送る", required=False)


@page("contracts/link-code/<int:pk>/", "contracts.change_access")
def link_code(request: HttpRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)

    def issue(actor: Actor, contract: Contract | None, send: bool) -> str | HttpResponse:
        if contract and contract.customer != customer:
            raise RefusalError("このお客さまの契約ではありません。")
        code = access.issue_code(customer=customer, contract=contract, send=send, actor=actor)
        if send:
            messages.success(request, f"登録コードを {customer.email} に送ります。")
            return reverse("admin:customer_page", args=[pk])
        return show(request, "link_code", "登録コード", code=code, customer=customer, days=access.CODE_DAYS)

    intro = f"{customer.name} 様が、お客さまサイトに契約を登録するためのコードです。ご本人であることを確かめてからお伝えください。"
    return act(request, CodeForm, issue, title="登録コードを発行", button="発行する", intro=intro)
