import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0005_collected_since"),
        ("payments", "0004_require_fair_collection"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="closedmonth",
            options={
                "default_permissions": ("view", "add"),
                "permissions": [("run_accounts", "会計報告を集計できる")],
                "verbose_name": "月の締め",
                "verbose_name_plural": "月の締め",
            },
        ),
        migrations.CreateModel(
            name="Proposal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("title", models.CharField(max_length=300, verbose_name="内容")),
                ("change", models.JSONField()),
                ("comparison", models.JSONField()),
                ("amount", models.BigIntegerField(default=0, verbose_name="金額（円）")),
                ("reason", models.TextField(verbose_name="理由")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "承認待ち"),
                            ("approved", "承認済み"),
                            ("declined", "却下"),
                            ("withdrawn", "取下げ"),
                            ("alone", "承認なしで実行"),
                        ],
                        max_length=9,
                        verbose_name="状態",
                    ),
                ),
                ("date", models.DateField(verbose_name="依頼日")),
                ("decided_at", models.DateTimeField(null=True)),
                ("answer", models.TextField(blank=True, verbose_name="コメント")),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="依頼者",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.contract",
                        verbose_name="契約",
                    ),
                ),
                (
                    "decider",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="判断した人",
                    ),
                ),
            ],
            options={
                "verbose_name": "承認の依頼",
                "verbose_name_plural": "承認の依頼",
                "permissions": [("approve_proposal", "返金・請求の免除・値引き・収納の設定を承認できる")],
                "default_permissions": ("view",),
                "indexes": [
                    models.Index(
                        condition=models.Q(("state", "waiting")), fields=["id"], name="proposal_waiting"
                    )
                ],
            },
        ),
    ]
