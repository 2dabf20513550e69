"""The keys of a file. They are the models' fields, so a field that a model gains can be written at once."""

from typing import Any

from django.db import models

from tariffs.models import SizeKind, TariffVersion

EXAMPLES = "examples"
TABLES = (*TariffVersion.ROWS, EXAMPLES)  # the lists inside a version

# A plan's versions are written for these fields of it, whether the file states them or not.
SHAPING = ("fuel", "size_kind", "usage_places")

# A file says these by where a thing stands, or not at all.
_IMPLIED = {"id", "retailer", "plan", "version", "position", "band", "supersedes"}


def fields_of(model: type[models.Model]) -> dict[str, Any]:
    return {
        field.name: field
        for field in model._meta.concrete_fields
        if field.editable and field.name not in _IMPLIED
    }


def model_of(table: str) -> Any:
    return TariffVersion._meta.get_field(table).related_model


def is_required(field: Any) -> bool:
    return not (field.blank or field.has_default())


def needs_basic_per(version: TariffVersion, steps: Any) -> bool:
    """Left out, the unit would be 1 A, and a price for each 10 A would be charged ten times."""
    by_size = version.basic_charge is not None or any(step.unit_price is not None for step in steps)
    return by_size and version.plan.size_kind == SizeKind.AMPERE
