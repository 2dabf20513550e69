import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("contracts", "0002_initial")]

    operations = [
        migrations.RemoveConstraint(model_name="premises", name="one_address_once"),
        migrations.AddField(
            model_name="premises",
            name="joined_to",
            field=models.ForeignKey(
                db_index=False,
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="spellings",
                to="contracts.premises",
                verbose_name="統合先",
            ),
        ),
        migrations.AddIndex(
            model_name="premises", index=models.Index(fields=["customer"], name="premises_by_customer")
        ),
        migrations.AddIndex(
            model_name="premises", index=models.Index(fields=["address_key"], name="premises_by_address")
        ),
        migrations.AddIndex(
            model_name="premises",
            index=models.Index(
                condition=models.Q(("joined_to__isnull", False)), fields=["joined_to"], name="premises_joined"
            ),
        ),
        migrations.CreateModel(
            name="UnpairedGas",
            fields=[
                (
                    "gas",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="contracts.contract",
                        verbose_name="ガスの契約",
                    ),
                ),
                (
                    "electricity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="contracts.contract",
                        verbose_name="電気の契約",
                    ),
                ),
                ("different", models.BooleanField(default=False, verbose_name="別の場所と確認済み")),
            ],
            options={
                "verbose_name": "住所が違うガスと電気",
                "verbose_name_plural": "住所が違うガスと電気",
                "default_permissions": ("view",),
            },
        ),
    ]
