"""Version 0.1.0 did not store which bill replaced which. It issued the two together, for one reason."""

import json
from typing import Any

from django.db import migrations


def link(apps: Any, schema_editor: Any) -> None:
    statements = apps.get_model("statements", "Statement").objects
    replacements = apps.get_model("statements", "Replacement").objects
    cancellations = statements.filter(cancels=True, bill__start_date__isnull=False).select_related("bill")
    for cancellation in cancellations.iterator():
        together = statements.filter(
            bill__contract=cancellation.bill.contract_id,
            issued_date=cancellation.issued_date,
            author=cancellation.author,
            reason__in=["", cancellation.reason],
            cancels=False,
        )
        days = _days(cancellation)
        for statement in together.exclude(bill=cancellation.bill_id):
            other = _days(statement)
            shares_days = days and other and days[0] < other[1] and other[0] < days[1]
            if shares_days and _entry_id(apps, statement) > _entry_id(apps, cancellation.previous):
                replacements.get_or_create(statement=statement, original=cancellation.bill)


def _days(statement: Any) -> tuple[str, str] | None:
    parts = json.loads(statement.inputs).get("parts")
    return (parts[0]["start"], parts[-1]["end"]) if parts else None


def _entry_id(apps: Any, statement: Any) -> int:
    """Its place in the order of issue."""
    entries = apps.get_model("ledger", "LedgerEntry").objects
    return entries.get(bill_number=statement.bill_id, revision=statement.revision).pk


class Migration(migrations.Migration):
    dependencies = [("statements", "0002_replacement"), ("ledger", "0001_initial")]
    operations = [migrations.RunPython(link, migrations.RunPython.noop)]
