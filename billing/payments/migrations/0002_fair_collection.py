import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import core.db.fields


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0002_initial"),
        ("core", "0002_fair_collection"),
        ("payments", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="ClosedMonth",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", core.db.fields.MonthField(unique=True, verbose_name="月")),
                ("last_entry_id", models.BigIntegerField(editable=False)),
                (
                    "closed_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="締めた日時"),
                ),
                ("actor", models.CharField(max_length=300, verbose_name="操作者")),
            ],
            options={
                "verbose_name": "月の締め",
                "verbose_name_plural": "月の締め",
                "default_permissions": ("view", "add"),
            },
        ),
        migrations.CreateModel(
            name="RefundDue",
            fields=[
                (
                    "contract",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="refund_due",
                        serialize=False,
                        to="contracts.contract",
                        verbose_name="契約",
                    ),
                ),
                ("credit", models.BigIntegerField(verbose_name="過入金（円）")),
                ("deposit", models.BigIntegerField(verbose_name="保証金（円）")),
                ("since", models.DateField(db_index=True, verbose_name="発生日")),
            ],
            options={
                "verbose_name": "返金待ち",
                "verbose_name_plural": "返金待ち",
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Unrequested",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("entry_id", models.BigIntegerField(editable=False)),
                ("bill_number", core.db.fields.CodeField(max_length=60, verbose_name="請求番号")),
                ("date", models.DateField(db_index=True, verbose_name="収納の予定日")),
                ("amount", models.BigIntegerField(verbose_name="未払いの額（円）")),
                (
                    "method",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("debit", "口座振替"),
                            ("card", "クレジットカード"),
                            ("sms", "SMS決済"),
                            ("slip", "振込用紙"),
                            ("bulk", "おまとめ"),
                        ],
                        max_length=5,
                        verbose_name="支払方法",
                    ),
                ),
                ("lacks_mandate", models.BooleanField(default=False, verbose_name="振替口座が未登録")),
            ],
            options={
                "verbose_name": "請求データの作成漏れ",
                "verbose_name_plural": "請求データの作成漏れ",
                "default_permissions": ("view",),
            },
        ),
        migrations.RemoveConstraint(
            model_name="collection",
            name="statement_requested_once",
        ),
        migrations.AddField(
            model_name="batch",
            name="sent",
            field=models.BooleanField(default=False, verbose_name="出力済み"),
        ),
        migrations.AddField(
            model_name="collection",
            name="entry_id",
            field=models.BigIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="collection",
            name="expected_date",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="payment",
            name="accounting_date",
            field=models.DateField(null=True, verbose_name="計上日"),
        ),
        migrations.AlterField(
            model_name="payment",
            name="applied_date",
            field=models.DateField(null=True, verbose_name="消込の計上日"),
        ),
        migrations.AddIndex(
            model_name="collection",
            index=models.Index(
                condition=models.Q(("state", "requested")),
                fields=["expected_date"],
                name="collection_in_flight",
            ),
        ),
        migrations.AddConstraint(
            model_name="collection",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    models.Q(("state", "withdrawn"), _negated=True), models.Q(("failure", "8"), _negated=True)
                ),
                fields=("entry_id", "bill_number"),
                name="debt_requested_once",
            ),
        ),
        migrations.AddField(
            model_name="closedmonth",
            name="job",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="core.job",
                verbose_name="会計報告",
            ),
        ),
        migrations.AddField(
            model_name="unrequested",
            name="contract",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="contracts.contract",
                verbose_name="契約",
            ),
        ),
    ]
