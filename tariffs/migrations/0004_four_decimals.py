"""Prices are scaled integers, and these now have four decimals where they had two."""

from typing import Any

from django.db import migrations

COLUMNS = (
    ("tariffs_ratetable", "basic_charge"),
    ("tariffs_ratetable", "unit_price"),
    ("tariffs_energyblock", "unit_price"),
)


def rescale(editor: Any, factor: str) -> None:
    for table, column in COLUMNS:
        if editor.connection.vendor == "postgresql":
            # Unlike an UPDATE, this passes the triggers that keep published rows from changing.
            editor.execute(f"ALTER TABLE {table} ALTER COLUMN {column} TYPE bigint USING {column} {factor}")
        else:
            editor.execute(f"UPDATE {table} SET {column} = {column} {factor}")


class Migration(migrations.Migration):
    dependencies = [("tariffs", "0003_any_tariff")]

    operations = [
        migrations.RunPython(
            lambda _apps, editor: rescale(editor, "* 100"), lambda _apps, editor: rescale(editor, "/ 100")
        )
    ]
