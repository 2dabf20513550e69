from collections.abc import Callable
from typing import Any

from django import forms

from core.tables.cells import CellError


class ParsedField(forms.CharField):
    """Text that one of the file reader's parsers reads, so that typing is as forgiving as importing."""

    def __init__(self, parse: Callable[[str], Any], **options: Any) -> None:
        self.parse = parse
        super().__init__(**{"max_length": 100, **options})

    def clean(self, value: Any) -> Any:
        try:
            return self.parse(text) if (text := super().clean(value)) else None
        except CellError as error:
            raise forms.ValidationError(str(error)) from None
