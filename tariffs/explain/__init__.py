"""A tariff, and a rating's lines and workings, in words in the active language."""

from tariffs.explain.adjustments import adjustment_steps
from tariffs.explain.context import Explained
from tariffs.explain.explainer import Explainer
from tariffs.explain.names import (
    FUEL_NAMES,
    LABELS,
    discount_columns,
    local_name,
    plan_name,
    table_range,
    unit_name,
    usage_range,
)

__all__ = [
    "FUEL_NAMES",
    "LABELS",
    "Explained",
    "Explainer",
    "adjustment_steps",
    "discount_columns",
    "local_name",
    "plan_name",
    "table_range",
    "unit_name",
    "usage_range",
]
