"""Paging and fields that the API's views share."""

from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.pagination import PageNumberPagination

from core.forms import parse_typed
from core.tables import date_cells


class Pages(PageNumberPagination):
    page_size = 50
    page_size_query_param = "page_size"
    max_page_size = 200


class ParsedField(serializers.CharField):
    """A serializer's way to `parse_typed`. It reports Django's `ValidationError` as its own."""

    def __init__(self, parse: Callable[[str], Any], **options: Any) -> None:
        self.parse = parse
        super().__init__(max_length=40, **options)

    def run_validation(self, *args: Any, **kwargs: Any) -> Any:
        return parse_typed(self.parse, super().run_validation(*args, **kwargs))


@extend_schema_field({"type": "string", "pattern": r"^\d{4}-\d{2}$", "example": "2024-05"})
class MonthField(ParsedField):
    def __init__(self, **options: Any) -> None:
        super().__init__(date_cells.month, **options)

    def to_representation(self, value: Any) -> str:
        return f"{value:%Y-%m}"


@extend_schema_field({"type": "string", "format": "date"})
class DayField(ParsedField):
    def __init__(self, **options: Any) -> None:
        super().__init__(date_cells.day, **options)


@extend_schema_field({"type": "number"})
class NumberField(serializers.Field):
    """A usage or a size that is written out: 12 when it is whole, and else 2.8."""

    def to_representation(self, value: Any) -> int | float:
        return int(value) if value == int(value) else float(value)


def decimal(**options: Any) -> serializers.DecimalField:
    """Written as a string, with every digit that it has."""
    return serializers.DecimalField(max_digits=None, decimal_places=None, **options)


class LineSerializer(serializers.Serializer):
    code = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    calculation = serializers.CharField()
    amount = decimal()
    steps = serializers.ListField(child=serializers.CharField())


class TaxSerializer(serializers.Serializer):
    percent = serializers.IntegerField()
    total_incl_tax = serializers.IntegerField()
    tax = serializers.IntegerField()


def validated(serializer: type[serializers.Serializer], data: Any, **options: Any) -> Any:
    bound = serializer(data=data, **options)
    bound.is_valid(raise_exception=True)
    return bound.validated_data
