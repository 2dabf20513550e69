"""Form fields for a phone number and a postal address, for staff and customers alike."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from core.forms import ParsedField
from core.tables import cells


class _TextField(ParsedField):
    """For a column that stores a blank as empty text."""

    def __init__(self, parse: Callable[[str], str], attrs: dict[str, Any], **options: Any) -> None:
        super().__init__(parse, **{"required": False, "widget": forms.TextInput(attrs), **options})

    def clean(self, value: Any) -> str:
        return super().clean(value) or ""


def phone_field(label: Any, **options: Any) -> forms.Field:
    return _TextField(cells.phone, {"type": "tel"}, label=label, **options)


def postal_code_field(label: Any, **options: Any) -> forms.Field:
    return _TextField(cells.postal_code, {"inputmode": "numeric"}, label=label, **options)


def address_field(label: Any, **options: Any) -> forms.Field:
    return _TextField(cells.text(200), {"class": "vLargeTextField"}, label=label, max_length=200, **options)


def require_both(form: forms.BaseForm, postal_code: str, address: str) -> None:
    """Of the two fields of an address that is being changed, fill in both or neither."""
    if not {postal_code, address} & set(form.changed_data) or {postal_code, address} & set(form.errors):
        return
    if form.cleaned_data[address] and not form.cleaned_data[postal_code]:
        form.add_error(postal_code, _("郵便番号も入力してください。"))
    elif form.cleaned_data[postal_code] and not form.cleaned_data[address]:
        form.add_error(address, _("住所も入力してください。"))
