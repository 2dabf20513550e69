"""Naming a contract in an admin form or list."""

from typing import Any, ClassVar

from django import forms
from django.db.models import Q
from django.http import HttpRequest

from billing.contracts.models import Contract
from core.admin.base import BaseAdmin, column, link, starts_with
from core.tables.cells import plain


class NumberField(forms.ModelChoiceField):
    """Picks a row by its typed number, since no list could hold them all."""

    def __init__(self, model: Any, label: str, key: str = "number", **options: Any) -> None:
        messages = {"invalid_choice": f"この{label}は登録されていません。"}
        options = {"widget": forms.TextInput, "error_messages": messages, **options}
        super().__init__(model.objects.all(), to_field_name=key, label=label, **options)

    def to_python(self, value: Any) -> Any:
        return super().to_python(plain(value).strip() if isinstance(value, str) else value)


def contract_field(**options: Any) -> NumberField:
    return NumberField(Contract, "契約番号", **options)


def contract_link(contract: Contract) -> str:
    return link("contract_page", contract.number, contract.number)


def of_contracts(term: str, field: str = "contract") -> Q:
    """Rows of the first contracts whose number starts with the term."""
    found = Contract.objects.filter(starts_with("number", term)).order_by("number")
    return Q(**{f"{field}__in": list(found.values_list("pk", flat=True)[:200])})


class OfContractAdmin(BaseAdmin):
    """For rows that belong to a contract: found by its number, which is typed once and then fixed."""

    search_fields: ClassVar[Any] = ("contract",)
    search_help_text = "契約番号の先頭の文字で探します。"
    list_select_related: ClassVar[Any] = ("contract",)
    contract_number = column("契約番号", lambda row: contract_link(row.contract))

    def search_condition(self, term: str) -> Q:
        return of_contracts(term)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return (*super().get_readonly_fields(request, obj), *(["contract"] if obj else []))

    def formfield_for_dbfield(self, db_field: Any, request: Any, **kwargs: Any) -> Any:
        if db_field.name == "contract":
            return contract_field()
        return super().formfield_for_dbfield(db_field, request, **kwargs)
