"""Fills the new columns for what version 0.1.0 stored, and closes the months that it reported."""

from datetime import date
from typing import Any
from zoneinfo import ZoneInfo

from django.db import migrations
from django.db.models import CharField, Exists, F, Max, OuterRef, Subquery, Value
from django.db.models.functions import Cast, Coalesce, Concat

from core.dates import add_months, month_of


def fill_collections(apps: Any, schema_editor: Any) -> None:
    collections = apps.get_model("payments", "Collection").objects
    batches = apps.get_model("payments", "Batch").objects
    entry = apps.get_model("ledger", "LedgerEntry").objects.filter(
        bill_number=OuterRef("bill_number"), revision=OuterRef("revision")
    )
    batch_date = Subquery(batches.filter(pk=OuterRef("batch")).values("date"))
    collections.update(
        entry_id=Subquery(entry.values("pk")),
        expected_date=Coalesce("due_date", Subquery(entry.values("debit_date"))),
    )
    collections.filter(mandate__isnull=False).update(expected_date=batch_date)
    # A job that was resumed went on adding to its withdrawn batch. Those bills were never requested.
    collections.filter(state="requested", batch__withdrawn=True).update(state="withdrawn")
    batches.filter(withdrawn=True).update(key=Concat(Value("withdrawn:"), Cast("pk", CharField())))

    written = apps.get_model("core", "AuditEntry").objects.filter(
        subject_type="payments.batch", action="請求データの出力"
    )
    batches.filter(pk__in=[int(pk) for pk in written.values_list("subject_id", flat=True)]).update(sent=True)
    answered = collections.filter(batch=OuterRef("pk"), state__in=["collected", "failed"])
    batches.filter(Exists(answered)).update(sent=True)


def fill_payments(apps: Any, schema_editor: Any) -> None:
    apps.get_model("payments", "Payment").objects.update(accounting_date=F("recorded_date"))


def close_past_months(apps: Any, schema_editor: Any) -> None:
    """Those before the latest entry's, and any that was reported after it had ended."""
    ledger = apps.get_model("ledger", "LedgerEntry").objects.aggregate(day=Max("entry_date"), id=Max("pk"))
    if ledger["day"] is None:
        return
    reports = {add_months(month_of(ledger["day"]), -1): None}
    for job in apps.get_model("core", "Job").objects.filter(kind="accounts", state="done").order_by("pk"):
        month = date.fromisoformat(job.params["month"])
        if month < month_of(job.started_at.astimezone(ZoneInfo("Asia/Tokyo")).date()):
            reports[month] = job
    for month, job in reports.items():
        apps.get_model("payments", "ClosedMonth").objects.create(
            month=month, job=job, last_entry_id=ledger["id"], actor="kenshin setup"
        )


class Migration(migrations.Migration):
    dependencies = [("payments", "0002_fair_collection"), ("ledger", "0004_fix_debit_dates")]
    operations = [
        migrations.RunPython(fill_collections, migrations.RunPython.noop),
        migrations.RunPython(fill_payments, migrations.RunPython.noop),
        migrations.RunPython(close_past_months, migrations.RunPython.noop),
    ]
