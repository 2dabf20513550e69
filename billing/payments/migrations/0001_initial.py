import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import core.db.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("contracts", "0002_initial"),
        ("core", "0001_initial"),
        ("tariffs", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Arrear",
            fields=[
                (
                    "contract",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="arrear",
                        serialize=False,
                        to="contracts.contract",
                        verbose_name="契約",
                    ),
                ),
                ("due_date", models.DateField(db_index=True, verbose_name="最も古い期日")),
                ("to_30", models.BigIntegerField(verbose_name="30 日以内")),
                ("to_60", models.BigIntegerField(verbose_name="31〜60 日")),
                ("to_90", models.BigIntegerField(verbose_name="61〜90 日")),
                ("over_90", models.BigIntegerField(verbose_name="91 日以上")),
                ("note", models.CharField(blank=True, max_length=300, verbose_name="対応のメモ")),
                ("review_date", models.DateField(blank=True, null=True, verbose_name="次に確認する日")),
            ],
            options={
                "verbose_name": "未収",
                "verbose_name_plural": "未収",
                "default_permissions": ("view", "change"),
            },
        ),
        migrations.CreateModel(
            name="ReminderStep",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "days",
                    models.PositiveSmallIntegerField(
                        unique=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(3650),
                        ],
                        verbose_name="支払期日の何日後に送るか",
                    ),
                ),
                (
                    "message",
                    models.TextField(
                        blank=True,
                        help_text="未払いの額と期日の後に載せます。",
                        max_length=1000,
                        verbose_name="添える文",
                    ),
                ),
            ],
            options={
                "verbose_name": "督促の設定",
                "verbose_name_plural": "督促の設定",
                "ordering": ["days"],
            },
        ),
        migrations.CreateModel(
            name="Batch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", core.db.fields.CodeField(editable=False, max_length=70, unique=True)),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("debit", "口座振替"),
                            ("card", "クレジットカード"),
                            ("sms", "SMS決済"),
                            ("slip", "振込用紙"),
                            ("bulk", "おまとめ"),
                        ],
                        max_length=5,
                        verbose_name="方法",
                    ),
                ),
                ("date", models.DateField(verbose_name="振替日・対象の日")),
                ("count", models.PositiveIntegerField(default=0, verbose_name="件数")),
                ("total", models.BigIntegerField(default=0, verbose_name="合計（円）")),
                ("withdrawn", models.BooleanField(default=False, verbose_name="取下げ")),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="batches",
                        to="core.job",
                        verbose_name="作成した処理",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.bulkoperator",
                        verbose_name="一括受電事業者",
                    ),
                ),
                (
                    "retailer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.retailer",
                        verbose_name="小売事業者",
                    ),
                ),
            ],
            options={
                "verbose_name": "請求データ",
                "verbose_name_plural": "請求データ",
                "default_permissions": ("view", "add"),
            },
        ),
        migrations.CreateModel(
            name="Deposit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="計上日")),
                ("amount", models.BigIntegerField(verbose_name="金額（円）")),
                ("reason", models.TextField(verbose_name="理由")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deposits",
                        to="contracts.contract",
                        verbose_name="契約",
                    ),
                ),
            ],
            options={
                "verbose_name": "保証金",
                "verbose_name_plural": "保証金",
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Mandate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[("waiting", "確認中"), ("active", "ご利用中"), ("ended", "終了")],
                        default="active",
                        max_length=7,
                        verbose_name="状態",
                    ),
                ),
                ("bank_code", models.CharField(max_length=4, verbose_name="金融機関コード")),
                ("branch_code", models.CharField(max_length=3, verbose_name="支店コード")),
                ("bank_name", models.CharField(max_length=100, verbose_name="金融機関・支店")),
                ("bank_kana", models.CharField(max_length=15)),
                ("branch_kana", models.CharField(max_length=15)),
                (
                    "account_type",
                    models.CharField(
                        choices=[("1", "普通"), ("2", "当座")], max_length=1, verbose_name="預金種目"
                    ),
                ),
                ("account_number", models.CharField(editable=False, max_length=7)),
                ("holder", models.CharField(max_length=30, verbose_name="口座名義")),
                ("recorded_date", models.DateField(verbose_name="登録日")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mandates",
                        to="contracts.contract",
                        verbose_name="契約",
                    ),
                ),
            ],
            options={
                "verbose_name": "振替口座",
                "verbose_name_plural": "振替口座",
                "default_permissions": ("view", "add", "change"),
            },
        ),
        migrations.CreateModel(
            name="Payee",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "bank_code",
                    models.CharField(
                        max_length=4,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[0-9]{4}\\Z", "半角の数字 4 桁で入力してください。"
                            )
                        ],
                        verbose_name="金融機関コード",
                    ),
                ),
                (
                    "branch_code",
                    models.CharField(
                        max_length=3,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[0-9]{3}\\Z", "半角の数字 3 桁で入力してください。"
                            )
                        ],
                        verbose_name="支店コード",
                    ),
                ),
                (
                    "account_type",
                    models.CharField(
                        choices=[("1", "普通"), ("2", "当座")],
                        default="1",
                        max_length=1,
                        verbose_name="預金種目",
                    ),
                ),
                (
                    "account_number",
                    models.CharField(
                        help_text="入金を受ける口座です。振込用紙にも載せます。",
                        max_length=7,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[0-9]{7}\\Z", "半角の数字 7 桁で入力してください。"
                            )
                        ],
                        verbose_name="口座番号",
                    ),
                ),
                ("holder", models.CharField(max_length=80, verbose_name="口座名義・委託者名（カナ）")),
                (
                    "originator_code",
                    models.CharField(
                        blank=True,
                        help_text="口座振替の契約で、金融機関が決める番号です。",
                        max_length=10,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[0-9]{10}\\Z", "半角の数字 10 桁で入力してください。"
                            )
                        ],
                        verbose_name="委託者コード",
                    ),
                ),
                (
                    "barcode_company",
                    models.CharField(
                        blank=True,
                        help_text="「91」に続く 6 桁です。空欄なら、振込用紙にバーコードを載せません。",
                        max_length=6,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[0-9]{6}\\Z", "半角の数字 6 桁で入力してください。"
                            )
                        ],
                        verbose_name="コンビニ収納の企業コード",
                    ),
                ),
                (
                    "slip_after_failure",
                    models.BooleanField(
                        default=True, verbose_name="引落しや決済ができなかったら、振込用紙を無料で送る"
                    ),
                ),
                (
                    "retailer",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payee",
                        to="tariffs.retailer",
                        verbose_name="小売事業者",
                    ),
                ),
            ],
            options={
                "verbose_name": "収納の設定",
                "verbose_name_plural": "収納の設定",
            },
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="支払日")),
                ("amount", models.BigIntegerField(verbose_name="金額（円）")),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("transfer", "お振込み・窓口"),
                            ("slip", "振込用紙"),
                            ("debit", "口座振替"),
                            ("card", "クレジットカード"),
                            ("sms", "SMS決済"),
                            ("bulk", "おまとめ"),
                            ("deposit", "保証金の充当"),
                        ],
                        default="transfer",
                        max_length=8,
                        verbose_name="方法",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("applied", "消込済み"),
                            ("unmatched", "照合待ち"),
                            ("split", "おまとめに配分済み"),
                            ("reversed", "取消"),
                        ],
                        default="unmatched",
                        max_length=9,
                        verbose_name="状態",
                    ),
                ),
                ("bill_number", core.db.fields.CodeField(blank=True, max_length=60, verbose_name="請求番号")),
                (
                    "named",
                    models.CharField(blank=True, max_length=100, verbose_name="入金に書かれていた番号"),
                ),
                ("reference", models.CharField(blank=True, max_length=100, verbose_name="照会番号・摘要")),
                ("payer", models.CharField(blank=True, max_length=100, verbose_name="振込人")),
                (
                    "on_time",
                    models.BooleanField(default=False, verbose_name="支払日にかかわらず期日内とする"),
                ),
                ("recorded_date", models.DateField(verbose_name="登録日")),
                ("applied_date", models.DateField(null=True, verbose_name="消込日")),
                ("reversed_date", models.DateField(null=True, verbose_name="取消日")),
                ("file_digest", core.db.fields.CodeField(blank=True, editable=False, max_length=32)),
                (
                    "fingerprint",
                    core.db.fields.CodeField(blank=True, db_index=True, editable=False, max_length=32),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to="contracts.contract",
                        verbose_name="契約",
                    ),
                ),
                (
                    "parent",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="parts",
                        to="payments.payment",
                        verbose_name="元の入金",
                    ),
                ),
            ],
            options={
                "verbose_name": "入金",
                "verbose_name_plural": "入金",
                "permissions": [("adjust_balances", "返金・請求の免除・保証金の出し入れができる")],
                "default_permissions": ("view", "add", "change"),
            },
        ),
        migrations.CreateModel(
            name="Collection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("bill_number", core.db.fields.CodeField(max_length=60)),
                ("revision", models.PositiveSmallIntegerField()),
                ("amount", models.BigIntegerField()),
                ("due_date", models.DateField(null=True)),
                ("on_time", models.BooleanField()),
                ("new_code", models.CharField(blank=True, max_length=1)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("requested", "結果待ち"),
                            ("collected", "お支払い済み"),
                            ("failed", "お支払いになれませんでした"),
                            ("withdrawn", "取下げ"),
                        ],
                        default="requested",
                        max_length=9,
                    ),
                ),
                (
                    "failure",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("1", "残高不足"),
                            ("2", "口座が見つかりません"),
                            ("3", "預金者による振替の停止"),
                            ("4", "口座振替の依頼書がありません"),
                            ("8", "当社による振替の停止"),
                            ("9", "その他"),
                        ],
                        max_length=1,
                    ),
                ),
                (
                    "batch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="collections",
                        to="payments.batch",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="collections",
                        to="contracts.contract",
                    ),
                ),
                (
                    "mandate",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="payments.mandate",
                    ),
                ),
                (
                    "payment",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="payments.payment",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Reminder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("entry_id", models.BigIntegerField()),
                ("days", models.PositiveSmallIntegerField()),
                ("date", models.DateField()),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reminders",
                        to="contracts.contract",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddIndex(
            model_name="mandate",
            index=models.Index(
                condition=models.Q(("state", "waiting")), fields=["id"], name="mandate_waiting"
            ),
        ),
        migrations.AddConstraint(
            model_name="mandate",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "ended"), _negated=True),
                fields=("contract", "state"),
                name="one_mandate_in_each_state",
            ),
        ),
        migrations.AddIndex(
            model_name="payment",
            index=models.Index(
                condition=models.Q(("state", "unmatched")), fields=["id"], name="payment_unmatched"
            ),
        ),
        migrations.AddIndex(
            model_name="payment",
            index=models.Index(
                condition=models.Q(("parent__isnull", False)), fields=["parent"], name="payment_by_parent"
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount__gt", 0)), name="payment_is_positive"
            ),
        ),
        migrations.AddConstraint(
            model_name="collection",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "withdrawn"), _negated=True),
                fields=("bill_number", "revision"),
                name="statement_requested_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="reminder",
            constraint=models.UniqueConstraint(fields=("entry_id", "days"), name="one_reminder_a_step"),
        ),
    ]
