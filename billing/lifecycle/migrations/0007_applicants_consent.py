"""Whoever applied on the site in 0.1.0 ticked their consent to documents by mail, so it is on record."""

from typing import Any

from django.db import migrations


def fill(apps: Any, _editor: Any) -> None:
    customers = apps.get_model("contracts", "Customer").objects.filter(electronic_since=None)
    accepted = apps.get_model("operations", "Application").objects.filter(
        contract__isnull=False, electronic=True
    )
    for pk, day in accepted.order_by("asked_date").values_list("contract__premises__customer", "asked_date"):
        customers.filter(pk=pk).update(electronic_since=day)


class Migration(migrations.Migration):
    dependencies = [("operations", "0006_application_channels_and_succession")]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
