"""What makes a tariff version unfit to publish: a figure that `rate` would stumble on, or pass over.

The checks take plain values, so they serve an unsaved form or a file as well as a stored version. They judge
how the fields go together, once each is valid by itself.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from tariffs.models.faults.adjustments import adjustment_faults, first_and_tax_faults
from tariffs.models.faults.bands import band_faults, holiday_faults
from tariffs.models.faults.basic import basic_faults, step_faults
from tariffs.models.faults.fault import Fault, Values
from tariffs.models.faults.modifiers import modifier_faults
from tariffs.models.faults.set_discount import discount_faults, set_discount_faults
from tariffs.models.faults.terms import field_faults, fields_of_other_fuel, tax_basis_faults
from tariffs.models.faults.usage import block_faults, limit_faults, table_faults, tables_faults

__all__ = [
    "Fault",
    "Values",
    "adjustment_faults",
    "discount_faults",
    "field_faults",
    "fields_of_other_fuel",
    "limit_faults",
    "table_faults",
    "version_faults",
]


def version_faults(version: Any, rows: Mapping[str, Sequence[Any]]) -> Iterator[tuple[str, Fault]]:
    """Each fault with the name of its table, or with "" if it is in the version's own fields."""
    plan = version.plan
    own = {**vars(version), "off_season_plan": version.off_season_plan}
    tables = {name: [vars(row) for row in rows.get(name, ())] for name in version.ROWS}
    checks = [
        ("", field_faults(plan, own)),
        ("", tax_basis_faults(version)),
        ("", basic_faults(plan, own, tables)),
        ("", holiday_faults(own, tables["bands"])),
        ("basic_steps", step_faults(plan, tables["basic_steps"])),
        ("tables", tables_faults(plan, tables)),
        ("bands", band_faults(plan, own, tables)),
        ("blocks", block_faults(plan, own, tables)),
        ("adjustments", adjustment_faults(plan, tables["adjustments"])),
        ("adjustments", first_and_tax_faults(own, tables["adjustments"])),
        ("charges", modifier_faults(plan, own, tables, "charges")),
        ("discounts", modifier_faults(plan, own, tables, "discounts")),
        ("discount_rows", set_discount_faults(own, tables)),
    ]
    for table, faults in checks:
        for fault in faults:
            yield table, fault
