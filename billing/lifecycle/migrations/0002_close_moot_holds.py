"""Version 0.1.0 left a hold open when its contract was cooled off, or ended before the held reading."""

from typing import Any

from django.db import migrations
from django.db.models import F, Q
from django.utils import timezone


def close(apps: Any, schema_editor: Any) -> None:
    moot = Q(contract__ending="cooling_off") | Q(reading_date__gt=F("contract__end_date"))
    apps.get_model("statements", "Hold").objects.filter(moot, closed_at=None).update(closed_at=timezone.now())


class Migration(migrations.Migration):
    dependencies = [
        ("operations", "0001_initial"),
        ("statements", "0001_initial"),
        ("contracts", "0002_initial"),
    ]
    operations = [migrations.RunPython(close, migrations.RunPython.noop)]
