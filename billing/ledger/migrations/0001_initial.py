import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import core.db.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("contracts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="PendingItem",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("construction", "工事費"),
                            ("meter_test", "メーター検査料"),
                            ("penalty", "違約金"),
                            ("settlement", "精算金"),
                            ("goodwill", "お詫びの値引き"),
                            ("other", "その他"),
                            ("interest", "延滞利息"),
                            ("late_charge", "遅収加算額"),
                            ("slip_fee", "振込用紙の発行手数料"),
                        ],
                        max_length=15,
                        verbose_name="種類",
                    ),
                ),
                (
                    "amount",
                    models.BigIntegerField(
                        help_text="値引きは負の数で入力します。", verbose_name="金額（円・税込）"
                    ),
                ),
                ("taxable", models.BooleanField(default=True, verbose_name="消費税の対象")),
                (
                    "description",
                    models.CharField(blank=True, max_length=200, verbose_name="明細に載せる説明"),
                ),
                ("workings", models.JSONField(default=dict, editable=False)),
                ("reason", models.TextField(verbose_name="理由")),
                ("about_bill", core.db.fields.CodeField(blank=True, editable=False, max_length=60)),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="登録日時"
                    ),
                ),
                (
                    "bill_number",
                    core.db.fields.CodeField(
                        blank=True, editable=False, max_length=60, verbose_name="請求番号"
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="contracts.contract",
                        verbose_name="契約",
                    ),
                ),
            ],
            options={
                "verbose_name": "一時的な請求・値引き",
                "verbose_name_plural": "一時的な請求・値引き",
            },
        ),
        migrations.CreateModel(
            name="LedgerEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("opening", "繰越残高"),
                            ("charge", "ご請求"),
                            ("correction", "訂正"),
                            ("cancellation", "取消"),
                            ("payment", "お支払い"),
                            ("reversal", "お支払いの取消"),
                            ("refund", "ご返金"),
                            ("write_off", "請求の免除"),
                        ],
                        max_length=12,
                        verbose_name="種類",
                    ),
                ),
                ("amount", models.BigIntegerField(verbose_name="金額（円）")),
                ("entry_date", models.DateField(verbose_name="計上日")),
                ("bill_number", core.db.fields.CodeField(blank=True, max_length=60, verbose_name="請求番号")),
                ("revision", models.PositiveSmallIntegerField(null=True, verbose_name="版")),
                ("due_date", models.DateField(null=True, verbose_name="支払期日")),
                ("paid_date", models.DateField(null=True, verbose_name="支払日")),
                ("payment_id", models.BigIntegerField(null=True, verbose_name="入金のID")),
                ("note", models.TextField(blank=True, verbose_name="摘要")),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="登録日時"),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="contracts.contract",
                        verbose_name="契約",
                    ),
                ),
            ],
            options={
                "verbose_name": "元帳",
                "verbose_name_plural": "元帳",
                "indexes": [models.Index(fields=["entry_date"], name="entry_by_date")],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("revision__isnull", False)),
                        fields=("bill_number", "revision"),
                        name="one_entry_a_statement",
                    )
                ],
            },
        ),
    ]
