from collections.abc import Callable
from typing import Any

from django import forms

from core.tables.cells import CellError


def parse_typed(parse: Callable[[str], Any], text: str | None) -> Any:
    """Read a form's or the API's text as a file's cell, so that typing is as forgiving as importing."""
    if not text:
        return None
    try:
        return parse(text)
    except CellError as error:
        raise forms.ValidationError(str(error)) from None


class ParsedField(forms.CharField):
    """Text that one of the file reader's parsers reads."""

    def __init__(self, parse: Callable[[str], Any], **options: Any) -> None:
        self.parse = parse
        super().__init__(**{"max_length": 100, **options})

    def clean(self, value: Any) -> Any:
        return parse_typed(self.parse, super().clean(value))
