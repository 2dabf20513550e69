"""Inputs that take figures, hours and lists as a clerk types them."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from django import forms

from core.forms import parse_typed
from core.tables.cells import plain
from tariffs.admin.entry import spans
from tariffs.rating.tariff import WEEKDAYS

WEEKDAY_NAMES = dict(zip(WEEKDAYS, "月火水木金土日", strict=True))
_GROUPED = re.compile(r"-?\d{1,3}(,\d{3})+(\.\d*)?")


class FigureInput(forms.TextInput):
    """Takes full-width digits and 1,000. Unlike a number input, it does not change when the page scrolls."""

    def __init__(self) -> None:
        super().__init__({"inputmode": "decimal", "class": "figure", "autocomplete": "off"})

    def value_from_datadict(self, data: Any, files: Any, name: str) -> str:
        typed = re.sub("^[ー▲△]", "-", plain(data.get(name, "")).strip())
        return typed.replace(",", "") if _GROUPED.fullmatch(typed) else typed


class SpansField(forms.CharField):
    """A list of hours or dates in one line."""

    def __init__(
        self, read: Callable[[str], list[str]], write: Callable[[Iterable[str]], str], **options: Any
    ) -> None:
        self.read, self.write = read, write
        super().__init__(required=False, max_length=2000, **options)

    def prepare_value(self, value: Any) -> Any:
        return self.write(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        return parse_typed(self.read, super().clean(value)) or []


def hours_field(label: str, help_text: str) -> SpansField:
    return SpansField(spans.read_hours, spans.write_hours, label=label, help_text=help_text)


def dates_field(label: str, help_text: str) -> SpansField:
    return SpansField(spans.read_dates, spans.write_dates, label=label, help_text=help_text)


class Checkboxes(forms.MultipleChoiceField):
    widget = forms.CheckboxSelectMultiple

    def __init__(self, label: str, choices: Iterable[tuple[str, Any]] = (), **options: Any) -> None:
        super().__init__(label=label, choices=list(choices), required=False, **options)


def figure_like(model: Any, name: str, **options: Any) -> forms.Field:
    """An input for a figure that is bounded as the model's field is."""
    field = model._meta.get_field(name)
    return field.formfield(**{"widget": FigureInput(), "validators": field.validators, **options})


def suggest_monthly_names(form: forms.BaseForm, *names: str) -> None:
    """The page lists the names that are in use under this id."""
    for name in names:
        form.fields[name].widget.attrs["list"] = "monthly-names"
