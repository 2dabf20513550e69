"""Version 0.1.0 worked a debt's debit date out whenever it was asked. Store the one that it gives today."""

import json
from datetime import date
from functools import cache
from typing import Any

from django.db import migrations
from django.db.models import OuterRef, Subquery

from core.business_days import business_day_from
from core.dates import add_months, day_in_month, month_of
from core.db import guards
from core.db.bulk import update_rows


def store_debit_dates(apps: Any, schema_editor: Any) -> None:
    entry_model = apps.get_model("ledger", "LedgerEntry")
    bills = apps.get_model("statements", "Bill").objects.filter(pk=OuterRef("bill_number"))
    bases = apps.get_model("statements", "Basis").objects

    @cache
    def day_of_tariff(digest: str) -> int | None:
        return json.loads(bases.get(pk=digest).content)["tariffs"][-1].get("debit_day")

    debts = entry_model.objects.filter(amount__gt=0, revision__isnull=False, debit_date=None).annotate(
        read=Subquery(bills.values("reading_date")), basis=Subquery(bills.values("statement__basis"))
    )
    columns = ("pk", "revision", "read", "entry_date", "due_date", "basis", "contract__debit_day")
    guards.remove(schema_editor.connection)  # the end of `migrate` puts them back
    last = 0
    while batch := list(debts.filter(pk__gt=last).order_by("pk").values_list(*columns)[:10_000]):
        rows = []
        for pk, revision, read, entered, due, basis, own_day in batch:
            arose = read if revision == 1 else entered
            rows.append((pk, _debit_date(arose, due, day_of_tariff(basis) or own_day)))
        update_rows(entry_model, ("id", "debit_date"), rows)
        last = batch[-1][0]


@cache
def _debit_date(arose: date, due: date | None, day: int | None) -> date:
    if day:
        return business_day_from(day_in_month(add_months(month_of(arose), 1), day))
    return business_day_from(due or add_months(arose, 1))


class Migration(migrations.Migration):
    dependencies = [
        ("ledger", "0003_fair_collection"),
        ("statements", "0001_initial"),
        ("contracts", "0002_initial"),
    ]
    operations = [migrations.RunPython(store_debit_dates, migrations.RunPython.noop)]
