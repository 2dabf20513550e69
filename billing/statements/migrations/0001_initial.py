import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import billing.statements.constraints
import core.db.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("contracts", "0001_initial"),
        ("core", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Basis",
            fields=[
                ("digest", core.db.fields.CodeField(max_length=32, primary_key=True, serialize=False)),
                ("content", models.TextField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Bill",
            fields=[
                (
                    "number",
                    core.db.fields.CodeField(
                        max_length=60, primary_key=True, serialize=False, verbose_name="請求番号"
                    ),
                ),
                ("in_force", models.BooleanField(default=True, verbose_name="有効")),
                ("is_final", models.BooleanField(default=False, verbose_name="解約時の請求")),
                ("month", core.db.fields.MonthField(verbose_name="請求月")),
                ("reading_date", models.DateField(verbose_name="検針日")),
                ("start_date", models.DateField(null=True, verbose_name="期間の初日")),
                ("end_date", models.DateField(null=True, verbose_name="期間の末日の翌日")),
                ("usage", models.BigIntegerField(null=True, verbose_name="使用量")),
                (
                    "carried_discount",
                    models.PositiveIntegerField(default=0, verbose_name="翌月へ繰り越す割引"),
                ),
                ("review", models.CharField(blank=True, max_length=300, verbose_name="再計算が必要な理由")),
                (
                    "contract",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bills",
                        to="contracts.contract",
                        verbose_name="契約",
                    ),
                ),
            ],
            options={
                "verbose_name": "請求",
                "verbose_name_plural": "請求",
                "permissions": [
                    ("run_bills", "請求を実行できる"),
                    ("recalculate_bills", "再計算できる"),
                    ("cancel_bills", "請求を取り消せる"),
                ],
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Statement",
            fields=[
                (
                    "number",
                    core.db.fields.CodeField(
                        max_length=66, primary_key=True, serialize=False, verbose_name="明細番号"
                    ),
                ),
                ("revision", models.PositiveSmallIntegerField(verbose_name="版")),
                ("cancels", models.BooleanField(default=False, verbose_name="取消")),
                ("month", core.db.fields.MonthField(verbose_name="請求月")),
                ("total", models.BigIntegerField(verbose_name="請求額（円）")),
                ("tax", models.BigIntegerField(verbose_name="うち消費税（円）")),
                (
                    "late_charge",
                    models.BigIntegerField(default=0, verbose_name="うち延滞利息・遅収加算額（円）"),
                ),
                ("due_date", models.DateField(null=True, verbose_name="支払期日")),
                ("increase_due_date", models.DateField(null=True, verbose_name="増えた額の支払期日")),
                ("issued_date", models.DateField(verbose_name="発行日")),
                ("author", models.CharField(max_length=300, verbose_name="発行者")),
                ("reason", models.TextField(blank=True, verbose_name="訂正・取消の理由")),
                ("inputs", models.TextField()),
                ("result", models.TextField()),
                (
                    "basis",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="statements.basis",
                    ),
                ),
                (
                    "bill",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="revisions",
                        to="statements.bill",
                        verbose_name="請求",
                    ),
                ),
                (
                    "previous",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="statements.statement",
                        verbose_name="前の版",
                    ),
                ),
            ],
            options={
                "verbose_name": "明細",
                "verbose_name_plural": "明細",
            },
        ),
        migrations.AddField(
            model_name="bill",
            name="statement",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="statements.statement",
                verbose_name="最新の明細",
            ),
        ),
        migrations.CreateModel(
            name="Difference",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("bill_number", core.db.fields.CodeField(blank=True, max_length=60)),
                ("period_end", models.DateField(null=True)),
                ("old_total", models.BigIntegerField(null=True)),
                ("new_total", models.BigIntegerField(null=True)),
                ("problem", models.TextField(blank=True)),
                (
                    "contract",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.contract",
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="differences",
                        to="core.job",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "indexes": [models.Index(fields=["job", "contract", "period_end"], name="difference_by_job")],
            },
        ),
        migrations.CreateModel(
            name="Hold",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", core.db.fields.MonthField(verbose_name="請求月")),
                ("reading_date", models.DateField(verbose_name="検針日")),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("missing_reading", "検針値がない"),
                            ("missing_intervals", "30分値が欠けている"),
                            ("reading_dropped", "指針が前回より小さい"),
                            ("high_usage", "使用量が多すぎる"),
                            ("long_period", "期間が長すぎる"),
                            ("missing_price", "輸入価格がない"),
                            ("missing_surcharge", "再エネ賦課金がない"),
                            ("draft_subsidy", "国の支援が未確定"),
                            ("missing_tariff", "料金表がない"),
                            ("needs_recalculation", "先に再計算が必要"),
                            ("error", "想定外のエラー"),
                        ],
                        max_length=20,
                        verbose_name="理由",
                    ),
                ),
                ("detail", models.TextField(verbose_name="内容と対処")),
                (
                    "opened_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="保留した日時"),
                ),
                ("closed_at", models.DateTimeField(null=True, verbose_name="解消した日時")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="holds",
                        to="contracts.contract",
                        verbose_name="契約",
                    ),
                ),
            ],
            options={
                "verbose_name": "保留",
                "verbose_name_plural": "保留",
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("closed_at", None)), fields=("contract",), name="one_open_hold"
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="statement",
            constraint=models.UniqueConstraint(fields=("bill", "revision"), name="one_revision_once"),
        ),
        migrations.AddConstraint(
            model_name="statement",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("previous", None), ("revision", 1)),
                    models.Q(
                        ("previous__isnull", False),
                        ("revision__gt", 1),
                        models.Q(("reason", ""), _negated=True),
                    ),
                    _connector="OR",
                ),
                name="revision_has_previous_and_reason",
            ),
        ),
        migrations.AddIndex(
            model_name="bill",
            index=models.Index(fields=["contract", "reading_date"], name="bill_by_contract"),
        ),
        migrations.AddIndex(
            model_name="bill",
            index=models.Index(fields=["month"], name="bill_by_month"),
        ),
        migrations.AddIndex(
            model_name="bill",
            index=models.Index(
                condition=models.Q(("in_force", False)), fields=["contract"], name="bill_cancelled"
            ),
        ),
        migrations.AddIndex(
            model_name="bill",
            index=models.Index(
                condition=models.Q(("review", ""), _negated=True), fields=["month"], name="bill_to_review"
            ),
        ),
        migrations.AddConstraint(
            model_name="bill",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("end_date", None), ("start_date", None)),
                    models.Q(
                        ("end_date__isnull", False),
                        ("start_date__isnull", False),
                        ("start_date__lt", models.F("end_date")),
                    ),
                    _connector="OR",
                ),
                name="bill_has_days_or_no_period",
            ),
        ),
        migrations.AddConstraint(
            model_name="bill",
            constraint=billing.statements.constraints.NoOverlapInForce(name="no_day_billed_twice"),
        ),
    ]
