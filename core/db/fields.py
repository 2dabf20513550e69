"""Model fields that behave the same on PostgreSQL and SQLite."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import RegexValidator
from django.db import models
from django.db.backends.base.base import BaseDatabaseWrapper

CODE_PATTERN = r"[0-9A-Za-z][0-9A-Za-z._-]*"
validate_code = RegexValidator(rf"\A{CODE_PATTERN}\Z", "半角の英数字とハイフンで入力してください。")


class ExactDecimalField(models.DecimalField):
    """A decimal stored as a scaled integer, because SQLite would keep it as a float."""

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def from_db_value(self, value: int | None, *_: Any) -> Decimal | None:
        if value is None:
            return None
        if self.decimal_places <= 2:
            return Decimal(value).scaleb(-self.decimal_places)
        # Exact division drops the trailing zeros that only the scale put there.
        return Decimal(value) / 10**self.decimal_places

    def get_db_prep_value(self, value: Any, connection: BaseDatabaseWrapper, prepared: bool = False) -> Any:
        if value is None or hasattr(value, "as_sql"):
            return value
        if isinstance(value, float):
            raise TypeError(f"{self.name} takes a Decimal, not a float")
        scaled = Decimal(value).scaleb(self.decimal_places)
        if scaled != int(scaled):
            raise ValueError(f"{self.name} holds {self.decimal_places} decimals, and {value} has more")
        return int(scaled)

    def get_db_prep_save(self, value: Any, connection: BaseDatabaseWrapper) -> Any:
        return self.get_db_prep_value(value, connection)


class PriceField(ExactDecimalField):
    """A price with up to four decimals, which comes back with at least two: 913.00, or 228.348."""

    def from_db_value(self, value: int | None, *_: Any) -> Decimal | None:
        price = super().from_db_value(value)
        if price is not None and (in_sen := price.quantize(Decimal("0.01"))) == price:
            return in_sen
        return price


class UsageField(models.DecimalField):
    """Usage to one decimal. Whole usage comes back as an `int`, so that 12 never shows as 12.0.

    SQLite keeps 2.8 as a float, from which one decimal comes back exactly.
    """

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{**kwargs, "max_digits": 19, "decimal_places": 1})

    def from_db_value(self, value: Decimal | None, *_: Any) -> int | Decimal | None:
        if value is None:
            return None
        whole = int(value)
        return whole if whole == value else round(Decimal(value), 1)


class CodeField(models.CharField):
    """An identifier compared byte by byte, so that one index serves equality, order and prefixes."""

    def db_type(self, connection: BaseDatabaseWrapper) -> str | None:
        if connection.vendor == "postgresql":
            # The long spelling stops Django from adding a second index for LIKE.
            return f'character varying({self.max_length}) COLLATE "C"'
        return super().db_type(connection)


class MonthFormField(forms.DateField):
    input_formats = ["%Y-%m", "%Y/%m", "%Y年%m月"]
    default_error_messages = {"invalid": "年月を 2024-05 の形で入力してください。"}

    def __init__(self, **kwargs: Any) -> None:
        kwargs["widget"] = forms.DateInput({"type": "month", "placeholder": "2024-05"}, format="%Y-%m")
        super().__init__(**kwargs)


class MonthField(models.DateField):
    """A month, stored as its first day."""

    def get_prep_value(self, value: Any) -> date | None:
        day = super().get_prep_value(value)
        return day and day.replace(day=1)

    def formfield(self, *args: Any, **kwargs: Any) -> forms.Field | None:
        return super().formfield(**{**kwargs, "form_class": MonthFormField})
