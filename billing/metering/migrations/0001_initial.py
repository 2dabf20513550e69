from decimal import Decimal

import django.core.validators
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
            name="Meter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "number",
                    core.db.fields.CodeField(db_index=True, max_length=30, verbose_name="メーター番号"),
                ),
                (
                    "digits",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(10),
                        ],
                        verbose_name="桁数",
                    ),
                ),
                (
                    "multiplier",
                    core.db.fields.ExactDecimalField(
                        decimal_places=3,
                        default=Decimal("1"),
                        max_digits=9,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="乗率",
                    ),
                ),
                (
                    "installed_date",
                    models.DateField(
                        blank=True,
                        help_text="契約の初めからあるメーターは空欄にします。",
                        null=True,
                        verbose_name="取付日",
                    ),
                ),
                (
                    "opening_value",
                    core.db.fields.ExactDecimalField(
                        blank=True,
                        decimal_places=3,
                        help_text="まだ分からないときは空欄にします。入るまで請求は保留されます。",
                        max_digits=13,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="開始時の指針",
                    ),
                ),
                ("removed_date", models.DateField(blank=True, null=True, verbose_name="取外日")),
                (
                    "removed_value",
                    core.db.fields.ExactDecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=13,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="取外時の指針",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="meters",
                        to="contracts.contract",
                        verbose_name="契約",
                    ),
                ),
            ],
            options={
                "verbose_name": "メーター",
                "verbose_name_plural": "メーター",
            },
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="検針日")),
                (
                    "value",
                    core.db.fields.ExactDecimalField(
                        decimal_places=3,
                        max_digits=13,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="指針",
                    ),
                ),
                (
                    "month",
                    core.db.fields.MonthField(
                        blank=True,
                        help_text="検針日の月と違うときだけ入力します。",
                        null=True,
                        verbose_name="請求月",
                    ),
                ),
                ("estimated", models.BooleanField(default=False, editable=False, verbose_name="推定")),
                (
                    "recorded_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="登録日時"
                    ),
                ),
                (
                    "replaced_at",
                    models.DateTimeField(editable=False, null=True, verbose_name="訂正・取消の日時"),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        to="contracts.contract",
                        verbose_name="契約",
                    ),
                ),
                (
                    "meter",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="metering.meter",
                        verbose_name="メーター",
                    ),
                ),
            ],
            options={
                "verbose_name": "検針値",
                "verbose_name_plural": "検針値",
            },
        ),
        migrations.CreateModel(
            name="Ruling",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="期間の終わりの検針日")),
                (
                    "accepted_usage",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="多すぎるとして保留された使用量が正しいときに、その値を入力します。",
                        null=True,
                        verbose_name="確認済みの使用量",
                    ),
                ),
                (
                    "agreed_usage",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="メーターの故障などで、指針の差の代わりに使う値です。",
                        null=True,
                        verbose_name="協議で決めた使用量",
                    ),
                ),
                (
                    "long_accepted",
                    models.BooleanField(default=False, verbose_name="検針が抜けた長い期間を、1 回で請求する"),
                ),
                (
                    "long_by_retailer",
                    models.BooleanField(
                        default=False, verbose_name="当社の都合で長くなった期間なので、日割りしない"
                    ),
                ),
                ("reason", models.TextField(verbose_name="理由")),
                (
                    "contract",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="contracts.contract",
                        verbose_name="契約",
                    ),
                ),
            ],
            options={
                "verbose_name": "使用量の確認・協議",
                "verbose_name_plural": "使用量の確認・協議",
            },
        ),
        migrations.CreateModel(
            name="IntervalDay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="日付")),
                ("slots", models.TextField()),
                ("total", models.BigIntegerField(verbose_name="合計（Wh）")),
                ("missing", models.BigIntegerField(default=0)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="登録日時"),
                ),
                ("replaced_at", models.DateTimeField(null=True, verbose_name="訂正の日時")),
                (
                    "contract",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        to="contracts.contract",
                        verbose_name="契約",
                    ),
                ),
            ],
            options={
                "verbose_name": "30分値",
                "verbose_name_plural": "30分値",
                "indexes": [
                    models.Index(
                        condition=models.Q(("replaced_at__isnull", False)),
                        fields=["contract"],
                        name="interval_replaced",
                    )
                ],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("replaced_at", None)),
                        fields=("contract", "date"),
                        name="one_interval_day",
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="meter",
            constraint=models.UniqueConstraint(fields=("contract", "number"), name="one_meter_once"),
        ),
        migrations.AddConstraint(
            model_name="meter",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("removed_date", None), ("removed_value", None)),
                    models.Q(("removed_date__isnull", False), ("removed_value__isnull", False)),
                    _connector="OR",
                ),
                name="removal_has_date_and_value",
                violation_error_message="取外日と取外時の指針は、両方を入力してください。",
            ),
        ),
        migrations.AddIndex(
            model_name="reading",
            index=models.Index(fields=["contract", "date"], name="reading_by_contract"),
        ),
        migrations.AddConstraint(
            model_name="reading",
            constraint=models.UniqueConstraint(
                condition=models.Q(("replaced_at", None)), fields=("meter", "date"), name="one_reading_a_day"
            ),
        ),
        migrations.AddConstraint(
            model_name="reading",
            constraint=models.CheckConstraint(
                condition=models.Q(("value__gte", 0)), name="reading_not_negative"
            ),
        ),
        migrations.AddConstraint(
            model_name="ruling",
            constraint=models.UniqueConstraint(fields=("contract", "date"), name="one_ruling_a_period"),
        ),
    ]
