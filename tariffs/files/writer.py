"""Writing stored plans as a file. What has its default is left out."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import tomlkit

from core.db.fields import MonthField
from tariffs.files.keys import EXAMPLES, TABLES, fields_of, needs_basic_per
from tariffs.models import Plan, TariffVersion

Table = dict[str, Any]


def export_plan(plan: Plan) -> str:
    """The plan, and after it those that it refers to, so that the file can be imported anywhere."""
    plans, tables = [plan], []
    for each in plans:  # the list grows on the way
        versions = exported_versions(each)
        for other in (each.solo_plan, *(version.off_season_plan for version in versions)):
            if other and other not in plans:
                plans.append(other)
        table = _table(row_values(each))
        if each.retailer != plan.retailer:
            table["retailer"] = _item(row_values(each.retailer))
        if versions:
            table["versions"] = _headed([_version_table(version) for version in versions])
        tables.append(table)
    return tomlkit.dumps({"retailer": _table(row_values(plan.retailer)), "plans": _headed(tables)})


def exported_versions(plan: Plan) -> list[TariffVersion]:
    """One for each date and tax rate: the published one, or else the latest draft."""
    versions = TariffVersion.objects.filter(plan=plan)
    by_start = {}
    for version in (*versions.undecided().order_by("pk"), *versions.current()):
        by_start[version.effective_date, version.tax_percent] = version
    return [by_start[start] for start in sorted(by_start)]


def row_values(row: Any) -> Table:
    found = {}
    for name, field in fields_of(type(row)).items():
        value = getattr(row, name)
        if value == field.get_default():
            continue
        if isinstance(value, Plan):
            value = value.code
        elif isinstance(field, MonthField):
            value = f"{value:%Y-%m}"
        elif isinstance(value, dict):  # PostgreSQL keeps no order of keys
            value = {key: Decimal(str(value[key])) for key in sorted(value)}
        found[name] = value
    return found


def version_values(version: TariffVersion, rows: Mapping[str, Sequence[Any]] | None = None) -> Table:
    """All that a file says of a version. Two that mean the same are equal, saved or not."""
    if rows is None:
        rows = {name: list(getattr(version, name).all()) for name in TABLES}
    found = row_values(version)
    if needs_basic_per(version, rows["basic_steps"]):
        found["basic_per"] = version.basic_per
    tables = {name: [row_values(row) for row in rows[name]] for name in TABLES}
    tables["adjustments"].sort(key=lambda row: row["kind"])
    tables["discount_rows"].sort(key=lambda row: ("unit" not in row, row.get("unit"), row.get("smallest", 0)))
    codes = [band["code"] for band in tables["bands"]]
    tables["blocks"] = [row_values(block) for block in rows["blocks"] if block.band not in codes]
    for band in tables["bands"]:
        blocks = [row_values(block) for block in rows["blocks"] if block.band == band["code"]]
        has_one_price = len(blocks) == 1 and "up_to" not in blocks[0]
        band |= blocks[0] if has_one_price else {"blocks": blocks}
    return found | {name: table for name, table in tables.items() if table}


def as_text(value: Any) -> str:
    """A value as a file has it, on one line."""
    return "" if value is None else _item(value).as_string()


def _version_table(version: TariffVersion) -> Any:
    values = version_values(version)
    examples = values.pop(EXAMPLES, [])
    table = _table(values)
    for name in values.keys() & TABLES:
        table[name].multiline(True)
    if examples:
        table[EXAMPLES] = _headed([_table(example) for example in examples])
    return table


def _headed(tables: list[Any]) -> Any:
    array = tomlkit.aot()
    for table in tables:
        table.trivia.indent = "\n"
        array.append(table)
    return array


def _table(values: Table) -> Any:
    table = tomlkit.table()
    table.update({key: _item(value) for key, value in values.items()})
    return table


def _item(value: Any) -> Any:
    if isinstance(value, Decimal):
        return tomlkit.value(f"{value:f}")  # its own digits, never a float's
    if isinstance(value, dict):
        inline = tomlkit.inline_table()
        inline.update({key: _item(each) for key, each in value.items()})
        return inline
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(_item(each) for each in value)
        return array
    return tomlkit.item(value)
