"""Bring the mail that version 0.1.0 left under today's rules. Nothing is sent or posted by it."""

from typing import Any

from django.db import migrations
from django.db.models import CharField, Value
from django.db.models.functions import Concat


def tidy(apps: Any, schema_editor: Any) -> None:
    messages = apps.get_model("core", "OutboxMessage").objects

    # It counted the relay's faults as tries.
    messages.filter(state="queued", attempts__gt=0).update(attempts=0)

    # It posted a refused contract document, which therefore does not wait for staff.
    letters = apps.get_model("core", "Letter").objects.filter(kind="delivery")
    posted = letters.values(key=Concat(Value("delivery:"), "subject", output_field=CharField()))
    messages.filter(state="rejected", key__in=posted).update(state="paper")

    # It kept the secret of a refused message, and left no sign of one in a sent message.
    for template in ("account", "link_code"):
        ended = messages.filter(key__gt=f"{template}:", key__lt=f"{template};").exclude(state="queued")
        for key, context in list(ended.values_list("key", "context")):
            messages.filter(key=key).update(context={**context, "secret": ""})


class Migration(migrations.Migration):
    dependencies = [("core", "0005_mail")]

    operations = [migrations.RunPython(tidy, migrations.RunPython.noop)]
