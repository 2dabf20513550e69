"""Version 0.1.0 took 1丁目2番3号 and 1-2-3 for two homes.

Premises that now share a key stay apart, since joining them changes bills. They are listed for staff.
"""

from typing import Any

from django.db import migrations
from django.db.models import Count

from billing.contracts.addresses import address_key
from billing.contracts.pairing import find_unpaired
from core.db.bulk import update_rows

BATCH = 5000


def make_keys(apps: Any, schema_editor: Any) -> None:
    model = apps.get_model("contracts", "Premises")
    rows = model.objects.order_by("pk").values_list("pk", "address", "address_key")
    last = 0
    while batch := list(rows.filter(pk__gt=last)[:BATCH]):
        changed = [(pk, key) for pk, address, old in batch if (key := address_key(address)) != old]
        update_rows(model, ("id", "address_key"), changed)
        last = batch[-1][0]


def list_unpaired(apps: Any, schema_editor: Any) -> None:
    homes = apps.get_model("contracts", "Premises").objects.values("customer").annotate(count=Count("pk"))
    customers = homes.filter(count__gt=1).values("customer")
    contracts = apps.get_model("contracts", "Contract").objects.filter(premises__customer__in=customers)
    model = apps.get_model("contracts", "UnpairedGas")
    found = [model(gas_id=gas, electricity_id=electricity) for gas, electricity in find_unpaired(contracts)]
    model.objects.bulk_create(found, batch_size=BATCH)


class Migration(migrations.Migration):
    dependencies = [("contracts", "0003_one_home")]
    operations = [
        migrations.RunPython(make_keys, migrations.RunPython.noop),
        migrations.RunPython(list_unpaired, migrations.RunPython.noop),
    ]
