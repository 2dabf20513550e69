import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("contracts", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="access",
            name="user",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                to=settings.AUTH_USER_MODEL,
                verbose_name="ログインアカウント",
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="bulk_operator",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                to="contracts.bulkoperator",
                verbose_name="一括受電事業者",
            ),
        ),
        migrations.AddField(
            model_name="access",
            name="contract",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="access",
                to="contracts.contract",
                verbose_name="契約",
            ),
        ),
        migrations.AddField(
            model_name="contractplan",
            name="contract",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="plans",
                to="contracts.contract",
                verbose_name="契約",
            ),
        ),
        migrations.AddField(
            model_name="contractplan",
            name="plan",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="tariffs.plan",
                verbose_name="料金プラン",
            ),
        ),
        migrations.AddField(
            model_name="linkcode",
            name="contract",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="contracts.contract",
            ),
        ),
        migrations.AddField(
            model_name="linkcode",
            name="customer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.customer"
            ),
        ),
        migrations.AddField(
            model_name="premises",
            name="customer",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="premises",
                to="contracts.customer",
                verbose_name="お客さま",
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="premises",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="contracts",
                to="contracts.premises",
                verbose_name="ご使用場所",
            ),
        ),
        migrations.AddConstraint(
            model_name="access",
            constraint=models.UniqueConstraint(
                condition=models.Q(("withdrawn_at", None)),
                fields=("user", "contract"),
                name="access_granted_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="contractplan",
            constraint=models.UniqueConstraint(fields=("contract", "effective_date"), name="one_plan_a_day"),
        ),
        migrations.AddConstraint(
            model_name="premises",
            constraint=models.UniqueConstraint(fields=("customer", "address_key"), name="one_address_once"),
        ),
        migrations.AddIndex(
            model_name="contract",
            index=models.Index(
                condition=models.Q(("bulk_end_date__isnull", False), ("end_date", None)),
                fields=["bulk_end_date"],
                name="contract_bulk_ended",
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("end_date", None), ("end_date__gte", models.F("start_date")), _connector="OR"
                ),
                name="contract_ends_after_start",
                violation_error_message="解約日は使用開始日より前にできません。",
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(("reading_day__range", (1, 31))), name="reading_day_exists"
            ),
        ),
    ]
