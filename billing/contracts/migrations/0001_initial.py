import django.core.validators
import django.utils.timezone
from django.db import migrations, models

import core.db.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Access",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "granted_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="許可した日時"
                    ),
                ),
                (
                    "withdrawn_at",
                    models.DateTimeField(editable=False, null=True, verbose_name="取り消した日時"),
                ),
            ],
            options={
                "verbose_name": "閲覧の許可",
                "verbose_name_plural": "閲覧の許可",
            },
        ),
        migrations.CreateModel(
            name="BulkOperator",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, unique=True, verbose_name="名称")),
            ],
            options={
                "verbose_name": "一括受電事業者",
                "verbose_name_plural": "一括受電事業者",
            },
        ),
        migrations.CreateModel(
            name="Contract",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "number",
                    core.db.fields.CodeField(
                        max_length=30,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[0-9A-Za-z][0-9A-Za-z._-]*\\Z",
                                "半角の英数字とハイフンで入力してください。",
                            )
                        ],
                        verbose_name="契約番号",
                    ),
                ),
                ("bare_number", core.db.fields.CodeField(db_index=True, editable=False, max_length=30)),
                (
                    "fuel",
                    models.CharField(
                        choices=[("gas", "ガス"), ("electricity", "電気")], max_length=11, verbose_name="種別"
                    ),
                ),
                (
                    "supply_point",
                    core.db.fields.CodeField(
                        blank=True, db_index=True, max_length=22, verbose_name="供給地点特定番号"
                    ),
                ),
                ("start_date", models.DateField(verbose_name="使用開始日")),
                ("end_date", models.DateField(blank=True, null=True, verbose_name="解約日")),
                (
                    "ending",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("asked", "お客さまの申出"),
                            ("not_renewed", "更新しない申出"),
                            ("terminated", "当社からの解約"),
                            ("cooling_off", "クーリング・オフ（請求しません）"),
                        ],
                        max_length=11,
                        verbose_name="解約の理由",
                    ),
                ),
                (
                    "opening_date",
                    models.DateField(
                        blank=True,
                        help_text="別のシステムから引き継いだ契約で、そこで請求済みの最後の定例検針日です。",
                        null=True,
                        verbose_name="引継ぎ時の最終検針日",
                    ),
                ),
                (
                    "reading_day",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(31),
                        ],
                        verbose_name="基準検針日",
                    ),
                ),
                ("smart_meter", models.BooleanField(default=False, verbose_name="スマートメーター")),
                (
                    "payment_method",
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
                (
                    "debit_day",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="検針の翌月の何日かです。料金表が振替日を定めるプランでは使いません。",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(31),
                        ],
                        verbose_name="口座振替の指定日",
                    ),
                ),
                (
                    "bulk_end_date",
                    models.DateField(blank=True, null=True, verbose_name="一括受電の電気の終了日"),
                ),
                (
                    "two_year_since",
                    models.DateField(blank=True, null=True, verbose_name="2年契約割引の加入日"),
                ),
                (
                    "two_year_until",
                    models.DateField(blank=True, null=True, verbose_name="2年契約割引をやめる日"),
                ),
                (
                    "two_year_waived",
                    models.BooleanField(
                        default=False, verbose_name="引越しなどのため、2年契約割引を精算しない"
                    ),
                ),
                ("two_year_earlier", models.JSONField(editable=False, null=True)),
                (
                    "paper_usage_notice",
                    models.BooleanField(default=False, verbose_name="使用量のお知らせを郵送"),
                ),
                (
                    "paper_debit_notice",
                    models.BooleanField(default=False, verbose_name="口座振替結果のお知らせを郵送"),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="登録日時"
                    ),
                ),
            ],
            options={
                "verbose_name": "契約",
                "verbose_name_plural": "契約",
            },
        ),
        migrations.CreateModel(
            name="ContractPlan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_date", models.DateField(verbose_name="適用開始日")),
                (
                    "size_value",
                    core.db.fields.ExactDecimalField(
                        blank=True, decimal_places=3, max_digits=9, null=True, verbose_name="大きさ"
                    ),
                ),
                (
                    "size_unit",
                    models.CharField(
                        blank=True,
                        choices=[("A", "A"), ("kVA", "kVA"), ("kW", "kW"), ("m3", "m³")],
                        max_length=3,
                        verbose_name="単位",
                    ),
                ),
                ("suspended", models.BooleanField(default=False, verbose_name="供給停止中")),
                (
                    "at_next_reading",
                    models.BooleanField(default=False, verbose_name="次の検針から（日割りしない）"),
                ),
            ],
            options={
                "verbose_name": "プランの履歴",
                "verbose_name_plural": "プランの履歴",
                "ordering": ["effective_date"],
            },
        ),
        migrations.CreateModel(
            name="Customer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "number",
                    core.db.fields.CodeField(
                        max_length=30,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[0-9A-Za-z][0-9A-Za-z._-]*\\Z",
                                "半角の英数字とハイフンで入力してください。",
                            )
                        ],
                        verbose_name="お客さま番号",
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="氏名・名称")),
                ("name_kana", models.CharField(blank=True, max_length=100, verbose_name="フリガナ")),
                (
                    "email",
                    models.EmailField(
                        blank=True, max_length=254, verbose_name="お知らせを送るメールアドレス"
                    ),
                ),
                (
                    "language",
                    models.CharField(
                        choices=[("ja", "日本語"), ("en", "English")],
                        default="ja",
                        max_length=5,
                        verbose_name="お知らせの言語",
                    ),
                ),
                ("name_key", core.db.fields.CodeField(db_index=True, editable=False, max_length=300)),
                ("kana_key", core.db.fields.CodeField(db_index=True, editable=False, max_length=300)),
            ],
            options={
                "verbose_name": "お客さま",
                "verbose_name_plural": "お客さま",
            },
        ),
        migrations.CreateModel(
            name="LinkCode",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", core.db.fields.CodeField(max_length=64, unique=True)),
                ("expires_at", models.DateTimeField()),
                ("used_at", models.DateTimeField(null=True)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Premises",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("postal_code", models.CharField(blank=True, max_length=8, verbose_name="郵便番号")),
                ("address", models.CharField(max_length=200, verbose_name="住所")),
                ("address_key", core.db.fields.CodeField(editable=False, max_length=300)),
            ],
            options={
                "verbose_name": "ご使用場所",
                "verbose_name_plural": "ご使用場所",
            },
        ),
    ]
