import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("statements", "0004_handover_hold"),
    ]

    operations = [
        migrations.AddField(
            model_name="difference",
            name="already_sent",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="difference",
            name="left_as_is",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="difference",
            name="waived",
            field=models.BigIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="statement",
            name="dating",
            field=models.CharField(
                blank=True,
                choices=[
                    ("terms", "約款どおり"),
                    ("extended", "発行が遅れたため、発行日から数えた"),
                    ("kept", "担当者の指定で、約款どおりのまま"),
                    ("inherited", "訂正前の請求から引き継いだ"),
                ],
                max_length=9,
                verbose_name="支払期日の決め方",
            ),
        ),
        migrations.CreateModel(
            name="Waiver",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("amount", models.BigIntegerField(verbose_name="免除した額（円）")),
                ("date", models.DateField(verbose_name="免除した日")),
                ("reason", models.TextField(verbose_name="理由")),
                ("author", models.CharField(max_length=300, verbose_name="操作者")),
                (
                    "statement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="waivers",
                        to="statements.statement",
                        verbose_name="明細",
                    ),
                ),
            ],
            options={
                "verbose_name": "免除した増額",
                "verbose_name_plural": "免除した増額",
                "default_permissions": ("view",),
            },
        ),
    ]
