"""The keys of the console's search, made for the rows that there are before they are indexed."""

from collections.abc import Callable
from typing import Any

import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.db import migrations, models

import core.db.fields
from billing.contracts import spellings
from core.db.bulk import update_rows

BATCH = 5000


def make_keys(apps: Any, schema_editor: Any) -> None:
    _fill(apps.get_model("contracts", "Customer"), ("name", "name_kana", "phone"), spellings.of_customer)
    _fill(apps.get_model("contracts", "Premises"), ("postal_code", "address"), spellings.of_premises)


def _fill(model: Any, sources: tuple[str, ...], keys_of: Callable[..., dict[str, str]]) -> None:
    rows = model.objects.order_by("pk").values_list("pk", *sources)
    last = 0
    while batch := list(rows.filter(pk__gt=last)[:BATCH]):
        keyed = [{"id": pk, **keys_of(*values)} for pk, *values in batch]
        update_rows(model, list(keyed[0]), [list(row.values()) for row in keyed])
        last = batch[-1][0]


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0010_invitations"),
    ]

    operations = [
        migrations.CreateModel(
            name="CallNote",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "written_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="記録日時"),
                ),
                ("author", models.CharField(max_length=300, verbose_name="担当者")),
                ("text", models.TextField(verbose_name="内容")),
            ],
            options={
                "verbose_name": "通話メモ",
                "verbose_name_plural": "通話メモ",
                "default_permissions": ("add",),
            },
        ),
        migrations.AddField(
            model_name="customer",
            name="kana_backwards",
            field=core.db.fields.CodeField(default="", editable=False, max_length=300),
        ),
        migrations.AddField(
            model_name="customer",
            name="kana_spelling",
            field=core.db.fields.CodeField(default="", editable=False, max_length=300),
        ),
        migrations.AddField(
            model_name="customer",
            name="name_backwards",
            field=core.db.fields.CodeField(default="", editable=False, max_length=300),
        ),
        migrations.AddField(
            model_name="customer",
            name="name_spelling",
            field=core.db.fields.CodeField(default="", editable=False, max_length=300),
        ),
        migrations.AddField(
            model_name="customer",
            name="phone_key",
            field=core.db.fields.CodeField(default="", editable=False, max_length=20),
        ),
        migrations.AddField(
            model_name="premises",
            name="city_key",
            field=core.db.fields.CodeField(default="", editable=False, max_length=300),
        ),
        migrations.AddField(
            model_name="premises",
            name="postal_key",
            field=core.db.fields.CodeField(default="", editable=False, max_length=8),
        ),
        migrations.AddField(
            model_name="premises",
            name="town_key",
            field=core.db.fields.CodeField(default="", editable=False, max_length=300),
        ),
        migrations.RunPython(make_keys, migrations.RunPython.noop),
        migrations.AddIndex(
            model_name="customer",
            index=models.Index(fields=["name_spelling"], name="customer_by_name"),
        ),
        migrations.AddIndex(
            model_name="customer",
            index=models.Index(fields=["name_backwards"], name="customer_by_given_name"),
        ),
        migrations.AddIndex(
            model_name="customer",
            index=models.Index(fields=["kana_spelling"], name="customer_by_kana"),
        ),
        migrations.AddIndex(
            model_name="customer",
            index=models.Index(fields=["kana_backwards"], name="customer_by_given_kana"),
        ),
        migrations.AddIndex(
            model_name="customer",
            index=models.Index(fields=["phone_key"], name="customer_by_phone"),
        ),
        migrations.AddIndex(
            model_name="customer",
            index=models.Index(django.db.models.functions.text.Lower("email"), name="customer_by_email"),
        ),
        migrations.AddIndex(
            model_name="premises",
            index=models.Index(fields=["postal_key"], name="premises_by_postal_code"),
        ),
        migrations.AddIndex(
            model_name="premises",
            index=models.Index(fields=["city_key"], name="premises_by_city"),
        ),
        migrations.AddIndex(
            model_name="premises",
            index=models.Index(fields=["town_key"], name="premises_by_town"),
        ),
        migrations.AddField(
            model_name="callnote",
            name="customer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="call_notes",
                to="contracts.customer",
                verbose_name="お客さま",
            ),
        ),
    ]
