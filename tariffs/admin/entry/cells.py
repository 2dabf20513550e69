"""A form's fields as the page shows them. Every field is always posted, so hiding one loses nothing."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from django import forms
from django.forms.boundfield import BoundField

from tariffs.admin.entry.inputs import Checkboxes, FigureInput
from tariffs.admin.entry.outline import Outline

# Always there; there when all fields are asked for; or of no use here.
SHOWN, SPARE, UNFIT = "shown", "spare", "unfit"


@dataclass(frozen=True)
class Cell:
    field: BoundField
    label: str
    state: str
    is_set: bool  # it is wrong, or holds something other than its default

    @property
    def is_missing(self) -> bool:
        return self.field.form.has_error(self.field.name, "required")

    @property
    def choices(self) -> str:
        """Changes when its checkboxes do."""
        return str(self.field.field.choices) if isinstance(self.field.field, Checkboxes) else ""


class EntryForm(forms.ModelForm):
    LABELS: ClassVar[Mapping[str, str]] = {}  # may name `Outline.units`
    HELP: ClassVar[Mapping[str, str]] = {}
    outline: Outline

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            field.help_text = self.HELP.get(name, field.help_text)
            if isinstance(field, forms.IntegerField):  # as a decimal field is too
                field.widget = FigureInput()
            elif isinstance(field.widget, forms.Textarea):
                field.widget.attrs["rows"] = 2
            elif isinstance(field, Checkboxes):
                self.offer(name, dict(field.choices))  # type: ignore[arg-type]

    def typed(self, name: str) -> Any:
        """What the field holds, before any validation."""
        if not self.is_bound:
            return self.get_initial_for_field(self.fields[name], name)
        return self.fields[name].widget.value_from_datadict(self.data, self.files, self.add_prefix(name))

    def text(self, name: str) -> str:
        typed = self.typed(name)
        return "" if typed is None else str(typed).strip()

    def holds(self, name: str) -> bool:
        field = self.fields[name]
        if not self.text(name) and not isinstance(field, forms.BooleanField):
            return False
        return field.has_changed(field.initial, field.prepare_value(self.typed(name)))

    def offer(self, name: str, choices: Mapping[str, Any]) -> None:
        """What is ticked stays on offer, so that it is reported as a fault and not dropped."""
        ticked = [each for each in self.typed(name) or () if each not in choices and each.isprintable()]
        field: Any = self.fields[name]
        field.choices = [*choices.items(), *zip(ticked, ticked, strict=True)]

    def keys_held(self, stem: str) -> list[str]:
        """What follows `stem` in the names of the inputs that hold something, fields or not yet."""
        values, stem = (self.data, self.add_prefix(stem)) if self.is_bound else (self.initial, stem)
        names = [name for name in values if name.startswith(stem) and name.isprintable()]
        return [name.removeprefix(stem) for name in names if values[name] not in (None, "")]

    def numbers_held(self, stem: str) -> int:
        """How many numbered inputs it takes to reach the last that holds something."""
        numbers = [int(key) for key in self.keys_held(stem) if key.isdecimal() and len(key) <= 2]
        return max(numbers, default=-1) + 1

    def state(self, name: str) -> str:
        """While it is not set."""
        return SHOWN

    def label(self, name: str) -> str:
        if name in self.LABELS:
            return self.LABELS[name].format_map(self.outline.units)
        return str(self.fields[name].label)

    def cell(self, name: str) -> Cell:
        is_set = name in self.errors or self.holds(name)
        return Cell(self[name], self.label(name), SHOWN if is_set else self.state(name), is_set)

    def cells(self, names: Iterable[str]) -> list[Cell]:
        return [self.cell(name) for name in names]

    def report(self, name: str, message: str) -> None:
        """Beside the field, if the form has it."""
        self.add_error(name if name in self.fields else None, message)

    def problems(self) -> Iterator[str]:
        for name, messages in self.errors.items():
            if name not in self.fields:
                yield str(messages[0])
            elif self.has_error(name, "required"):
                yield f"{self.label(name)}が未入力です。"
            else:
                yield f"{self.label(name)}：{messages[0]}"
