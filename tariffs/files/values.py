"""From one TOML value to what a model's field holds. Each function raises `CellError` with the cause."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from core.db.fields import MonthField, UsageField
from core.tables import cells, date_cells
from core.tables.cells import CellError
from tariffs.rating.rounding import as_usage

_LARGEST = 10**12
_FIGURE_PLACES = 4
_LONGEST_WORD, _LONGEST_TEXT = 200, 10_000


def field_value(field: Any, given: Any) -> Any:
    """A plan that the field refers to comes back as its code."""
    if field.is_relation:
        return word(given)
    value = _typed(field, given)
    allowed = [choice for choice, _label in field.choices or ()]
    if allowed and value not in allowed and not (value == "" and field.blank):
        listed = ", ".join(f'"{choice}"' if isinstance(choice, str) else str(choice) for choice in allowed)
        raise CellError(_("次のどれかにしてください: %(choices)s") % {"choices": listed})
    if isinstance(field, models.JSONField):
        return value
    try:
        field.clean(value, None)
    except ValidationError as error:
        raise CellError(" ".join(error.messages)) from None
    return value


def suggestion(name: str, known: Iterable[str]) -> str:
    close = get_close_matches(cells.plain(name).lower(), list(known), n=1)
    return _("%(name)s のことですか？") % {"name": close[0]} if close else ""


def _typed(field: Any, given: Any) -> Any:
    if isinstance(field, models.BooleanField):
        return flag(given)
    if isinstance(field, UsageField):
        return as_usage(_number(given, field.decimal_places))
    if isinstance(field, models.DecimalField):
        return _number(given, field.decimal_places)
    if isinstance(field, models.IntegerField):
        return int(_number(given, 0))
    if isinstance(field, MonthField):
        return _day(given).replace(day=1) if isinstance(given, date) else date_cells.month(word(given))
    if isinstance(field, models.DateField):
        return _day(given)
    if isinstance(field, models.JSONField):
        return _collection(field, given)
    if isinstance(field, models.TextField):
        return _text(given)
    return ",".join(words(given)) if field.name == "sizes" else word(given)


def _collection(field: Any, given: Any) -> Any:
    if field.name == "amounts":
        return [cells.integer(0, 10**9)(each) for each in words(given)]
    if field.default is not dict:
        return words(given)
    if not isinstance(given, dict):
        raise CellError(_("{ 名前 = 数値 } の形で書いてください。"))
    figures = {}
    for name, figure in given.items():
        try:
            figures[word(name)] = _number(figure, _FIGURE_PLACES)
        except CellError as error:
            raise CellError(f"{name!r}: {error}") from None
    return figures


def flag(given: Any) -> bool:
    if not isinstance(given, bool):
        raise CellError(_("引用符なしの true か false にしてください。"))
    return given


def words(given: Any) -> list[str]:
    """One alone needs no brackets."""
    return [word(each) for each in (given if isinstance(given, list) else [given])]


def word(given: Any) -> str:
    """A short text. A number or a date needs no quotes."""
    if type(given) in (int, Decimal):
        return _digits(given)
    if type(given) is date:
        return given.isoformat()
    if not isinstance(given, str):
        raise CellError(_('"…" で囲んだ文字列にしてください。'))
    return cells.text(_LONGEST_WORD)(given).strip()


def _text(given: Any) -> str:
    if not isinstance(given, str):
        return word(given)
    cells.text(_LONGEST_TEXT)(given)  # only for its refusals, since it would join the lines
    return given


def _number(given: Any, places: int) -> Decimal:
    if type(given) not in (int, Decimal, str):
        raise CellError(_("数値として読めません。"))
    number = cells.decimal(-_LARGEST, _LARGEST, places)(word(given))
    has_spare_zeros = int(number.as_tuple().exponent) < -places  # such as 29.800
    return round(number, places) if has_spare_zeros else number


def _digits(number: int | Decimal) -> str:
    if isinstance(number, int) and abs(number) <= _LARGEST:
        return str(number)
    if isinstance(number, Decimal) and number.is_finite() and abs(number.adjusted()) < _LONGEST_WORD:
        return f"{number:f}"
    raise CellError(_("扱えない大きさの数値です。"))


def _day(given: Any) -> date:
    return date_cells.day(given.isoformat() if isinstance(given, datetime) else word(given))
