from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import core.db.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="CatalogEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=100, unique=True)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Retailer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    core.db.fields.CodeField(
                        max_length=30,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[0-9A-Za-z][0-9A-Za-z._-]*\\Z",
                                "半角の英数字とハイフンで入力してください。",
                            )
                        ],
                        verbose_name="コード",
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="事業者名")),
                (
                    "invoice_number",
                    models.CharField(
                        blank=True,
                        max_length=14,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\AT[0-9]{13}\\Z", "T に続けて 13 桁の数字を入力してください。"
                            )
                        ],
                        verbose_name="適格請求書発行事業者の登録番号",
                    ),
                ),
                (
                    "gas_registration",
                    models.CharField(blank=True, max_length=20, verbose_name="ガス小売事業者登録番号"),
                ),
                (
                    "electricity_registration",
                    models.CharField(blank=True, max_length=20, verbose_name="小売電気事業者登録番号"),
                ),
                ("representative", models.CharField(blank=True, max_length=100, verbose_name="代表者")),
                ("postal_code", models.CharField(blank=True, max_length=8, verbose_name="郵便番号")),
                ("address", models.CharField(blank=True, max_length=200, verbose_name="所在地")),
                ("phone", models.CharField(blank=True, max_length=30, verbose_name="お問い合わせ電話番号")),
                ("hours", models.CharField(blank=True, max_length=100, verbose_name="受付時間")),
                (
                    "emergency_phone",
                    models.CharField(blank=True, max_length=30, verbose_name="ガス漏れ等の緊急連絡先"),
                ),
                ("website", models.CharField(blank=True, max_length=200, verbose_name="ウェブサイト")),
                ("service_area", models.CharField(blank=True, max_length=200, verbose_name="販売地域")),
            ],
            options={
                "verbose_name": "小売事業者",
                "verbose_name_plural": "小売事業者",
            },
        ),
        migrations.CreateModel(
            name="TradeStatistic",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", core.db.fields.MonthField(unique=True, verbose_name="統計の月")),
                (
                    "lng_quantity",
                    models.PositiveBigIntegerField(
                        validators=[django.core.validators.MinValueValidator(1)], verbose_name="LNG 数量（t）"
                    ),
                ),
                (
                    "lng_value",
                    models.PositiveBigIntegerField(
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="LNG 価額（千円）",
                    ),
                ),
                (
                    "lpg_quantity",
                    models.PositiveBigIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="LPG 数量（t）",
                    ),
                ),
                (
                    "lpg_value",
                    models.PositiveBigIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="LPG 価額（千円）",
                    ),
                ),
                (
                    "crude_quantity",
                    models.PositiveBigIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="原油 数量（kl）",
                    ),
                ),
                (
                    "crude_value",
                    models.PositiveBigIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="原油 価額（千円）",
                    ),
                ),
                (
                    "coal_quantity",
                    models.PositiveBigIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="石炭 数量（t）",
                    ),
                ),
                (
                    "coal_value",
                    models.PositiveBigIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="石炭 価額（千円）",
                    ),
                ),
            ],
            options={
                "verbose_name": "貿易統計",
                "verbose_name_plural": "貿易統計",
            },
        ),
        migrations.CreateModel(
            name="Plan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    core.db.fields.CodeField(
                        max_length=40,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[0-9A-Za-z][0-9A-Za-z._-]*\\Z",
                                "半角の英数字とハイフンで入力してください。",
                            )
                        ],
                        verbose_name="コード",
                    ),
                ),
                ("name", models.CharField(max_length=100, unique=True, verbose_name="プラン名")),
                ("name_en", models.CharField(blank=True, max_length=100, verbose_name="プラン名（英語）")),
                (
                    "fuel",
                    models.CharField(
                        choices=[("gas", "ガス"), ("electricity", "電気")], max_length=11, verbose_name="種別"
                    ),
                ),
                (
                    "size_kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("", "なし"),
                            ("A", "契約電流（A）"),
                            ("kVA", "契約容量（kVA）"),
                            ("capacity", "契約使用可能量（定格 kW または m³）"),
                        ],
                        max_length=8,
                        verbose_name="契約の大きさ",
                    ),
                ),
                (
                    "sizes",
                    models.CharField(
                        blank=True,
                        help_text="A・kVA のプランで入力します。例: 10,15,20,30 または 6-49",
                        max_length=200,
                        verbose_name="選べる大きさ",
                    ),
                ),
                (
                    "month_by_reading_date",
                    models.BooleanField(
                        default=False,
                        help_text="外すと、解約時の料金は直前の定例検針の翌月分になります。",
                        verbose_name="請求月を常に検針日の月にする",
                    ),
                ),
                (
                    "earns_set_discount",
                    models.BooleanField(
                        default=False, verbose_name="ガスのセット契約割引の対象になる電気プラン"
                    ),
                ),
                (
                    "needs_bulk_electricity",
                    models.BooleanField(default=False, verbose_name="マンション一括受電の電気が必要"),
                ),
                (
                    "term_by_readings",
                    models.BooleanField(
                        default=False,
                        help_text="外すと、3月31日までです。",
                        verbose_name="契約期間を 12 か月目の検針日までにする",
                    ),
                ),
                ("on_sale", models.BooleanField(default=True, verbose_name="新しい申込みを受け付ける")),
                ("allows_debit", models.BooleanField(default=True, verbose_name="口座振替")),
                ("allows_card", models.BooleanField(default=True, verbose_name="クレジットカード")),
                ("allows_sms", models.BooleanField(default=False, verbose_name="SMS決済")),
                ("allows_slip", models.BooleanField(default=True, verbose_name="振込用紙")),
                ("allows_bulk", models.BooleanField(default=False, verbose_name="おまとめ")),
                (
                    "solo_plan",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.plan",
                        verbose_name="ガス解約後の移行先",
                    ),
                ),
                (
                    "retailer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="plans",
                        to="tariffs.retailer",
                        verbose_name="小売事業者",
                    ),
                ),
            ],
            options={
                "verbose_name": "料金プラン",
                "verbose_name_plural": "料金プラン",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="TariffVersion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "下書き"),
                            ("submitted", "承認待ち"),
                            ("published", "公開済み"),
                            ("discarded", "破棄"),
                        ],
                        default="draft",
                        editable=False,
                        max_length=10,
                        verbose_name="状態",
                    ),
                ),
                ("source", models.TextField(blank=True, verbose_name="出典・根拠")),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="作成日時"
                    ),
                ),
                ("published_at", models.DateTimeField(editable=False, null=True, verbose_name="公開日時")),
                (
                    "label",
                    models.CharField(
                        help_text="明細に表示します。例: 2024年4月1日実施",
                        max_length=100,
                        verbose_name="版の名前",
                    ),
                ),
                ("effective_date", models.DateField(verbose_name="実施日")),
                (
                    "split_by_days",
                    models.BooleanField(
                        default=False,
                        help_text="外すと、算定期間の最終日に有効な版で、期間全体を計算します。",
                        verbose_name="実施日の前後で日割りする",
                    ),
                ),
                (
                    "tax_percent",
                    models.PositiveIntegerField(
                        help_text="旧税率を入れた版は、税率改定の経過措置の計算に使います。",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="単価に含まれる消費税率（%）",
                    ),
                ),
                ("subsidised", models.BooleanField(default=False, verbose_name="国の支援による値引きの対象")),
                (
                    "basic_per_meter",
                    models.BooleanField(default=False, verbose_name="基本料金はメーター 1 個ごと"),
                ),
                (
                    "flow_charge",
                    core.db.fields.ExactDecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="流量基本料金単価（円/m³）",
                    ),
                ),
                (
                    "calorific_value",
                    core.db.fields.ExactDecimalField(
                        decimal_places=2,
                        default=Decimal("45"),
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="標準熱量（MJ）",
                    ),
                ),
                (
                    "month_days",
                    models.PositiveIntegerField(
                        default=30,
                        validators=[
                            django.core.validators.MinValueValidator(28),
                            django.core.validators.MaxValueValidator(31),
                        ],
                        verbose_name="日割計算の基準日数",
                    ),
                ),
                (
                    "short_regular_days",
                    models.PositiveIntegerField(
                        default=24,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(31),
                        ],
                        verbose_name="定例の期間を日割りする日数（以下）",
                    ),
                ),
                (
                    "short_edge_days",
                    models.PositiveIntegerField(
                        default=29,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(31),
                        ],
                        verbose_name="開始・解約の期間を日割りする日数（以下）",
                    ),
                ),
                (
                    "long_days",
                    models.PositiveIntegerField(
                        default=36,
                        validators=[
                            django.core.validators.MinValueValidator(32),
                            django.core.validators.MaxValueValidator(366),
                        ],
                        verbose_name="長い期間を日割りする日数（以上）",
                    ),
                ),
                (
                    "set_discount",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("", "なし"),
                            ("paired", "同じ場所の電気契約の大きさで決まる"),
                            ("bulk", "マンション一括受電の電気を使っている間だけ"),
                        ],
                        max_length=6,
                        verbose_name="セット契約割引",
                    ),
                ),
                (
                    "season_first_month",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(12),
                        ],
                        verbose_name="この料金を使う最初の月",
                    ),
                ),
                (
                    "season_last_month",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(12),
                        ],
                        verbose_name="この料金を使う最後の月",
                    ),
                ),
                (
                    "basic_charge",
                    core.db.fields.ExactDecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="基本料金（円）",
                    ),
                ),
                (
                    "basic_per",
                    models.PositiveIntegerField(
                        default=1,
                        help_text="10A あたりなら 10、1kVA あたりなら 1",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="基本料金の単位",
                    ),
                ),
                (
                    "zero_use_percent",
                    models.PositiveIntegerField(
                        default=50,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="使用量 0 の月の基本料金（%）",
                    ),
                ),
                (
                    "minimum_charge",
                    core.db.fields.ExactDecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="最低月額料金（円）",
                    ),
                ),
                (
                    "longest_regular_days",
                    models.PositiveIntegerField(
                        default=45,
                        help_text="これを超える期間は請求を保留します。",
                        validators=[
                            django.core.validators.MinValueValidator(31),
                            django.core.validators.MaxValueValidator(366),
                        ],
                        verbose_name="定例の期間の上限日数",
                    ),
                ),
                (
                    "two_year_discount",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000),
                        ],
                        verbose_name="2年契約割引（円/年）",
                    ),
                ),
                (
                    "slip_fee",
                    models.PositiveIntegerField(
                        default=0,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100000),
                        ],
                        verbose_name="振込用紙の発行手数料（円）",
                    ),
                ),
                (
                    "usage_notice_fee",
                    models.PositiveIntegerField(
                        default=0,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100000),
                        ],
                        verbose_name="使用量のお知らせの発行手数料（円）",
                    ),
                ),
                (
                    "debit_notice_fee",
                    models.PositiveIntegerField(
                        default=0,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100000),
                        ],
                        verbose_name="口座振替結果のお知らせの発行手数料（円）",
                    ),
                ),
                (
                    "due_days",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="空欄なら期日を定めません。",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(366),
                        ],
                        verbose_name="支払期日（検針日の何日後）",
                    ),
                ),
                (
                    "due_on_business_day",
                    models.BooleanField(default=True, verbose_name="期日が休日なら翌営業日にする"),
                ),
                (
                    "late_percent",
                    core.db.fields.ExactDecimalField(
                        blank=True,
                        decimal_places=2,
                        help_text="入力すると、支払期日が早収期限になります。",
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="遅収料金の割増率（%）",
                    ),
                ),
                (
                    "interest_percent",
                    core.db.fields.ExactDecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=10,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="延滞利息（年%）",
                    ),
                ),
                (
                    "interest_grace_days",
                    models.PositiveIntegerField(
                        default=0,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(366),
                        ],
                        verbose_name="延滞利息がかからない猶予日数",
                    ),
                ),
                (
                    "interest_on_total",
                    models.BooleanField(
                        default=False,
                        help_text="外すと、消費税と再エネ賦課金を除いた額にかけます。",
                        verbose_name="延滞利息を税込の総額にかける",
                    ),
                ),
                (
                    "debit_day",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="空欄なら、お客さまの指定日か支払期日です。",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(31),
                        ],
                        verbose_name="口座振替日（検針の翌月の何日）",
                    ),
                ),
                (
                    "approver",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="承認者",
                    ),
                ),
                (
                    "author",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="作成者",
                    ),
                ),
                (
                    "off_season_plan",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.plan",
                        verbose_name="それ以外の月に使うプラン",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="versions",
                        to="tariffs.plan",
                        verbose_name="料金プラン",
                    ),
                ),
                (
                    "supersedes",
                    models.ForeignKey(
                        blank=True,
                        help_text="公開済みの内容の誤りを直すときに指定します。公開すると、対象は初めから使われなくなります。",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="successors",
                        to="tariffs.tariffversion",
                        verbose_name="訂正の対象",
                    ),
                ),
            ],
            options={
                "verbose_name": "料金表の版",
                "verbose_name_plural": "料金表の版",
                "permissions": [("approve_rates", "料金表や価格を承認して公開できる")],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="RateTable",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("label", models.CharField(max_length=10, verbose_name="料金表")),
                (
                    "up_to",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="最後の料金表は空欄にします。",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000),
                        ],
                        verbose_name="使用量の上限（m³まで）",
                    ),
                ),
                (
                    "basic_charge",
                    core.db.fields.ExactDecimalField(
                        decimal_places=2,
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="基本料金（円）",
                    ),
                ),
                (
                    "unit_price",
                    core.db.fields.ExactDecimalField(
                        decimal_places=2,
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="基準単位料金（円/m³）",
                    ),
                ),
                (
                    "discount_split",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000),
                        ],
                        verbose_name="割引を 2 列に分ける使用量（m³）",
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="tables",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "ガスの料金表",
                "verbose_name_plural": "ガスの料金表",
                "ordering": [models.OrderBy(models.F("up_to"), nulls_last=True)],
            },
        ),
        migrations.CreateModel(
            name="EnergyBlock",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "up_to",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="最後の段階は空欄にします。",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000000000),
                        ],
                        verbose_name="使用量の上限（kWhまで）",
                    ),
                ),
                (
                    "unit_price",
                    core.db.fields.ExactDecimalField(
                        decimal_places=2,
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="単価（円/kWh）",
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="blocks",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "電力量料金",
                "verbose_name_plural": "電力量料金",
                "ordering": [models.OrderBy(models.F("up_to"), nulls_last=True)],
            },
        ),
        migrations.CreateModel(
            name="DiscountRow",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        choices=[("", "上記以外"), ("A", "A"), ("kVA", "kVA")],
                        max_length=3,
                        verbose_name="電気契約",
                    ),
                ),
                (
                    "smallest",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(10000),
                        ],
                        verbose_name="から",
                    ),
                ),
                (
                    "largest",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(10000),
                        ],
                        verbose_name="まで",
                    ),
                ),
                ("amounts", models.JSONField(default=list, verbose_name="割引額（円）")),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="discount_rows",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "セット契約割引",
                "verbose_name_plural": "セット契約割引",
                "ordering": [models.Case(models.When(then=1, unit=""), default=0), "unit", "smallest"],
            },
        ),
        migrations.CreateModel(
            name="Adjustment",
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
                            ("raw_material", "原料費調整"),
                            ("fuel", "燃料費調整"),
                            ("island", "離島ユニバーサルサービス調整"),
                        ],
                        max_length=12,
                        verbose_name="種類",
                    ),
                ),
                (
                    "crude",
                    core.db.fields.ExactDecimalField(
                        decimal_places=6,
                        default=Decimal("0"),
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="原油の係数",
                    ),
                ),
                (
                    "lng",
                    core.db.fields.ExactDecimalField(
                        decimal_places=6,
                        default=Decimal("0"),
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="LNG の係数",
                    ),
                ),
                (
                    "lpg",
                    core.db.fields.ExactDecimalField(
                        decimal_places=6,
                        default=Decimal("0"),
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="LPG の係数",
                    ),
                ),
                (
                    "coal",
                    core.db.fields.ExactDecimalField(
                        decimal_places=6,
                        default=Decimal("0"),
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="石炭の係数",
                    ),
                ),
                (
                    "base_price",
                    models.PositiveIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10000000),
                        ],
                        verbose_name="基準価格（円）",
                    ),
                ),
                (
                    "cap",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10000000),
                        ],
                        verbose_name="平均価格の上限（円）",
                    ),
                ),
                (
                    "rate",
                    core.db.fields.ExactDecimalField(
                        decimal_places=6,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="基準単価（円）",
                    ),
                ),
                (
                    "per",
                    models.PositiveIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(10000),
                        ],
                        verbose_name="基準単価に対応する変動額（円）",
                    ),
                ),
                (
                    "price_unit",
                    models.PositiveIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                        verbose_name="輸入価格を四捨五入する単位（円）",
                    ),
                ),
                (
                    "average_unit",
                    models.PositiveIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                        verbose_name="平均価格を四捨五入する単位（円）",
                    ),
                ),
                (
                    "difference_unit",
                    models.PositiveIntegerField(
                        default=1,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                        verbose_name="差額を切り捨てる単位（円）",
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="adjustments",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "原料費・燃料費の調整",
                "verbose_name_plural": "原料費・燃料費の調整",
                "ordering": ["kind"],
            },
        ),
        migrations.CreateModel(
            name="TaxRate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "下書き"),
                            ("submitted", "承認待ち"),
                            ("published", "公開済み"),
                            ("discarded", "破棄"),
                        ],
                        default="draft",
                        editable=False,
                        max_length=10,
                        verbose_name="状態",
                    ),
                ),
                ("source", models.TextField(blank=True, verbose_name="出典・根拠")),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="作成日時"
                    ),
                ),
                ("published_at", models.DateTimeField(editable=False, null=True, verbose_name="公開日時")),
                ("effective_date", models.DateField(verbose_name="施行日")),
                (
                    "percent",
                    models.PositiveIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="税率（%）",
                    ),
                ),
                (
                    "transition_last_date",
                    models.DateField(
                        blank=True,
                        help_text="施行日より前から続く契約は、この日までの検針に旧税率を使います。",
                        null=True,
                        verbose_name="経過措置の最終日",
                    ),
                ),
                (
                    "approver",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="承認者",
                    ),
                ),
                (
                    "author",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="作成者",
                    ),
                ),
                (
                    "supersedes",
                    models.ForeignKey(
                        blank=True,
                        help_text="公開済みの内容の誤りを直すときに指定します。公開すると、対象は初めから使われなくなります。",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="successors",
                        to="tariffs.taxrate",
                        verbose_name="訂正の対象",
                    ),
                ),
            ],
            options={
                "verbose_name": "消費税率",
                "verbose_name_plural": "消費税率",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ImportPrice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "下書き"),
                            ("submitted", "承認待ち"),
                            ("published", "公開済み"),
                            ("discarded", "破棄"),
                        ],
                        default="draft",
                        editable=False,
                        max_length=10,
                        verbose_name="状態",
                    ),
                ),
                ("source", models.TextField(blank=True, verbose_name="出典・根拠")),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="作成日時"
                    ),
                ),
                ("published_at", models.DateTimeField(editable=False, null=True, verbose_name="公開日時")),
                (
                    "month",
                    core.db.fields.MonthField(
                        help_text="5 か月前から 3 か月前までの平均価格を使う月です。", verbose_name="請求月"
                    ),
                ),
                (
                    "lng",
                    core.db.fields.ExactDecimalField(
                        decimal_places=3,
                        max_digits=10,
                        validators=[
                            django.core.validators.MinValueValidator(1000),
                            django.core.validators.MaxValueValidator(9999999),
                        ],
                        verbose_name="LNG（円/t）",
                    ),
                ),
                (
                    "lpg",
                    core.db.fields.ExactDecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=10,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1000),
                            django.core.validators.MaxValueValidator(9999999),
                        ],
                        verbose_name="LPG（円/t）",
                    ),
                ),
                (
                    "crude",
                    core.db.fields.ExactDecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=10,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1000),
                            django.core.validators.MaxValueValidator(9999999),
                        ],
                        verbose_name="原油（円/kl）",
                    ),
                ),
                (
                    "coal",
                    core.db.fields.ExactDecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=10,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1000),
                            django.core.validators.MaxValueValidator(9999999),
                        ],
                        verbose_name="石炭（円/t）",
                    ),
                ),
                (
                    "approver",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="承認者",
                    ),
                ),
                (
                    "author",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="作成者",
                    ),
                ),
                (
                    "supersedes",
                    models.ForeignKey(
                        blank=True,
                        help_text="公開済みの内容の誤りを直すときに指定します。公開すると、対象は初めから使われなくなります。",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="successors",
                        to="tariffs.importprice",
                        verbose_name="訂正の対象",
                    ),
                ),
            ],
            options={
                "verbose_name": "輸入価格",
                "verbose_name_plural": "輸入価格",
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("status", "published")),
                        fields=("supersedes",),
                        name="importprice_superseded_once",
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("status", "published"), ("supersedes", None)),
                        fields=("month",),
                        name="one_first_price_a_month",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Subsidy",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "下書き"),
                            ("submitted", "承認待ち"),
                            ("published", "公開済み"),
                            ("discarded", "破棄"),
                        ],
                        default="draft",
                        editable=False,
                        max_length=10,
                        verbose_name="状態",
                    ),
                ),
                ("source", models.TextField(blank=True, verbose_name="出典・根拠")),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="作成日時"
                    ),
                ),
                ("published_at", models.DateTimeField(editable=False, null=True, verbose_name="公開日時")),
                ("first_month", core.db.fields.MonthField(verbose_name="最初の請求月")),
                ("last_month", core.db.fields.MonthField(verbose_name="最後の請求月")),
                (
                    "per_kwh",
                    core.db.fields.ExactDecimalField(
                        decimal_places=2,
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="電気（円/kWh）",
                    ),
                ),
                (
                    "per_m3",
                    core.db.fields.ExactDecimalField(
                        decimal_places=2,
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="ガス（円/m³）",
                    ),
                ),
                (
                    "approver",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="承認者",
                    ),
                ),
                (
                    "author",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="作成者",
                    ),
                ),
                (
                    "supersedes",
                    models.ForeignKey(
                        blank=True,
                        help_text="公開済みの内容の誤りを直すときに指定します。公開すると、対象は初めから使われなくなります。",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="successors",
                        to="tariffs.subsidy",
                        verbose_name="訂正の対象",
                    ),
                ),
            ],
            options={
                "verbose_name": "国の支援による値引き",
                "verbose_name_plural": "国の支援による値引き",
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("status", "published")),
                        fields=("supersedes",),
                        name="subsidy_superseded_once",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("first_month__lte", models.F("last_month"))),
                        name="subsidy_months_in_order",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Surcharge",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "下書き"),
                            ("submitted", "承認待ち"),
                            ("published", "公開済み"),
                            ("discarded", "破棄"),
                        ],
                        default="draft",
                        editable=False,
                        max_length=10,
                        verbose_name="状態",
                    ),
                ),
                ("source", models.TextField(blank=True, verbose_name="出典・根拠")),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="作成日時"
                    ),
                ),
                ("published_at", models.DateTimeField(editable=False, null=True, verbose_name="公開日時")),
                ("first_month", core.db.fields.MonthField(verbose_name="最初の請求月")),
                ("last_month", core.db.fields.MonthField(verbose_name="最後の請求月")),
                (
                    "per_kwh",
                    core.db.fields.ExactDecimalField(
                        decimal_places=2,
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="単価（円/kWh）",
                    ),
                ),
                (
                    "approver",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="承認者",
                    ),
                ),
                (
                    "author",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="作成者",
                    ),
                ),
                (
                    "supersedes",
                    models.ForeignKey(
                        blank=True,
                        help_text="公開済みの内容の誤りを直すときに指定します。公開すると、対象は初めから使われなくなります。",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="successors",
                        to="tariffs.surcharge",
                        verbose_name="訂正の対象",
                    ),
                ),
            ],
            options={
                "verbose_name": "再エネ賦課金",
                "verbose_name_plural": "再エネ賦課金",
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("status", "published")),
                        fields=("supersedes",),
                        name="surcharge_superseded_once",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("first_month__lte", models.F("last_month"))),
                        name="surcharge_months_in_order",
                    ),
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="tariffversion",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "published")),
                fields=("supersedes",),
                name="tariffversion_superseded_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="adjustment",
            constraint=models.UniqueConstraint(fields=("version", "kind"), name="one_adjustment_of_a_kind"),
        ),
        migrations.AddConstraint(
            model_name="taxrate",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "published")),
                fields=("supersedes",),
                name="taxrate_superseded_once",
            ),
        ),
    ]
