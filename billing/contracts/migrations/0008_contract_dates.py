"""Version 0.1.0 gave an applicant their contract date in a document, and stored it nowhere else."""

import re
from datetime import date
from typing import Any
from zoneinfo import ZoneInfo

from django.db import migrations


def fill(apps: Any, schema_editor: Any) -> None:
    contracts = apps.get_model("contracts", "Contract").objects
    deliveries = apps.get_model("operations", "Delivery").objects.filter(reason="contract")
    accepted = apps.get_model("operations", "Application").objects.filter(
        contract__isnull=False, contract__contract_date=None
    )
    for pk, decided_at in list(accepted.values_list("contract", "decided_at")):
        details = deliveries.filter(contract=pk).order_by("pk").values_list("details", flat=True).first()
        if told := re.fullmatch(r"(\d+)年(\d+)月(\d+)日", dict(details or []).get("契約日", "")):
            contracts.filter(pk=pk).update(contract_date=date(*map(int, told.groups())))
        elif decided_at:
            contracts.filter(pk=pk).update(contract_date=decided_at.astimezone(ZoneInfo("Asia/Tokyo")).date())


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0007_decided_dates"),
        ("operations", "0001_initial"),
    ]
    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
